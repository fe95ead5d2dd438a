import { element, slider } from '../shared/page.js';

/** Zooms both layers of the stage by the slider, and pans them by dragging. */
export function enableZoom(): void {
  const stage = element('stage');
  // The point at the middle of the stage, as a fraction of its size from the picture's middle.
  let centre = [0, 0];
  const apply = (): void => {
    const zoom = input.valueAsNumber;
    const most = 0.5 - 0.5 / zoom;
    centre = centre.map((offset) => Math.min(Math.max(offset, -most), most));
    stage.style.setProperty('--view', `scale(${zoom}) translate(${-100 * centre[0]}%, ${-100 * centre[1]}%)`);
    stage.classList.toggle('zoomed', zoom > 1);
  };
  const input = slider('zoom', apply);
  stage.addEventListener(
    'pointerdown',
    ({ target, pointerId }) => target !== element('split') && stage.setPointerCapture(pointerId),
  );
  stage.addEventListener('pointermove', ({ pointerId, movementX, movementY }) => {
    if (!stage.hasPointerCapture(pointerId)) return;
    const zoom = input.valueAsNumber;
    centre = [centre[0] - movementX / zoom / stage.clientWidth, centre[1] - movementY / zoom / stage.clientHeight];
    apply();
  });
}

import { addNoise } from 'webgpu-denoise';
import { METHODS } from '../shared/methods.js';
import { describeAdapter, download, element, notify, onFile, slider, splitView } from '../shared/page.js';
import { loadSample } from '../shared/sample.js';
import { showNoise } from './noise-chart.js';
import type { Order, Report } from './worker.js';
import { enableZoom } from './zoom.js';

const worker = new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });
const method = element<HTMLSelectElement>('method');
const removed = element<HTMLInputElement>('removed');
const progress = element<HTMLProgressElement>('progress');
const save = element<HTMLButtonElement>('download');
const strength = slider('strength');
let [id, name] = [0, 'sample'];
let before: ImageData;
let after: ImageData | undefined;

function paint(canvas: HTMLCanvasElement | OffscreenCanvas, pixels: ImageData): void {
  Object.assign(canvas, { width: pixels.width, height: pixels.height });
  (canvas.getContext('2d') as CanvasRenderingContext2D).putImageData(pixels, 0, 0);
}

function paintAfter(): void {
  const result = after ?? before;
  const difference = (value: number, at: number): number => (at % 4 === 3 ? 255 : 128 + 4 * (before.data[at] - value));
  paint(
    element<HTMLCanvasElement>('after'),
    removed.checked ? new ImageData(result.data.map(difference), result.width) : result,
  );
  element('after-tag').textContent = removed.checked ? 'Removed' : 'After';
  save.disabled = !after;
}

function setStatus(text: string, working = false): void {
  element('status').textContent = text;
  progress.hidden = element('cancel').hidden = !working;
  progress.removeAttribute('value');
}

function start(picture?: ImageData): void {
  setStatus('Working', true);
  worker.postMessage({ id: ++id, picture, method: method.value, strength: strength.valueAsNumber } satisfies Order);
}

function show(picture: ImageData): void {
  [before, after] = [picture, undefined];
  paint(element<HTMLCanvasElement>('before'), picture);
  paintAfter();
  start(picture);
}

async function open(file: File): Promise<void> {
  try {
    const bitmap = await createImageBitmap(file);
    const context = new OffscreenCanvas(bitmap.width, bitmap.height).getContext('2d')!;
    context.drawImage(bitmap, 0, 0);
    name = file.name.replace(/\.[^.]*$/, '');
    notify();
    show(context.getImageData(0, 0, bitmap.width, bitmap.height));
    bitmap.close();
  } catch {
    notify(`This browser cannot open ${file.name} as a picture.`);
  }
}

worker.onmessage = ({ data: report }: MessageEvent<Report>): void => {
  if (report.id !== id) return;
  if ('progress' in report) progress.value = report.progress;
  else if ('error' in report) {
    notify(report.error);
    setStatus('Failed');
  } else {
    const { image, noise, method: chosen, timings, adapter, fallbackReason } = report.result;
    after = image;
    paintAfter();
    showNoise(noise);
    setStatus(
      `${image.width}×${image.height}, ${chosen}, ${Math.round(timings.total)} ms on ${describeAdapter(adapter)}`,
    );
    if (fallbackReason) notify(`This ran on the CPU. ${fallbackReason}`);
  }
};

method.append(...Object.keys(METHODS).map((label) => new Option(label)));
for (const control of [method, strength]) control.addEventListener('change', () => start());
removed.addEventListener('change', paintAfter);
element('cancel').addEventListener('click', () => {
  worker.postMessage({ id: ++id } satisfies Order);
  setStatus('Cancelled');
});
save.addEventListener('click', async () => {
  const canvas = new OffscreenCanvas(1, 1);
  paint(canvas, after!);
  download(await canvas.convertToBlob(), `${name}-denoised.png`);
});
splitView();
enableZoom();
onFile(open);

const sample = await loadSample();
sample.data.set(
  addNoise({ data: sample.data, width: sample.width, height: sample.height, channels: 4, alpha: true }, { sigma: 18 })
    .data,
);
if (id === 0) show(sample);

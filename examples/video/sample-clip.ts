import { loadSample } from '../shared/sample.js';

const [WIDTH, HEIGHT] = [320, 240];
const SIGMA = 14;

/** A drifting view of the sample photograph with fresh noise in each frame, so that the page has something to show. */
export async function sampleClip(): Promise<MediaStream> {
  const photograph = await createImageBitmap(await loadSample());
  const canvas = Object.assign(document.createElement('canvas'), { width: WIDTH, height: HEIGHT });
  const context = canvas.getContext('2d', { willReadFrequently: true })!;
  const stream = canvas.captureStream();
  const draw = (time: number): void => {
    context.drawImage(photograph, 30 * Math.sin(time / 1700) - 32, 20 * Math.cos(time / 2300) - 22);
    const frame = context.getImageData(0, 0, WIDTH, HEIGHT);
    for (let at = 0; at < frame.data.length; at++) {
      if (at % 4 < 3) frame.data[at] += 2 * SIGMA * (Math.random() + Math.random() + Math.random() - 1.5);
    }
    context.putImageData(frame, 0, 0);
    if (stream.active) setTimeout(() => requestAnimationFrame(draw), 25);
  };
  draw(0);
  return stream;
}

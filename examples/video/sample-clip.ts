import { BufferTarget, CanvasSource, Output, Quality, WebMOutputFormat } from 'mediabunny';
import { loadSample } from '../shared/sample.js';

const [WIDTH, HEIGHT, FRAMES, RATE] = [320, 240, 60, 20];
const SIGMA = 14;
/** High enough that the codec keeps the noise. */
const BITRATE = 12e6;

/** A circling view of the sample photograph with fresh noise in each frame, so that the page has a file to show. */
export async function sampleClip(): Promise<File> {
  const photograph = await createImageBitmap(await loadSample());
  const context = new OffscreenCanvas(WIDTH, HEIGHT).getContext('2d', { willReadFrequently: true })!;
  const output = new Output({ format: new WebMOutputFormat(), target: new BufferTarget() });
  const source = new CanvasSource(context.canvas, { codec: 'vp8', quality: new Quality({ bitrate: BITRATE }) });
  output.addVideoTrack(source, { frameRate: RATE });
  await output.start();
  for (let index = 0; index < FRAMES; index++) {
    const angle = (2 * Math.PI * index) / FRAMES;
    context.drawImage(photograph, 20 * Math.sin(angle) - 32, 12 * Math.cos(angle) - 22);
    const frame = context.getImageData(0, 0, WIDTH, HEIGHT);
    for (let at = 0; at < frame.data.length; at += 4) {
      const grain = 2 * SIGMA * (Math.random() + Math.random() + Math.random() - 1.5);
      for (let channel = 0; channel < 3; channel++) frame.data[at + channel] += grain;
    }
    context.putImageData(frame, 0, 0);
    await source.add(index / RATE, 1 / RATE);
  }
  await output.finalize();
  return new File([output.target.buffer!], 'sample.webm', { type: 'video/webm' });
}

// Holds the open picture and denoises it, off the main thread. A new order cancels the one before.
import { denoise, denoiseFile, denoiseRegion, inpaint, type DenoiseResult, type NoiseModel } from 'webgpu-denoise';
import { METHODS } from '../shared/methods.js';
import { traceStroke, type Region, type Stroke } from './viewer.js';

export interface Settings {
  method: string;
  strength: number;
}

export type Order =
  | { kind: 'open'; file: Blob }
  | { kind: 'render'; settings: Settings; region: Region; removed: boolean }
  | { kind: 'fill'; stroke: Stroke }
  | { kind: 'cancel' };

export type Report =
  | { kind: 'progress'; done: number }
  | { kind: 'error'; message: string }
  | { kind: 'before'; bitmap: ImageBitmap; noise: NoiseModel; edited?: Blob }
  | { kind: 'preview'; bitmap: ImageBitmap; region: Region }
  | { kind: 'after'; bitmap: ImageBitmap; result: Omit<DenoiseResult, 'image'> };

/** Saving goes on beside the other orders, and answers on a port of its own. */
export interface Saving {
  file: Blob;
  settings: Settings;
  port: MessagePort;
}
export type Saved = { file: Blob; warnings?: string[] } | { error: string };

/** A preview has about this many pixels at most, and the whole picture waits until the controls have been still so long. */
const [PREVIEW_PIXELS, SETTLE_MILLISECONDS] = [400_000, 200];
/** The surroundings that a stroke is filled from. */
const CONTEXT = 24;

let picture: ImageData;
let noise: NoiseModel;
let running = new AbortController();

function canvasOf(pixels: ImageData): OffscreenCanvasRenderingContext2D {
  const context = new OffscreenCanvas(pixels.width, pixels.height).getContext('2d', { colorSpace: pixels.colorSpace })!;
  context.putImageData(pixels, 0, 0);
  return context;
}

function difference(before: ImageData, after: ImageData): ImageData {
  return new ImageData(
    after.data.map((value, at) => (at % 4 === 3 ? 255 : 128 + 4 * (before.data[at] - value))),
    after.width,
  );
}

async function* render(
  { settings, region, removed }: Order & { kind: 'render' },
  signal: AbortSignal,
  onProgress: (done: number) => void,
): AsyncGenerator<Report> {
  const options = { method: METHODS[settings.method], strength: settings.strength, noise, signal };
  if (picture.width * picture.height > PREVIEW_PIXELS && !removed) {
    const reduce =
      ([1, 2, 4, 8] as const).find((factor) => (region.width * region.height) / factor ** 2 <= PREVIEW_PIXELS) ?? 16;
    const { image } = await denoiseRegion(picture, { ...options, region, reduce });
    yield { kind: 'preview', bitmap: await createImageBitmap(image), region };
    await new Promise((resolve) => setTimeout(resolve, SETTLE_MILLISECONDS));
  }
  const { image, ...result } = await denoise(picture, { ...options, onProgress });
  yield { kind: 'after', bitmap: await createImageBitmap(removed ? difference(picture, image) : image), result };
}

/** Returns the picture with the stroke filled in. So small a job is done on the CPU before a GPU would have compiled. */
async function fill(
  stroke: Stroke,
  signal: AbortSignal,
  onProgress: (done: number) => void,
): Promise<OffscreenCanvasRenderingContext2D> {
  const [[x, width], [y, height]] = [picture.width, picture.height].map((length, axis) => {
    const places = stroke.points.map((point) => Math.min(Math.max(point[axis], 0), length - 1));
    const from = Math.max(Math.floor(Math.min(...places) - stroke.radius - CONTEXT), 0);
    return [from, Math.min(Math.ceil(Math.max(...places) + stroke.radius + CONTEXT), length) - from];
  });
  const [whole, brush] = [canvasOf(picture), canvasOf(new ImageData(width, height))];
  brush.translate(-x, -y);
  traceStroke(brush, stroke);
  const painted = brush.getImageData(0, 0, width, height).data;
  const missing = new Uint8Array(width * height).map((_, at) => Number(painted[4 * at + 3] > 0));
  const mask = { data: missing, width, height, channels: 1 };
  whole.putImageData(
    await inpaint(whole.getImageData(x, y, width, height), mask, {
      iterations: 12,
      backend: 'cpu',
      signal,
      onProgress,
    }),
    x,
    y,
  );
  return whole;
}

async function* carryOut(
  order: Order,
  signal: AbortSignal,
  onProgress: (done: number) => void,
): AsyncGenerator<Report> {
  if (order.kind === 'render') yield* render(order, signal, onProgress);
  if (order.kind === 'open') {
    const opened = await denoise(order.file, { strength: 0, signal });
    signal.throwIfAborted();
    ({ image: picture, noise } = opened);
    yield { kind: 'before', bitmap: await createImageBitmap(picture), noise };
  }
  if (order.kind === 'fill') {
    const context = await fill(order.stroke, signal, onProgress);
    const [edited, bitmap] = [await context.canvas.convertToBlob(), await createImageBitmap(context.canvas)];
    signal.throwIfAborted();
    picture = context.getImageData(0, 0, picture.width, picture.height);
    yield { kind: 'before', bitmap, noise, edited };
  }
}

async function save({ file, settings: { method, strength } }: Saving): Promise<Saved> {
  return denoiseFile(file, { method: METHODS[method], strength }).catch(({ message }: Error) => ({ error: message }));
}

self.onmessage = async ({ data }: MessageEvent<(Order & { id: number }) | Saving>): Promise<void> => {
  if ('port' in data) return data.port.postMessage(await save(data));
  running.abort();
  const { signal } = (running = new AbortController());
  const send = (report: Report): void => postMessage({ ...report, id: data.id });
  try {
    for await (const report of carryOut(data, signal, (done) => send({ kind: 'progress', done }))) send(report);
  } catch (error) {
    if (!signal.aborted) send({ kind: 'error', message: (error as Error).message });
  }
};

// Denoises off the main thread, so that the page stays live even when the work falls to the CPU.
import { createDenoiser, estimateNoise, type DenoiseResult, type NoiseModel } from 'webgpu-denoise';
import { METHODS } from '../shared/methods.js';

/** A new order cancels the one before; one with no method does only that. The picture is sent once. */
export interface Order {
  id: number;
  picture?: ImageData;
  method?: string;
  strength?: number;
}

export type Report = { id: number } & ({ progress: number } | { result: DenoiseResult<ImageData> } | { error: string });

const denoiser = createDenoiser();
let picture: ImageData;
let noise: Promise<NoiseModel>;
let running = new AbortController();

self.onmessage = async ({ data: { id, method, strength, ...order } }: MessageEvent<Order>): Promise<void> => {
  running.abort();
  const { signal } = (running = new AbortController());
  const report = (message: Report): void => postMessage(message);
  if (order.picture) noise = estimateNoise((picture = order.picture));
  if (!method) return;
  try {
    const onProgress = (progress: number): void => report({ id, progress });
    const options = { method: METHODS[method], noise: await noise, strength, signal, onProgress };
    report({ id, result: await (await denoiser).run(picture, options) });
  } catch (error) {
    if (!signal.aborted) report({ id, error: (error as Error).message });
  }
};

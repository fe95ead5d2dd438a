// `#platform` in browsers and workers. Node gets src/node/platform.ts instead.
import { DenoiseError } from '../errors.js';

export async function requestAdapter(options: GPURequestAdapterOptions): Promise<GPUAdapter | null> {
  const gpu = globalThis.navigator?.gpu;
  if (!gpu) {
    throw new DenoiseError(
      'no-gpu',
      'WebGPU is not available. It needs a recent browser and a page on HTTPS or localhost.',
    );
  }
  return gpu.requestAdapter(options);
}

/** Awaits work that a software adapter is doing on this machine's own cores. */
export function awaitSoftware<Result>(work: Promise<Result>): Promise<Result> {
  return work;
}

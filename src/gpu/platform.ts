// `#platform` in browsers and workers. Node gets src/node/platform.ts instead.
import { DenoiseError } from '../errors.js';
import type { StartThread } from '../thread.js';

export async function requestAdapter(options: GPURequestAdapterOptions): Promise<GPUAdapter | null> {
  const gpu = globalThis.navigator?.gpu;
  if (!gpu) {
    const message =
      globalThis.isSecureContext === false
        ? 'This page is not secure, and browsers offer WebGPU only over HTTPS or on localhost.'
        : 'This browser has no WebGPU, or has it turned off.';
    throw new DenoiseError('no-gpu', message);
  }
  return gpu.requestAdapter(options);
}

/** Awaits work that a software adapter is doing on this machine's own cores. */
export function awaitSoftware<Result>(work: Promise<Result>): Promise<Result> {
  return work;
}

export const coreCount = (): number => globalThis.navigator?.hardwareConcurrency ?? 2;

export const startThread: StartThread = (script, hear, fail) => {
  const url = URL.createObjectURL(new Blob([`const port = self;\n${script}`], { type: 'text/javascript' }));
  const worker = new Worker(url, { name: 'webgpu-denoise' });
  worker.onmessage = ({ data }) => hear(data);
  worker.onmessageerror = () => fail(new Error('a message could not be read'));
  worker.onerror = (event) => {
    event.preventDefault();
    fail(new Error(event.message || 'the page refused one'));
  };
  return {
    post: (message, transfer) => worker.postMessage(message, transfer),
    hold() {},
    stop() {
      worker.terminate();
      URL.revokeObjectURL(url);
    },
  };
};

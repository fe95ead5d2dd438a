// `#platform` in Node: WebGPU comes from Dawn, through the optional `webgpu` package.
import { availableParallelism, tmpdir } from 'node:os';
import { Worker } from 'node:worker_threads';
import { DenoiseError, messageOf } from '../errors.js';
import type { StartThread } from '../thread.js';

// Held for good: Dawn's devices die with the object that made them.
let dawn: Promise<GPU> | undefined;
// Deno crashes on a device's adapterInfo once its adapter has been collected.
const adapters: unknown[] = [];

async function loadDawn(): Promise<GPU> {
  // Named through a variable, so that server bundlers do not insist on an optional package.
  const name = 'webgpu';
  try {
    const { create } = (await import(/* @vite-ignore */ /* webpackIgnore: true */ name)) as typeof import('webgpu');
    return create([]);
  } catch (cause) {
    const missing = (cause as NodeJS.ErrnoException).code === 'ERR_MODULE_NOT_FOUND';
    const message = missing
      ? 'Node reaches the GPU through Dawn, which is not installed. Add it with: npm install webgpu'
      : `Dawn (the webgpu package) did not load: ${messageOf(cause)}`;
    throw new DenoiseError('no-gpu', message, { cause });
  }
}

export async function requestAdapter(options: GPURequestAdapterOptions): Promise<GPUAdapter | null> {
  const gpu = globalThis.navigator?.gpu ?? (await (dawn ??= loadDawn()));
  // Mesa prints errors while it lists adapters unless this is set.
  const borrowed = process.platform === 'linux' && !process.env.XDG_RUNTIME_DIR;
  if (borrowed) process.env.XDG_RUNTIME_DIR = tmpdir();
  try {
    const adapter = await gpu.requestAdapter(options);
    if ('Deno' in globalThis) adapters.push(adapter);
    return adapter;
  } finally {
    if (borrowed) delete process.env.XDG_RUNTIME_DIR;
  }
}

/**
 * Dawn polls for results by spinning the event loop, which takes a whole core from a software adapter. A nap of half a
 * millisecond on each turn of the loop gives that core back.
 */
export async function awaitSoftware<Result>(work: Promise<Result>): Promise<Result> {
  const cell = new Int32Array(new SharedArrayBuffer(4));
  const nap = (): void => {
    Atomics.wait(cell, 0, 0, 0.5);
    next = setImmediate(nap);
  };
  let next = setImmediate(nap);
  try {
    return await work;
  } finally {
    clearImmediate(next);
  }
}

export const coreCount = (): number => availableParallelism();

export const startThread: StartThread = (script, hear, fail) => {
  const source = `import('node:worker_threads').then(({ parentPort: port }) => {\n${script}\n});`;
  // The process's own flags may name loaders or hooks that a worker has no use for.
  const worker = new Worker(source, { eval: true, execArgv: [] });
  worker.on('message', hear).on('error', fail);
  worker.on('exit', (code) => fail(new Error(`it ended with code ${code}`)));
  return {
    post: (message, transfer) => worker.postMessage(message, transfer),
    hold: (isHeld) => (isHeld ? worker.ref() : worker.unref()),
    stop: () => void worker.terminate(),
  };
};

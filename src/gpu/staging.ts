// Data goes both ways through pooled staging buffers. `writeBuffer` would allocate one afresh for each large upload,
// which costs several times the copy itself.
import type { Copy } from './copy.js';
import { MAP } from './flags.js';
import type { Gpu } from './gpu.js';
import { submit } from './submit.js';

export const totalBytes = (copies: readonly Copy<unknown>[]): number =>
  copies.reduce((total, [, bytes]) => total + bytes, 0);

function forEachCopy(copies: readonly Copy<GPUBuffer>[], visit: (copy: Copy<GPUBuffer>, offset: number) => void): void {
  copies.forEach((copy, at) => visit(copy, totalBytes(copies.slice(0, at))));
}

async function lend(gpu: Gpu, staging: GPUBuffer, mode: number, copies: readonly Copy<GPUBuffer>[]): Promise<void> {
  await gpu.guard(() => gpu.wait(staging.mapAsync(mode, 0, totalBytes(copies))));
  try {
    const memory = staging.getMappedRange(0, totalBytes(copies));
    forEachCopy(copies, ([, , use], offset) => use(memory, offset));
  } finally {
    staging.unmap();
  }
}

export async function upload(gpu: Gpu, staging: GPUBuffer, copies: readonly Copy<GPUBuffer>[]): Promise<void> {
  await lend(gpu, staging, MAP.write, copies);
  await submit(gpu, (encoder) =>
    forEachCopy(copies, ([buffer, bytes], offset) => encoder.copyBufferToBuffer(staging, offset, buffer, 0, bytes)),
  );
}

export async function readBack(gpu: Gpu, staging: GPUBuffer, copies: readonly Copy<GPUBuffer>[]): Promise<void> {
  await submit(gpu, (encoder) =>
    forEachCopy(copies, ([buffer, bytes], offset) => encoder.copyBufferToBuffer(buffer, 0, staging, offset, bytes)),
  );
  await lend(gpu, staging, MAP.read, copies);
}

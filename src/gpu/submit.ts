import { sum } from '../math/statistics.js';
import { MAP_READ } from './flags.js';
import type { Gpu } from './gpu.js';
import { encodeSteps, type Step } from './link.js';

function batchByCost(steps: readonly Step[], most: number): Step[][] {
  const batches: Step[][] = [];
  let room = -1;
  for (const step of steps) {
    if (step.cost > room) {
      batches.push([]);
      room = most;
    }
    batches[batches.length - 1].push(step);
    room -= step.cost;
  }
  return batches;
}

/**
 * Runs steps in short submits, one queued behind the one running so that the GPU never idles.
 * `checkpoint` hears the fraction done, and stops the run by throwing.
 */
export async function submitSteps(gpu: Gpu, steps: readonly Step[], checkpoint: (done: number) => void): Promise<void> {
  const { device } = gpu;
  const total = sum(steps.map(({ cost }) => cost));
  let spent = 0;
  const submit = async (batch: Step[]): Promise<number> => {
    await gpu.guard(() => {
      const encoder = device.createCommandEncoder();
      encodeSteps(encoder, batch);
      device.queue.submit([encoder.finish()]);
      return gpu.idle();
    });
    return (spent += sum(batch.map(({ cost }) => cost))) / total;
  };
  let running: Promise<number> | undefined;
  for (const batch of batchByCost(steps, gpu.target.submitCost)) {
    const queued = submit(batch);
    // It is awaited on the next turn, unless this one throws first.
    queued.catch(() => {});
    if (running) checkpoint(await running);
    running = queued;
  }
  if (running) checkpoint(await running);
}

/** Writes any number of bytes: `writeBuffer` alone takes only multiples of four. */
export function upload(device: GPUDevice, buffer: GPUBuffer, offset: number, data: ArrayBufferView): void {
  const bytes = new Uint8Array(data.buffer as ArrayBuffer, data.byteOffset, data.byteLength);
  const whole = bytes.length - (bytes.length % 4);
  if (whole > 0) device.queue.writeBuffer(buffer, offset, bytes, 0, whole);
  if (whole < bytes.length)
    device.queue.writeBuffer(
      buffer,
      offset + whole,
      new Uint8Array(4).map((_, i) => bytes[whole + i]),
    );
}

/** Copies `bytes` of `source` through `staging`, and lends them to `read`. */
export async function readBack(
  gpu: Gpu,
  source: GPUBuffer,
  staging: GPUBuffer,
  bytes: number,
  read: (mapped: ArrayBuffer) => void,
): Promise<void> {
  await gpu.guard(() => {
    const encoder = gpu.device.createCommandEncoder();
    encoder.copyBufferToBuffer(source, 0, staging, 0, bytes);
    gpu.device.queue.submit([encoder.finish()]);
    return gpu.wait(staging.mapAsync(MAP_READ, 0, bytes));
  });
  try {
    read(staging.getMappedRange(0, bytes));
  } finally {
    staging.unmap();
  }
}

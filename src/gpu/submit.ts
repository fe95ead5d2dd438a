import { sum } from '../math/statistics.js';
import type { Gpu } from './gpu.js';
import { encodeSteps, type Step } from './link.js';

/** Submits one command buffer, and waits for it to finish. */
export function submit(gpu: Gpu, encode: (encoder: GPUCommandEncoder) => void): Promise<unknown> {
  return gpu.guard(() => {
    const encoder = gpu.device.createCommandEncoder();
    encode(encoder);
    gpu.device.queue.submit([encoder.finish()]);
    return gpu.idle();
  });
}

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
  const total = sum(steps.map(({ cost }) => cost));
  let spent = 0;
  const run = async (batch: Step[]): Promise<number> => {
    await submit(gpu, (encoder) => encodeSteps(encoder, batch));
    return (spent += sum(batch.map(({ cost }) => cost))) / total;
  };
  let running: Promise<number> | undefined;
  for (const batch of batchByCost(steps, gpu.target.submitCost)) {
    const queued = run(batch);
    // It is awaited on the next turn, unless this one throws first.
    queued.catch(() => {});
    if (running) checkpoint(await running);
    running = queued;
  }
  if (running) checkpoint(await running);
}

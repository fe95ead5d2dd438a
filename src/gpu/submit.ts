import { sum } from '../math/statistics.js';
import { MAP } from './flags.js';
import type { Gpu } from './gpu.js';
import { encodeSteps, type Step } from './link.js';

function send({ device }: Gpu, encode: (encoder: GPUCommandEncoder) => void): void {
  const encoder = device.createCommandEncoder();
  encode(encoder);
  device.queue.submit([encoder.finish()]);
}

/** Submits one command buffer, and waits for it to finish. */
export function submit(gpu: Gpu, encode: (encoder: GPUCommandEncoder) => void): Promise<unknown> {
  return gpu.guard(() => {
    send(gpu, encode);
    return gpu.device.queue.onSubmittedWorkDone();
  });
}

/** A submit should last about so long, and so much work should be queued. Firefox looks at its GPU every 100 ms. */
const SUBMIT_MILLISECONDS = 50;
const QUEUED_MILLISECONDS = 400;
/** In the target's `submitCost`. Costs are rough, so a measured rate may stretch a submit only this far. */
const [SHORTEST_SUBMIT, LONGEST_SUBMIT] = [0.25, 4];
const LEAST_QUEUED = 4;
/** A rate is not read from less time than this, which would be mostly latency. */
const LEAST_MEASURED_MILLISECONDS = 20;

interface Pending {
  readonly cost: number;
  /** It rejects if WebGPU objected. */
  readonly settled: Promise<unknown>;
  /** Runs in its turn, once it has settled. */
  next?(): void;
}

/** Keeps the GPU's queue full of short submits. The host waits only when it is far enough ahead, and then for the oldest. */
export class Submits {
  private readonly pending: Pending[] = [];
  private queued = 0;
  private finished = 0;
  private start?: number;

  constructor(private readonly gpu: Gpu) {}

  /** Runs commands now. Any error of WebGPU's, and `next`, come in their turn. */
  enqueue(commands: () => Promise<unknown> | void, next?: () => void, cost = 0): void {
    const settled = this.gpu.scoped(commands);
    // It is awaited in its turn, unless something before it fails.
    settled.catch(() => {});
    this.pending.push({ cost, settled, next });
    this.queued += cost;
  }

  /** `progress` hears the fraction of the steps that is done, and stops the run by throwing. */
  async run(steps: readonly Step[], progress: (done: number) => void): Promise<void> {
    const { gpu } = this;
    const { submitCost } = gpu.target;
    const total = sum(steps.map(({ cost }) => cost));
    for (let first = 0, spent = 0; first < steps.length;) {
      while (this.queued >= Math.max(LEAST_QUEUED * submitCost, (gpu.rate ?? 0) * QUEUED_MILLISECONDS))
        await this.retire();
      const timely = gpu.rate ? (gpu.rate * SUBMIT_MILLISECONDS) / submitCost : 1;
      const most = submitCost * Math.min(Math.max(timely, SHORTEST_SUBMIT), LONGEST_SUBMIT);
      let [end, cost] = [first + 1, steps[first].cost];
      while (end < steps.length && cost + steps[end].cost <= most) cost += steps[end++].cost;
      const [batch, done] = [steps.slice(first, end), (spent += cost) / total];
      const commands = async (): Promise<void> => {
        this.start ??= performance.now();
        send(gpu, (encoder) => encodeSteps(encoder, batch));
        await gpu.device.queue.onSubmittedWorkDone();
        this.measure(cost);
      };
      this.enqueue(commands, () => progress(done), cost);
      first = end;
    }
  }

  /** Copies the starts of buffers, one after another, into `staging`, and lends them to `use` in their turn. */
  read(staging: GPUBuffer, parts: readonly (readonly [GPUBuffer, number])[], use: (memory: ArrayBuffer) => void): void {
    let total = 0;
    const commands = (): Promise<unknown> => {
      send(this.gpu, (encoder) => {
        for (const [buffer, bytes] of parts)
          encoder.copyBufferToBuffer(buffer, 0, staging, (total += bytes) - bytes, bytes);
      });
      return staging.mapAsync(MAP.read, 0, total);
    };
    this.enqueue(commands, () => {
      use(staging.getMappedRange(0, total));
      staging.unmap();
    });
  }

  /** Waits for the oldest of what is pending. Returns false if there is nothing. */
  async retire(): Promise<boolean> {
    const oldest = this.pending.shift();
    if (!oldest) return false;
    await this.gpu.wait(oldest.settled);
    this.queued -= oldest.cost;
    oldest.next?.();
    return true;
  }

  private measure(cost: number): void {
    const elapsed = performance.now() - this.start!;
    this.finished += cost;
    if (elapsed > LEAST_MEASURED_MILLISECONDS) this.gpu.rate = this.finished / elapsed;
  }
}

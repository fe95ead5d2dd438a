// The fast CPU backend's means: compiled kernels, this thread's memory, and a pool of workers.
import { coreCount } from '#platform';
import { DenoiseError, messageOf } from '../errors.js';
import { awaited, type Work } from '../work.js';
import { kernel } from './assembler.js';
import { MOST_TASK_BYTES, type Lane } from './lane.js';
import { Machine, type Order } from './machine.js';
import type { Kernel } from './task.js';
import { WorkerLane } from './worker-lane.js';

/** Beyond this many, the calling thread cannot keep them fed. */
const MOST_WORKERS = 8;
/** WebAssembly memory cannot shrink, so workers and memory are given up after this long with no work. */
const IDLE_MILLISECONDS = 5000;

const modules = new Map<string, Promise<WebAssembly.Module>>();

function* compile(kernels: Iterable<Kernel>): Work<Map<string, WebAssembly.Module>> {
  const compiled = new Map<string, WebAssembly.Module>();
  for (const { key, assemble } of kernels) {
    if (!modules.has(key)) modules.set(key, WebAssembly.compile(assemble()));
    compiled.set(key, yield* awaited(modules.get(key)!));
    yield 0;
  }
  return compiled;
}

function laneOf(run: (order: Order) => Work<ArrayBuffer[]>): Lane {
  return {
    *run({ bytes, kernels, calls, inputs }, outputs) {
      if (bytes > MOST_TASK_BYTES)
        throw new DenoiseError('out-of-memory', "This data is too large for one step. Try backend: 'reference'.");
      return yield* run({
        bytes,
        modules: yield* compile(kernels.values()),
        inputs: inputs.map(([at, view]) => [at, new Uint8Array(view.buffer, view.byteOffset, view.byteLength)]),
        calls,
        outputs,
      });
    },
  };
}

export class Processor {
  /** Why it is slower than it could be, if it is. */
  handicap?: string;
  /** This thread. Absent without WebAssembly. */
  local?: Lane;
  private machine?: Machine;
  private readonly workers: WorkerLane[] = [];
  private idle?: ReturnType<typeof setTimeout>;

  constructor(private mostWorkers = Math.min(coreCount(), MOST_WORKERS)) {}

  async open(): Promise<this> {
    try {
      const probe = kernel('probe', { ints: ['at'] }, (body, { at }) => body.store(at, at.vector()));
      await WebAssembly.compile(probe.assemble());
      this.local = laneOf((order) => (this.machine ??= new Machine()).run(order));
    } catch (error) {
      this.handicap = `WebAssembly SIMD is not available (${messageOf(error)}), so plain JavaScript ran, which is several times slower. A Content Security Policy must allow script-src 'wasm-unsafe-eval'.`;
    }
    return this;
  }

  /** Up to `count` workers' lanes, or else this thread's. */
  async lanes(count: number): Promise<(Lane | undefined)[]> {
    const { workers } = this;
    const wanted = this.local ? Math.min(count, this.mostWorkers) : 0;
    try {
      const running = workers.length;
      while (workers.length < wanted) workers.push(new WorkerLane());
      await Promise.all(workers.slice(running).map((worker) => worker.started()));
    } catch (error) {
      this.stop();
      this.mostWorkers = 0;
      this.handicap = `Workers did not start (${messageOf(error)}), so one thread did all the work. A Content Security Policy must allow worker-src blob:.`;
    }
    const lanes = workers.slice(0, wanted).map((worker) => laneOf((order) => worker.run(order)));
    return lanes.length > 0 ? lanes : [this.local];
  }

  /** Keeps workers and memory for the length of a call. One that fails may leave a worker busy, so they are stopped. */
  async use<Result>(call: () => Promise<Result>): Promise<Result> {
    clearTimeout(this.idle);
    try {
      const result = await call();
      this.idle = setTimeout(() => this.stop(), IDLE_MILLISECONDS);
      this.idle.unref?.();
      return result;
    } catch (error) {
      this.stop();
      throw error;
    }
  }

  stop(): void {
    clearTimeout(this.idle);
    for (const worker of this.workers.splice(0)) worker.stop();
    this.machine = undefined;
  }
}

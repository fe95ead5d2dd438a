import { DenoiseError, loadFailure } from '../errors.js';
import type { Target } from '../gpu/program.js';
import { checkOptions, integer, isObject, oneOf, positive, rule, type Rules } from '../options.js';
import { copySamples, samplesLike } from '../raster/raster.js';
import { drive } from '../work.js';
import { Backend } from './backend.js';
import { Cpu } from './cpu.js';
import type { GpuRun } from './execution.js';
import { prepareJob, rehearsal } from './job.js';
import { DATA_RULES, NOISE_RULES } from './problem.js';
import { beatsCpu, compileAhead, runGpu } from './run-gpu.js';
import { openSource } from './source.js';
import { Stopwatch } from './timings.js';
import { isPacked } from './transfer.js';
import type {
  Denoised,
  Denoiser,
  DenoiseResult,
  DenoiserOptions,
  Filter,
  FilterOptions,
  RunOptions,
  Source,
} from './types.js';

export const DENOISER_RULES: Rules<DenoiserOptions> = {
  backend: oneOf('auto', 'gpu', 'cpu', 'reference'),
  device: rule('a GPUDevice', (value) => isObject(value) && typeof value.createComputePipeline === 'function'),
  memoryBudget: positive,
  workers: integer(0, 64),
};

export const RUN_RULES: Rules<RunOptions> = {
  ...NOISE_RULES,
  ...DATA_RULES,
  signal: rule('an AbortSignal', (value) => isObject(value) && typeof value.throwIfAborted === 'function'),
  onProgress: rule('a function', (value) => typeof value === 'function'),
};

/** Settings that are not public. Tests and benchmarks force kernel shapes and tile sizes through them. */
export interface Overrides {
  /** Whether to keep pooled memory between calls. @default true */
  keepMemory?: boolean;
  /** Whether `backend: 'auto'` may leave a software adapter idle, for calls that are faster on the CPU. */
  fastest?: boolean;
  /** Without this it makes no filters, and so `denoise()` ships neither their code nor their weights. */
  loadFilters?(): Promise<typeof import('./filter.js')>;
  target?: Partial<Target>;
  tileSide?: number;
}

/** Browsers and Node report a failed allocation as a RangeError. */
function typed(error: unknown): unknown {
  if (!(error instanceof RangeError) || !/alloc|memory|array length/i.test(error.message)) return error;
  return new DenoiseError('out-of-memory', 'There is not enough memory for this data. Denoise it in parts.', {
    cause: error,
  });
}

function reasonUnchanged({ sigma, noise, strength }: RunOptions): string {
  if (strength === 0) return 'strength is 0.';
  if (sigma !== undefined || noise) return 'The noise that was given is 0, or the data is constant.';
  return 'No noise was found. To denoise the data anyway, give sigma.';
}

function destroyedError(): DenoiseError {
  return new DenoiseError('destroyed', 'This denoiser was destroyed. Make another with createDenoiser().');
}

export class Engine implements Denoiser {
  private readonly connection: Backend;
  private readonly cpu: Cpu;
  private readonly filters = new Set<Filter>();
  private queue: Promise<unknown> = Promise.resolve();
  private destroyed = false;

  constructor(
    options: DenoiserOptions,
    private readonly overrides: Overrides = {},
  ) {
    this.connection = new Backend(options, overrides.target);
    this.cpu = new Cpu(options, Boolean(overrides.fastest) && (options.backend ?? 'auto') === 'auto');
  }

  get backend(): 'gpu' | 'cpu' {
    return this.connection.active ? 'gpu' : 'cpu';
  }

  get device(): GPUDevice | null {
    return this.connection.active?.gpu.device ?? null;
  }

  connect(): Promise<this> {
    return this.inTurn(async () => this);
  }

  async run<From extends Source>(source: From, given: RunOptions): Promise<DenoiseResult<Denoised<From>>> {
    const stopwatch = new Stopwatch();
    const options = checkOptions('run', given ?? {}, RUN_RULES, ['method']);
    options.signal?.throwIfAborted();
    // Read before queueing: a video or a canvas may have moved on by this call's turn.
    const { raster, present, warnings: lost } = await stopwatch.time('analysis', () => openSource(source));
    return this.perform(options, stopwatch, async (offered, checkpoint, cpu) => {
      await options.method.load?.(raster);
      const isContested = offered && cpu.rivals(offered.gpu);
      if (offered && !isContested && options.method.isSteady?.(raster))
        compileAhead(rehearsal(raster, options), offered.gpu);
      const { noise, job } = await stopwatch.time('analysis', () => drive(prepareJob(raster, options), checkpoint));
      const run = isContested && !(job && beatsCpu(job, offered.gpu)) ? undefined : offered;
      // A job writes every sample but alpha, and on the GPU that too.
      const isWhole = job && (!raster.alpha || (run && isPacked(job.input, job.units)));
      const output = {
        ...raster,
        data: isWhole ? samplesLike(raster.data, new ArrayBuffer(raster.data.byteLength)) : copySamples(raster.data),
      };
      if (job) {
        const { tileSide = Infinity } = this.overrides;
        const { memoryBudget } = this.connection;
        if (run) await runGpu(job, output, run, tileSide, checkpoint);
        else await stopwatch.time('kernel', () => cpu.run(job, output, { memoryBudget, tileSide }, checkpoint));
        job.restore(output);
      }
      const reasons = [
        offered
          ? `The only adapter, ${offered.gpu.adapter.name}, is software, and slower for this call.`
          : this.connection.fallbackReason,
        cpu.handicap,
      ];
      const fallbackReason = !run && reasons.filter(Boolean).join(' ');
      const warnings = [...lost, ...(job?.plan.warnings ?? [])];
      return {
        image: present(output) as Denoised<From>,
        noise,
        method: job?.plan.name ?? options.method.name,
        ...(!job && { unchanged: reasonUnchanged(options) }),
        ...(job?.plan.details && { details: job.plan.details }),
        backend: run ? 'gpu' : 'cpu',
        ...(warnings.length > 0 && { warnings }),
        adapter: run ? { ...run.gpu.adapter } : null,
        ...(fallbackReason && { fallbackReason }),
        timings: stopwatch.read(),
      };
    });
  }

  /** Runs a task in its turn, on the GPU if there is one. Its checkpoint reports progress, and throws to stop it. */
  perform<Result>(
    { signal, onProgress }: Pick<RunOptions, 'signal' | 'onProgress'>,
    stopwatch: Stopwatch,
    task: (run: GpuRun | undefined, checkpoint: (done: number) => void, cpu: Cpu) => Promise<Result>,
  ): Promise<Result> {
    let reported = 0;
    const checkpoint = (done: number): void => {
      if (done > reported && done < 1 - 1e-9) onProgress?.((reported = done));
      signal?.throwIfAborted();
      this.checkAlive();
    };
    return this.inTurn(async () => {
      const { active, memoryBudget } = this.connection;
      const result = await task(active && { ...active, memoryBudget, stopwatch }, checkpoint, this.cpu);
      signal?.throwIfAborted();
      if (this.overrides.keepMemory === false) active?.pool.clear();
      onProgress?.(1);
      return result;
    }, signal);
  }

  createFilter(options: FilterOptions): Promise<Filter> {
    return this.inTurn(async () => {
      const { active, memoryBudget, fallbackReason } = this.connection;
      if (!active)
        throw new DenoiseError(
          'no-gpu',
          `A filter needs a GPU. ${fallbackReason ?? "This denoiser has backend 'cpu'."}`,
        );
      const { createFilter } = await this.overrides.loadFilters!().catch(loadFailure('the filters'));
      const filter = await createFilter(active.gpu, options, memoryBudget, this.filters);
      if (this.destroyed) filter.destroy();
      return filter;
    });
  }

  destroy(): void {
    this.destroyed = true;
    for (const filter of this.filters) filter.destroy();
    this.connection.close();
    this.cpu.stop();
  }

  private checkAlive(): void {
    if (this.destroyed) throw destroyedError();
  }

  /** Runs tasks one at a time, which keeps all of them within one memory budget. */
  private inTurn<Result>(task: () => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    return new Promise((resolve, reject) => {
      // An aborted call need not wait for its turn, or for a compiler. Its task stops at the next checkpoint.
      const abort = (): void => reject(signal?.reason);
      signal?.addEventListener('abort', abort);
      this.queue = this.queue.then(async () => {
        try {
          signal?.throwIfAborted();
          this.checkAlive();
          await this.connection.connect();
          const result = await task();
          this.checkAlive();
          resolve(result);
        } catch (error) {
          // The pool may hold buffers that failed to allocate or were left mapped.
          this.connection.active?.pool.clear();
          if (this.destroyed) this.connection.close();
          reject(this.destroyed ? destroyedError() : typed(error));
        }
        signal?.removeEventListener('abort', abort);
      });
    });
  }
}

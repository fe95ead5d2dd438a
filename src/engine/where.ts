// Where a job that is not a method runs: a transform, or a statistical fit.
import { rule, type Rules } from '../options.js';
import type { Cpu } from './cpu.js';
import { DENOISER_RULES, Engine, RUN_RULES } from './engine.js';
import type { GpuRun } from './execution.js';
import { sharedEngine } from './shared.js';
import { Stopwatch } from './timings.js';
import type { Denoiser, DenoiserOptions, RunOptions } from './types.js';

export interface WhereOptions extends Pick<RunOptions, 'signal' | 'onProgress'> {
  /** `'auto'` keeps a job on the CPU if it is too small to gain, or is a transform of f64 data. @default 'auto' */
  backend?: DenoiserOptions['backend'];
  /** Runs on this denoiser's device and reuses its memory, in place of `backend`. Faster for repeated calls. */
  denoiser?: Denoiser;
}

/** @internal */
export const WHERE: Rules<WhereOptions> = {
  backend: DENOISER_RULES.backend,
  denoiser: rule('a denoiser from createDenoiser()', (value) => value instanceof Engine),
  signal: RUN_RULES.signal,
  onProgress: RUN_RULES.onProgress,
};

/** @internal */
export function perform<Result>(
  { backend = 'auto', denoiser, signal, onProgress }: WhereOptions,
  suitsGpu: boolean,
  task: (run: GpuRun | undefined, checkpoint: (done: number) => void, cpu: Cpu) => Promise<Result>,
): Promise<Result> {
  const engine = (denoiser as Engine | undefined) ?? sharedEngine(backend === 'auto' && !suitsGpu ? 'cpu' : backend);
  return engine.perform({ signal, onProgress }, new Stopwatch(), task);
}

import { DenoiseError } from '../errors.js';
import { Engine } from '../engine/engine.js';
import type { GpuRun } from '../engine/execution.js';
import { createFilter, recordFilter } from '../engine/filter.js';
import { Stopwatch } from '../engine/timings.js';
import type { Denoiser, FilterOptions } from '../engine/types.js';
import { TEXTURE } from '../gpu/flags.js';
import { keyOf } from '../gpu/pipelines.js';
import { FAMILIES, type KernelShape } from '../gpu/program.js';
import { submit } from '../gpu/submit.js';

/** What `tune` measured and chose. */
export interface Tuning {
  /** The name of the shape that was kept. */
  shape: string;
  /** The time for a frame with each shape. */
  milliseconds: Record<string, number>;
}

/** A change is kept only if it leaves at most this share of the time, so that chance cannot choose it. */
const MARGIN = 0.9;
const ROUNDS = 3;
/** A round is made to last about this long, so that the wait for its end hardly counts. */
const ROUND_MILLISECONDS = 30;

async function timeFilter({ gpu, memoryBudget }: GpuRun, options: FilterOptions): Promise<number> {
  const filter = await createFilter(gpu, options, memoryBudget, new Set());
  const [input, output] = [TEXTURE.sampled, TEXTURE.storage].map((usage) =>
    gpu.device.createTexture({ size: [options.width, options.height], format: 'rgba8unorm', usage }),
  );
  const time = async (frames: number): Promise<number> => {
    const start = performance.now();
    await submit(gpu, (encoder) => {
      for (let frame = 0; frame < frames; frame++) filter.encode(encoder, input, output);
    });
    return (performance.now() - start) / frames;
  };
  try {
    // Some drivers finish compiling on first use.
    await time(1);
    let best = await time(1);
    for (let round = 0; round < ROUNDS; round++)
      best = Math.min(best, await time(Math.min(Math.ceil(ROUND_MILLISECONDS / best), 32)));
    return best;
  } finally {
    for (const each of [filter, input, output]) each.destroy();
  }
}

/**
 * Times each kind of kernel in a filter in the shapes that it can take, on this denoiser's own adapter. One that is
 * clearly faster is kept for that kind of kernel, in all the denoiser's later filters and calls. Without it, shapes
 * follow from whether the adapter is software.
 *
 * @example
 * await tune(denoiser, options);
 * const filter = await denoiser.createFilter(options);
 */
export async function tune(denoiser: Denoiser, options: FilterOptions): Promise<Tuning> {
  if (!(denoiser instanceof Engine))
    throw new DenoiseError('invalid-input', 'tune: the first argument must come from createDenoiser().');
  return denoiser.perform({}, new Stopwatch(), async (run) => {
    if (!run) throw new DenoiseError('no-gpu', 'tune needs a GPU, and this denoiser has none.');
    const { target } = run.gpu;
    const { subgroupSize } = target;
    const shapes: Record<string, KernelShape> = {
      'few registers': { software: false, subgroupSize },
      'large blocks': { software: true, subgroupSize: 0 },
      'large blocks with subgroups': { software: true, subgroupSize },
    };
    // The frame is blank, and would be slower than any real one if it counted as transparent.
    const opaque = { ...options, alpha: false };
    const tried = new Set<string>();
    /** Infinite for a program that has been timed already. */
    const timeIfNew = async (): Promise<number> => {
      const { recordAll } = await recordFilter(run.gpu, opaque, run.memoryBudget);
      const kernels = recordAll(opaque.strength ?? 1).flatMap(({ program }) => program.dispatches);
      const signature = kernels.map((kernel) => keyOf(kernel) + kernel.groups).join();
      if (tried.has(signature)) return Infinity;
      tried.add(signature);
      return timeFilter(run, opaque);
    };

    let kept = target.tuned;
    let shape = !target.software ? 'few registers' : subgroupSize > 0 ? 'large blocks with subgroups' : 'large blocks';
    if (kept) shape = 'as tuned before';
    try {
      const milliseconds = { [shape]: await timeIfNew() };
      for (const family of FAMILIES) {
        for (const [name, candidate] of Object.entries(shapes)) {
          target.tuned = { ...kept, [family]: candidate };
          const time = await timeIfNew();
          if (time < Infinity) milliseconds[`${family}: ${name}`] = time;
          if (time < MARGIN * milliseconds[shape]) [kept, shape] = [target.tuned, `${family}: ${name}`];
        }
      }
      return { shape, milliseconds };
    } finally {
      target.tuned = kept;
    }
  });
}

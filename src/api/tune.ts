import { DenoiseError } from '../errors.js';
import { TEXTURE } from '../gpu/flags.js';
import { targetOf } from '../gpu/device.js';
import type { Target } from '../gpu/program.js';
import { submit } from '../gpu/submit.js';
import { Engine } from '../engine/engine.js';
import { createFilter } from '../engine/filter.js';
import type { GpuRun } from '../engine/execution.js';
import { Stopwatch } from '../engine/timings.js';
import type { Denoiser, FilterOptions } from '../engine/types.js';

/** What `tune` measured and chose. */
export interface Tuning {
  /** The name of the shape that was kept. */
  shape: string;
  /** The time for a frame with each shape. */
  milliseconds: Record<string, number>;
}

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
 * Times a filter in each shape that its kernels can take, on this denoiser's own adapter, and keeps the fastest for all
 * the denoiser's later filters and calls. Without it, the shape follows from whether the adapter is software.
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
    const { subgroupSize } = targetOf(run.gpu.device);
    const shapes: Record<string, Pick<Target, 'software' | 'subgroupSize'>> = {
      'few registers': { software: false, subgroupSize },
      'large blocks': { software: true, subgroupSize: 0 },
      ...(subgroupSize > 0 && { 'large blocks with subgroups': { software: true, subgroupSize } }),
    };
    let kept = { ...target };
    try {
      const milliseconds: Record<string, number> = {};
      for (const [name, shape] of Object.entries(shapes)) {
        Object.assign(target, shape);
        // The frame is blank, and would be slower than any real one if it counted as transparent.
        milliseconds[name] = await timeFilter(run, { ...options, alpha: false });
      }
      const shape = Object.keys(shapes).reduce((a, b) => (milliseconds[b] < milliseconds[a] ? b : a));
      kept = { ...kept, ...shapes[shape] };
      return { shape, milliseconds };
    } finally {
      Object.assign(target, kept);
    }
  });
}

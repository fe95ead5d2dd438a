import { recordClear } from '../../ops/clear.js';
import { checkOptions } from '../../options.js';
import { perAxis, volumeOf, type Tile } from '../../raster/raster.js';
import { filterBank, spreadOf } from '../../wavelets/filters.js';
import { within } from '../../work.js';
import type { Method, Plan, Problem } from '../method.js';
import { WaveletCpu } from './cpu.js';
import { recordFits, recordShrinkage, recordTally, stateFor } from './gpu.js';
import { WaveletJob } from './job.js';
import { settleShrinkage, WAVELET_RULES, type WaveletOptions } from './options.js';

function plan(options: WaveletOptions, problem: Problem): Plan | undefined {
  if (volumeOf(problem.size) === 1 || problem.sigma.every((sigma) => sigma === 0)) return undefined;
  const job = new WaveletJob(options, problem);
  const { bank, boundary, stationary } = job.transform;
  const periods = perAxis((axis) => 2 ** job.levelsAlong(axis));
  const cpu = new WaveletCpu(job);
  const state = stateFor(job);
  const isLast = ({ core }: Tile): boolean =>
    problem.size.every((length, axis) => core.corner[axis] + core.size[axis] === length);
  return {
    // On a circle each end depends on the other, so there is nowhere to cut.
    reach: perAxis((axis) =>
      boundary === 'periodization' ? problem.size[axis] : (spreadOf(bank) + (stationary ? 0 : 1)) * (periods[axis] - 1),
    ),
    alignment: stationary ? [1, 1, 1] : periods,
    hasSimd: true,
    survey: {
      *cpu(input, tile) {
        yield* cpu.tally(input, tile);
        if (isLast(tile)) yield* within(1, 1, cpu.conclude());
      },
      gpu(program, input, tile) {
        program.keep(state);
        if (tile.core.corner.every((at) => at === 0)) recordClear(program, state);
        recordTally(program, input, tile, job, state);
        if (isLast(tile)) recordFits(program, job, state);
      },
    },
    cpu: (input) => cpu.apply(input),
    gpu: (program, input) => recordShrinkage(program, input, job, program.keep(state)),
  };
}

/**
 * Wavelet shrinkage, in which each subband learns its own threshold from how sparse it is.
 * Takes signals, images and volumes with any number of channels.
 *
 * @example
 * const { image: smooth } = await denoise(samples, { method: wavelet({ wavelet: 'db4', rule: 'mean' }) });
 */
export function wavelet(options: WaveletOptions = {}): Method {
  const checked = checkOptions('wavelet', options, WAVELET_RULES);
  // Both throw now what they would otherwise throw on first use.
  settleShrinkage(checked);
  if (checked.wavelet) checked.wavelet = filterBank(checked.wavelet);
  return { name: 'wavelet', plan: (problem) => plan(checked, problem) };
}

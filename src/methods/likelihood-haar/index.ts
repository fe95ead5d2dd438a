import { boolean, checkOptions, integer, nonNegative, oneOf, type Rules } from '../../options.js';
import { perAxis, volumeOf } from '../../raster/raster.js';
import { LIKELIHOOD_RULES, type LikelihoodOptions } from '../../wavelets/likelihood.js';
import { measureCounts } from '../common/counts.js';
import type { Method, Plan, Problem } from '../method.js';
import { smoothCpu } from './cpu.js';
import { smoothGpu } from './gpu.js';
import type { Level } from './smoother.js';

/** Options for `likelihoodHaar`. */
export interface LikelihoodHaarOptions extends LikelihoodOptions {
  /** A detail is kept if its statistic exceeds this. `strength` scales it. @default √(2 ln n) for a signal; else 3, and more in the two finest levels */
  threshold?: number;
  /** Averages over all shifts. @default true */
  stationary?: boolean;
  /** From 1 to 24. @default all for a signal of up to 65,536 samples; 5 for an image, and 3 for a volume */
  levels?: number;
  /** How many of the finest levels to drop whole: the paper's J₀. @default 0 */
  droppedLevels?: number;
  /** `'periodic'` cannot be cut into tiles. @default 'periodic' for a signal of up to 65,536 samples, else 'reflect' */
  boundary?: 'periodic' | 'reflect';
  /** Shrinks a block's details where they would take an estimate below zero. `false` is the paper's smoother. @default true */
  nonNegative?: boolean;
}

/** @internal */
export const LIKELIHOOD_HAAR_RULES: Rules<LikelihoodHaarOptions> = {
  ...LIKELIHOOD_RULES,
  threshold: nonNegative,
  stationary: boolean,
  levels: integer(1, 24),
  droppedLevels: integer(0, 24),
  boundary: oneOf('periodic', 'reflect'),
  nonNegative: boolean,
};

/** Counts can meet √(2 ln n) exactly, and rounding must not decide whether they exceed it. */
const TIE = 1 + 1e-5;
/** In an image a fine detail that passes by chance shows as a speck, so by default the finest must stand out this much more. */
const FINE_FACTORS = [1.45, 1.15];
const LONGEST_WHOLE = 2 ** 16;

function plan(options: LikelihoodHaarOptions, { size, level, unit, strength }: Problem): Plan | undefined {
  const dimensions = size.filter((length) => length > 1).length;
  if (level === 0 || dimensions === 0) return undefined;
  const isSignal = dimensions === 1;
  const {
    threshold = isSignal ? Math.sqrt(2 * Math.log(volumeOf(size))) : 3,
    stationary = true,
    levels: most = [16, 5, 3][dimensions - 1],
    droppedLevels = 0,
    boundary = isSignal && volumeOf(size) <= LONGEST_WHOLE ? 'periodic' : 'reflect',
  } = options;
  const depths = perAxis((axis) => Math.min(Math.floor(Math.log2(size[axis])), most));
  const levels = Array.from({ length: Math.max(...depths) }, (_, at): Level => {
    const count = 2 ** depths.reduce((total, depth) => total + Math.min(depth, at + 1), 0);
    const factor = isSignal || options.threshold !== undefined ? 1 : (FINE_FACTORS[at] ?? 1);
    return {
      step: 2 ** at,
      axes: [0, 1, 2].filter((axis) => depths[axis] > at),
      limit: at < droppedLevels ? 3e38 : (TIE * (factor * threshold * strength) ** 2) / count,
    };
  });
  const periods = perAxis((axis) => 2 ** depths[axis]);
  const margin = perAxis((axis) => (boundary === 'reflect' && depths[axis] > 0 ? periods[axis] : 0));
  const smoother = { ...options, stationary, nonNegative: options.nonNegative ?? true, levels, margin, unit };
  return {
    reach: boundary === 'reflect' ? margin : size,
    alignment: stationary ? [1, 1, 1] : periods,
    cpu: (input) => smoothCpu(input, smoother),
    gpu: (program, input) => smoothGpu(program, input, smoother),
  };
}

/**
 * Fryzlewicz's likelihood ratio Haar smoother, for counts or chi-squared data. It needs no estimate of the noise.
 * Takes signals of any length, images and volumes; channels are filtered apart.
 *
 * @example
 * const { image: rate } = await denoise(counts, { method: likelihoodHaar() });
 */
export function likelihoodHaar(options: LikelihoodHaarOptions = {}): Method {
  const checked = checkOptions('likelihoodHaar', options, LIKELIHOOD_HAAR_RULES);
  return {
    name: 'likelihood-haar',
    absolute: true,
    measure: measureCounts('likelihoodHaar', checked.distribution !== 'chi-squared'),
    plan: (problem) => plan(checked, problem),
  };
}

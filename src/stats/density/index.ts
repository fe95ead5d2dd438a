import { perform, WHERE, type WhereOptions } from '../../engine/where.js';
import { DenoiseError, describe } from '../../errors.js';
import { checkOptions, integer, isNumber, oneOf, rule, type Rules } from '../../options.js';
import type { Raster } from '../../raster/raster.js';
import { filterBank, waveletRule, type Wavelet } from '../../wavelets/filters.js';
import { drive, within } from '../../work.js';
import { isList, readNumbers, refuse, type Numbers } from '../input.js';
import { tabulateBasis } from './basis.js';
import { evaluateCpu, evaluateGpu } from './evaluate.js';
import { finestResolution, fitDensity, type Fit } from './fit.js';
import { gridsOf, placeOn, sampleOn, type Grid } from './grids.js';
import { weigh } from './sample.js';

/** A list of points, each a list of coordinates; or all their coordinates in one list, point after point. */
export type Points = readonly Numbers[] | Numbers;
type Bounds = readonly (readonly [least: number, most: number])[];

/** Options for `waveletDensity`. */
export interface WaveletDensityOptions extends WhereOptions {
  /** From 1 to 3, for points in one flat list. @default 1 */
  dimensions?: number;
  /** The box that is mapped to the unit cube, which sets each axis's scale. It must hold every point. @default theirs, and a tenth more each way */
  bounds?: Bounds;
  /** It may be biorthogonal. @default 'db4' */
  wavelet?: Wavelet;
  /** The finest scaling functions are 2^−resolution of the bounds apart. @default chosen by leaving one out */
  resolution?: number;
  /** How many levels of details are thresholded; 0 is the linear estimator. From 0 to 3. @default 1 */
  detailLevels?: number;
  /** Details are ranked by their size over the jackknife's deviation, by size alone, or over √(their level). @default 'jackknife' */
  ranking?: 'jackknife' | 'magnitude' | 'level';
  /** Whether the estimate is scaled to integrate to 1 before it is scored. @default 'normalised' */
  criterion?: 'normalised' | 'unnormalised';
  /** Which neighbour measures the room around a point: the thesis's k. From 1 to 16. @default the cube root of the points' number, up to 8; 1 on one grid */
  neighbours?: number;
  /**
   * How many shifted and stretched grids to fit on and average. 1 is the thesis's estimator. From 1 to 32.
   * @default 16, falling to 1 between 2¹⁵ and 2¹⁹ points; 1 if `resolution` is given
   */
  grids?: number;
}

/**
 * It is never negative, and integrates to 1 over all space. A little may lie outside `bounds`. `resolution`, `kept` and
 * `score` are those of the first grid, which spans `bounds` exactly.
 */
export interface WaveletDensity {
  /** The density at each point, per unit volume of the data. */
  evaluate(points: Points): Promise<Float64Array>;
  /** The density at the centres of `side` cells along each axis of `bounds`. The first coordinate runs along a row. */
  grid(side: number): Promise<Raster<Float32Array>>;
  bounds: Bounds;
  resolution: number;
  /** How many details were kept. */
  kept: number;
  /** The criterion's value. If normalised, it estimates the Bhattacharyya coefficient with the true density, which is 1 at best. */
  score: number;
  /** How many points coincided with another, and were spread over the gap to their nearest neighbour. */
  ties: number;
}

const NAME = 'waveletDensity';
const [LEAST_POINTS, MOST_POINTS] = [20, 2 ** 24];
/** In coefficients visited. */
const LEAST_FOR_GPU = 2 ** 24;
/** By default there are so many grids, unless that would fit more than so many points in all. */
const [GRIDS, MOST_FITTED] = [16, 2 ** 19];
/** By default. More neighbours give steadier weights, until they reach across the density's own features. */
const MOST_NEIGHBOURS = 8;
const isRange = (range: unknown): boolean =>
  Array.isArray(range) && range.length === 2 && range.every(isNumber) && range[0] < range[1];

/** @internal */
export const DENSITY_RULES: Rules<WaveletDensityOptions> = {
  dimensions: integer(1, 3),
  bounds: rule('a rising pair [least, most] for each axis', (value) => Array.isArray(value) && value.every(isRange)),
  wavelet: waveletRule,
  resolution: integer(0, 18),
  detailLevels: integer(0, 3),
  ranking: oneOf('jackknife', 'magnitude', 'level'),
  criterion: oneOf('normalised', 'unnormalised'),
  neighbours: integer(1, 16),
  grids: integer(1, 32),
  ...WHERE,
};

function readPoints(points: Points, d: number, least: number): Float64Array {
  if (!isList(points)) refuse(NAME, `the points must be an array, not ${describe(points)}`);
  const nested = isList(points[0]);
  const count = nested ? points.length : points.length / d;
  if (count % 1 !== 0) refuse(NAME, `${points.length} numbers do not make points of ${d} coordinates`);
  if (count < least || count > MOST_POINTS)
    refuse(NAME, `there are ${count} point(s), and it takes ${least} to ${MOST_POINTS}`);
  if (!nested) return readNumbers(NAME, 'the list of points', points, 0, Infinity);
  const flat = new Float64Array(count * d);
  for (let at = 0; at < count; at++) flat.set(readNumbers(NAME, `point ${at + 1}`, points[at], d, d), at * d);
  return flat;
}

function boundsOf(points: Float64Array, d: number, given?: Bounds): Bounds {
  if (given && given.length !== d)
    throw new DenoiseError('invalid-option', `${NAME}: bounds must have a pair for each of the ${d} axes.`);
  return Array.from({ length: d }, (_, axis) => {
    let [least, most] = [Infinity, -Infinity];
    for (let at = axis; at < points.length; at += d)
      [least, most] = [Math.min(least, points[at]), Math.max(most, points[at])];
    if (least === most)
      refuse(NAME, `coordinate ${axis + 1} is ${least} at every point, so there is no density. Leave it out`);
    if (!given) return [least - 0.1 * (most - least), most + 0.1 * (most - least)];
    if (least < given[axis][0] || most > given[axis][1])
      refuse(NAME, `coordinate ${axis + 1} runs from ${least} to ${most}, which is outside the bounds`);
    return [...given[axis]];
  });
}

const toCube = (points: Float64Array, bounds: Bounds): Float64Array =>
  points.map((value, at) => {
    const range = bounds[at % bounds.length];
    return (value - range[0]) / (range[1] - range[0]);
  });

function evaluators(
  fits: readonly (Fit & Grid)[],
  bounds: Bounds,
  where: WhereOptions,
): Pick<WaveletDensity, 'evaluate' | 'grid'> {
  const d = bounds.length;
  const inCube = async (points: Float64Array): Promise<Float64Array> => {
    const average = new Float64Array(points.length / d);
    for (const fit of fits) {
      const { expansion, stretch } = fit;
      const { basis, level, lead, side: shifts } = expansion;
      const scale = bounds.reduce((product, [least, most]) => (product * 2 ** level) / stretch / (most - least), 1);
      const cells = placeOn(fit, points).map((value) =>
        Math.min(Math.max(value * 2 ** level + lead, -1), shifts + basis.support),
      );
      const values = await perform(
        where,
        fits.length * average.length * basis.support ** d >= LEAST_FOR_GPU,
        (run, checkpoint) =>
          run ? evaluateGpu(expansion, cells, run, checkpoint) : drive(evaluateCpu(expansion, cells), checkpoint),
      );
      values.forEach((value, at) => (average[at] += (scale * value) / fits.length));
    }
    return average;
  };
  return {
    evaluate: async (points) => inCube(toCube(readPoints(points, d, 0), bounds)),
    async grid(side) {
      checkOptions('grid', { side }, { side: integer(1, Math.round(MOST_POINTS ** (1 / d))) }, ['side']);
      const centres = new Float64Array(d * side ** d).map(
        (_, at) => ((Math.floor(at / d / side ** (at % d)) % side) + 0.5) / side,
      );
      return {
        data: new Float32Array(await inCube(centres)),
        width: side,
        height: d > 1 ? side : 1,
        ...(d > 2 && { depth: side }),
        channels: 1,
      };
    },
  };
}

/**
 * Estimates the density of scattered points in one to three dimensions, as the square of a wavelet expansion.
 *
 * @example
 * const density = await waveletDensity(eruptions.map(({ duration, wait }) => [duration, wait]));
 * const image = await density.grid(256);
 */
export async function waveletDensity(points: Points, options: WaveletDensityOptions = {}): Promise<WaveletDensity> {
  const checked = checkOptions(NAME, options, DENSITY_RULES);
  const { wavelet = 'db4', resolution, detailLevels = 1, ranking = 'jackknife', criterion = 'normalised' } = checked;
  const { backend, denoiser, signal, onProgress } = checked;
  const first: unknown = points?.[0];
  const d = checked.dimensions ?? (isList(first) ? readNumbers(NAME, 'a point', first, 1, 3).length : 1);
  const flat = readPoints(points, d, LEAST_POINTS);
  const { grids = resolution === undefined ? Math.min(Math.ceil((d * MOST_FITTED) / flat.length), GRIDS) : 1 } =
    checked;
  const { neighbours = grids > 1 ? Math.min(Math.round(Math.cbrt(flat.length / d)), MOST_NEIGHBOURS) : 1 } = checked;
  const bounds = boundsOf(flat, d, checked.bounds);
  const basis = tabulateBasis(filterBank(wavelet));
  // Beyond this one invocation's loop would outrun what some drivers allow.
  if (basis.support ** d > 2 ** 15)
    throw new DenoiseError('invalid-option', `${NAME}: in three dimensions a wavelet may have up to 32 taps.`);
  checkOptions(NAME, { resolution }, { resolution: integer(0, finestResolution(basis, d)) });

  return perform({ signal, onProgress }, false, async (_, checkpoint) => {
    const sample = await drive(within(0, 0.1, weigh(toCube(flat, bounds), d, neighbours)), checkpoint);
    const fits = [];
    for (const [at, grid] of gridsOf(grids, d).entries()) {
      const fitting = fitDensity(sampleOn(grid, sample), basis, { resolution, detailLevels, ranking, criterion });
      const [from, to] = [at, at + 1].map((done) => 0.1 + (0.9 * done) / grids);
      fits.push({ ...grid, ...(await drive(within(from, to, fitting), checkpoint)) });
    }
    const [{ expansion, kept, score }] = fits;
    return {
      ...evaluators(fits, bounds, { backend, denoiser }),
      bounds,
      resolution: expansion.level,
      kept,
      score,
      ties: sample.ties,
    };
  });
}

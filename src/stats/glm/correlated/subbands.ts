// What is measured in each subband: how loud the noise is, and how large a map's details are. A decimated transform is enough for that.
import { sum } from '../../../math/statistics.js';
import type { Size } from '../../../raster/raster.js';
import type { FilterBank } from '../../../wavelets/filters.js';
import { samplesIn } from '../../../wavelets/pass.js';
import { runSchedule } from '../../../wavelets/run.js';
import { schedule } from '../../../wavelets/schedule.js';
import { within, type Work } from '../../../work.js';
import { squared } from '../levels.js';
import { fitMixture, type Mixture } from './mixture.js';

export interface Geometry {
  readonly size: Size;
  readonly bank: FilterBank;
  readonly axesByLevel: readonly (readonly number[])[];
}

/** Each list has the detail subbands in a schedule's order, and then the scaling coefficients. */
export interface Noise {
  /** Each coefficient's variance, were the noise white. */
  readonly variances: readonly Float32Array[];
  /** How much each counts: 1 if all its pixels have data, and 0 if none has. */
  readonly weights: readonly Float32Array[];
  /** Each subband's true variance over that. */
  readonly gains: readonly number[];
}

/** Smoothed noise has next to nothing in the finest subbands, where rounding must not pass for signal. */
const LEAST_GAIN = 1e-4;

function* decompose(values: ArrayLike<number>, { size, bank, axesByLevel }: Geometry): Work<Float32Array[]> {
  const transform = { bank, boundary: 'periodization', stationary: false } as const;
  const plan = schedule('decompose', transform, { size, planes: 1, channels: 1 }, axesByLevel);
  const arrays = plan.lengths.map((length) => new Float32Array(length));
  arrays[0].set(values);
  yield* runSchedule(plan, arrays);
  return [...plan.details, plan.approximation].map(({ slot, layout }) => arrays[slot].subarray(0, samplesIn(layout)));
}

/** `nullMaps` are in deviations of each pixel's noise, and `factors` says how far that understates them. */
export function* measureNoise(
  geometry: Geometry,
  variance: Float32Array,
  nullMaps: readonly Float32Array[],
  factors: Float64Array,
): Work<Noise> {
  const forVariances = { ...geometry, bank: squared(geometry.bank) };
  const shares = yield* within(0, 0.1, decompose(variance.map(Math.sign), forVariances));
  const variances = yield* within(0.1, 0.2, decompose(variance, forVariances));
  const energies = shares.map(() => 0);
  for (const [at, map] of nullMaps.entries()) {
    const standard = map.map((value, i) => (variance[i] > 0 ? value / Math.sqrt(factors[i]) : 0));
    const [from, to] = [at, at + 1].map((done) => 0.2 + (0.8 * done) / nullMaps.length);
    (yield* within(from, to, decompose(standard, geometry))).forEach((band, index) => {
      for (let i = 0; i < band.length; i++) energies[index] += shares[index][i] * band[i] * band[i];
    });
  }
  const weights = shares.map((band) => band.map((share) => share * share));
  const gainOf = (energy: number, index: number): number =>
    Math.max(energy / nullMaps.length / weights[index].reduce((a, b) => a + b), LEAST_GAIN) || 1;
  return { variances, weights, gains: energies.map(gainOf) };
}

/** The variance of a pixel of the null maps, which is 1 if the model of time is right. */
export function totalGain({ gains, variances }: Noise): number {
  const counts = variances.map(({ length }) => length);
  return sum(gains.map((gain, index) => gain * counts[index])) / sum(counts);
}

/** A prior for each of a map's detail subbands. */
export function* fitMixtures(geometry: Geometry, noise: Noise, map: Float32Array, rounds: number): Work<Mixture[]> {
  const details = (yield* decompose(map, geometry)).slice(0, -1);
  return details.map((band, index) => {
    const [variances, gain] = [noise.variances[index], noise.gains[index]];
    const powers = band.map((detail, i) => (variances[i] > 0 ? (detail * detail) / (gain * variances[i]) : 0));
    return fitMixture(powers, noise.weights[index], rounds);
  });
}

import { DenoiseError } from '../../errors.js';
import { PATCH, thinCopies } from '../../patches/matching.js';
import type { Plan, Problem } from '../method.js';
import { cosineBasis, splineBasis } from './bases.js';
import { bandNoise, coarseNoise, coefficientNoise } from './noise.js';
import { bm3dPlan, COARSE_FACTOR } from './plan.js';
import type { Stage } from './stage.js';

export interface Bm3dSettings {
  readonly searchRadius: number;
  readonly step: number;
  /** The size of a group in each stage that is to run: hard thresholding, then Wiener filtering. */
  readonly groups: readonly number[];
  /** Factors on white noise in each stage. */
  readonly white: readonly [number, number];
  /**
   * Factors on correlated noise in each stage. Overlapping patches share such noise, so a group gathers more of it
   * than one patch's spectrum suggests.
   */
  readonly correlated: readonly [number, number];
  /** The share of the coarsest noise, in luma and in chroma, to remove at a reduced scale. Absent: none. */
  readonly coarse?: readonly [number, number];
}

const THRESHOLD = 2.7;

export function planBm3d(
  { searchRadius, step, groups, white, correlated, coarse }: Bm3dSettings,
  problem: Problem,
): Plan | undefined {
  if (problem.size[2] > 1) throw new DenoiseError('unsupported', 'bm3d takes images, not volumes. Use wavelet().');
  const { level } = problem;
  if (level === 0) return undefined;
  const noise = bandNoise(problem);
  const factors = (problem.scales ? correlated : white).map((factor) => factor * Math.sqrt(thinCopies(problem.size)));

  // The paper's limits on a match are mean squared differences on a scale of 0 to 255.
  const greyLevel = Math.min(Math.max(problem.peak / level, 1) / 255, 1e3);
  const limits = 1 / greyLevel > 40 ? [25000, 3500] : [3000, 400];
  const fine = groups.map((group, at): Stage => ({
    matching: { group, step, searchRadius, bands: 1, limit: limits[at] * (PATCH * greyLevel) ** 2 },
    // A spectrum says what the noise is in cosines, so correlated noise has them in both stages.
    basis: at === 0 && !problem.scales ? splineBasis() : cosineBasis(),
    noise: coefficientNoise(noise, factors[at]),
    threshold: at === 0 ? THRESHOLD : undefined,
  }));
  const reduced = coarse && {
    ...fine[0],
    matching: { ...fine[0].matching, step: 4, searchRadius: 3 },
    noise: coarseNoise(noise, (factors[0] * coarse[0]) / COARSE_FACTOR, (factors[0] * coarse[1]) / COARSE_FACTOR),
  };
  return bm3dPlan(noise.basis, fine, reduced ? [reduced] : []);
}

/** The method's usual settings. The factors on the noise are ours, fitted to training images. */
export const PUBLISHED: Bm3dSettings = {
  searchRadius: 19,
  step: 3,
  groups: [16, 32],
  white: [1, 0.8],
  correlated: [1.8, 2.3],
};

import { PATCH, thinCopies } from '../../patches/matching.js';
import { bandNoise, coefficientNoise } from '../band-noise.js';
import { refuseVolumes, type Plan, type Problem } from '../method.js';
import { cosineBasis, splineBasis } from './bases.js';
import { bm3dPlan } from './plan.js';
import type { Stage } from './stage.js';

export interface Bm3dSettings {
  /** One for each level of the pyramid, from full size down. */
  readonly searchRadii: readonly number[];
  readonly step: number;
  /** The size of a group in each stage that is to run: hard thresholding, then Wiener filtering. */
  readonly groups: readonly number[];
}

export const PUBLISHED: Bm3dSettings = { searchRadii: [19], step: 3, groups: [16, 32] };

const THRESHOLD = 2.7;
/** A factor on white noise in a single band, which gains about 0.1 dB on training images. Colour gains nothing. */
const GREY = 0.95;

export function planBm3d({ searchRadii, step, groups }: Bm3dSettings, problem: Problem): Plan | undefined {
  const { size, scales } = problem;
  refuseVolumes('bm3d', size);
  if (problem.level === 0) return undefined;
  const noise = bandNoise(problem);
  const factor = (!scales && problem.sigma.length === 1 ? GREY : 1) * Math.sqrt(thinCopies(size));
  const cosines = cosineBasis();
  // A spectrum says what the noise is in cosines, so correlated noise has them in both stages.
  const bases = [scales ? cosines : splineBasis(), cosines];
  const radii = searchRadii.filter((_, level) => level === 0 || Math.min(size[0], size[1]) >= PATCH * 2 ** level);
  const pyramid = radii.map((searchRadius, level) =>
    groups.map((group, at): Stage => ({
      matching: { group, step, searchRadius, bands: 1 },
      basis: bases[at],
      noise: coefficientNoise(noise, factor, level),
      threshold: at === 0 ? THRESHOLD : undefined,
    })),
  );
  return bm3dPlan(noise.basis, pyramid);
}

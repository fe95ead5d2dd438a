import { createBasis, type Basis } from '../../raster/colour.js';
import { LEAST_SIGMA, whiteSigmas } from '../common/band-noise.js';
import type { Problem } from '../method.js';

/** To bands whose noise has a deviation of 1, with luma first. Copies of one band put all their noise into luma. */
export function whitening(problem: Problem): Basis {
  const copies = problem.greyAsRgb ? Math.sqrt(3) : 1;
  const sigmas = whiteSigmas(problem).map((value) => copies * Math.max(value || problem.level, LEAST_SIGMA));
  return createBasis(
    sigmas.map((value) => 1 / value),
    1,
  );
}

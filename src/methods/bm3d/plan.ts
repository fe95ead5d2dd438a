import { sum } from '../../math/statistics.js';
import { PATCH, reachOf, thinCopies } from '../../patches/matching.js';
import { bandNoise, coefficientNoise } from '../common/band-noise.js';
import { inFrame } from '../common/in-frame.js';
import { refuseVolumes, type Plan, type Problem } from '../method.js';
import { cosineBasis, splineBasis } from './bases.js';
import { runStages } from './cpu.js';
import { recordStages } from './gpu.js';
import type { Bm3dOptions } from './options.js';
import type { Stage } from './stage.js';

const THRESHOLD = 2.7;

/**
 * The paper's limit on a match in the second stage, for white noise in grey: a root mean square difference of 20 in 255.
 * The paper raises it for strong noise, so here it follows the noise above 25. The band is in deviations of its noise.
 */
function wienerLimit({ sigma, scales, peak }: Problem): number | undefined {
  if (scales || sigma.length > 1) return undefined;
  return (PATCH * 20 * Math.max(peak / 255 / sigma[0], 1 / 25)) ** 2;
}

export function planBm3d(options: Bm3dOptions, problem: Problem): Plan | undefined {
  const { searchRadius = 19, step = 3, groupSize = 32, stages: count = 2 } = options;
  const { size, scales } = problem;
  refuseVolumes('bm3d', size);
  if (problem.level === 0) return undefined;
  const bands = bandNoise(problem);
  const noise = coefficientNoise(bands, Math.sqrt(thinCopies(size)), 0);
  const search = { step, searchRadius, bands: 1 };
  const cosines = cosineBasis();
  const stages: Stage[] = [
    // A spectrum says what the noise is in cosines, so correlated noise has them in both stages.
    {
      matching: { ...search, group: groupSize / 2 },
      basis: scales ? cosines : splineBasis(),
      noise,
      threshold: THRESHOLD,
    },
    { matching: { ...search, group: groupSize, limit: wienerLimit(problem) }, basis: cosines, noise },
  ].slice(0, count);
  const reach = sum(stages.map(({ matching }) => reachOf(matching)));
  return {
    reach: [reach, reach, 0],
    alignment: [step, step, 1],
    ...inFrame(
      bands.basis,
      (noisy) => runStages(noisy, stages),
      (program, noisy) => recordStages(program, noisy, stages),
    ),
  };
}

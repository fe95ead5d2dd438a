// The low-rank step in turn with a prior. It is apart from the factory, whose default prior brings weights into a bundle.
import { remap } from '../../graph/channels.js';
import { combine } from '../../graph/pointwise.js';
import type { Node } from '../../graph/node.js';
import { PATCH } from '../../patches/matching.js';
import { perAxis } from '../../raster/raster.js';
import { commonAlignment, hooksOf, preludeOf } from '../common/compose.js';
import { applyPlan, formsOf } from '../common/graphs.js';
import { filterGroups, LEAST_SIDE, matchGroups } from '../low-rank/groups.js';
import { whitening } from '../low-rank/whitening.js';
import { refuseVolumes, type Method, type Plan, type Problem } from '../method.js';

type Settings = Partial<Record<'searchRadius' | 'step' | 'groupSize' | 'iterations', number>>;

/** The paper's μ₀τ², and the cut. Its own constants conflict, so these are fitted to training images. */
const FIRST_PENALTY = 5;
const GROWTH = 1.1;
const CUT = 0.85;

/** The same data, with so much of its noise. */
function quieter(problem: Problem, share: number): Problem {
  const scaled = (values: readonly number[]): number[] => values.map((value) => share * value);
  const { sigma, level, scales, strength } = problem;
  return {
    ...problem,
    sigma: scaled(sigma),
    level: share * level,
    scales: scales?.map(scaled),
    strength: share * strength,
  };
}

function planQuaternion(prior: Method, options: Settings, problem: Problem): Plan | undefined {
  const { searchRadius = 16, step = 4, groupSize = 16, iterations = 1 } = options;
  refuseVolumes('quaternion', problem.size);
  const opening = prior.plan(problem);
  if (!opening || problem.level === 0) return undefined;
  if (Math.min(problem.size[0], problem.size[1]) < LEAST_SIDE) return { name: prior.name, ...opening };
  // The noisy data's share of each matrix that is shrunk, and so the share of the noise that is left.
  const shares = Array.from({ length: iterations }, (_, at) => 2 / (2 + FIRST_PENALTY * GROWTH ** at));
  const later = shares.map((share) => prior.plan(quieter(problem, share)));
  const plans = [opening, ...later].filter((plan) => plan !== undefined);
  const basis = whitening(problem);
  const groupReach = iterations * (2 * searchRadius + PATCH);
  return {
    reach: perAxis((axis) => plans.reduce((total, { reach }) => total + reach[axis], axis < 2 ? groupReach : 0)),
    alignment: commonAlignment([[step, step, 1], ...plans.map(({ alignment }) => alignment)]),
    ...preludeOf(plans),
    ...formsOf({
      build(noisy, tile) {
        let estimate = applyPlan(opening, noisy, tile);
        // The paper's Λ / μ.
        let dual: Node | undefined;
        shares.forEach((share, at) => {
          const matches = matchGroups(remap(estimate, basis.forward), {
            group: groupSize,
            step,
            searchRadius,
            bands: 1,
          });
          const target = dual ? combine(1, estimate, -1, dual) : estimate;
          const blend = remap(combine(share, noisy, 1 - share, target), basis.forward);
          const filter = { parts: 4, penalty: 'laplace', gamma: 0.02, cut: CUT * share } as const;
          const lowRank = remap(filterGroups(blend, blend, matches, filter), basis.inverse);
          const shown = dual ? combine(1, lowRank, 1, dual) : lowRank;
          estimate = applyPlan(later[at], shown, tile);
          dual = combine(1 / GROWTH, shown, -1 / GROWTH, estimate);
        });
        return [estimate];
      },
    }),
  };
}

export function quaternionWith(prior: Method, settings: Settings = {}): Method {
  return { name: 'quaternion', ...hooksOf([prior]), plan: (problem) => planQuaternion(prior, settings, problem) };
}

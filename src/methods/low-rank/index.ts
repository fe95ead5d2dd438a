import { remap } from '../../graph/channels.js';
import { combine } from '../../graph/pointwise.js';
import { checkOptions, integer, rule, type Rules } from '../../options.js';
import { MAX_SEARCH_RADIUS, PATCH } from '../../patches/matching.js';
import { formsOf } from '../common/graphs.js';
import { refuseVolumes, type Method, type Plan, type Problem } from '../method.js';
import { planNlmInstead } from '../nlm/instead.js';
import { filterGroups, LEAST_SIDE, matchGroups, MOST_STEP } from './groups.js';
import { whitening } from './whitening.js';

/** Options for `lowRank`. */
export interface LowRankOptions {
  /** How far to look for like patches. From 1 to 22. @default 22 */
  searchRadius?: number;
  /** The distance between reference patches; time falls with its square. From 1 to 5. @default 3 */
  step?: number;
  /** The patches in a group: 8, 16, 24 or 32. @default 32 */
  groupSize?: number;
  /** How often the groups are filtered. From 1 to 16. @default 6 */
  iterations?: number;
}

/** @internal */
export const LOW_RANK_RULES: Rules<LowRankOptions> = {
  searchRadius: integer(1, MAX_SEARCH_RADIUS),
  step: integer(1, MOST_STEP),
  groupSize: rule('8, 16, 24 or 32', (value) => [8, 16, 24, 32].includes(value as number)),
  iterations: integer(1, 16),
};

/** The first pass's cut, if it is alone and if it is not. Like the next, they are fitted to training images. */
const FIRST_CUTS = { only: 1, leading: 0.76 };

/** For a later pass, from 0 for the second to 1 for the last: the share of the removed noise that it puts back, and its cut. */
const laterPass = (along: number): [feedback: number, cut: number] => [0.09 + 0.11 * along, 0.355 + 0.105 * along];

function planLowRank(options: LowRankOptions, problem: Problem): Plan | undefined {
  const { searchRadius = 22, step = 3, groupSize = 32, iterations = 6 } = options;
  refuseVolumes('low-rank', problem.size);
  if (problem.level === 0) return undefined;
  if (Math.min(problem.size[0], problem.size[1]) < LEAST_SIDE) return planNlmInstead(problem);
  const basis = whitening(problem);
  const matching = { group: groupSize, step, searchRadius, bands: 1 };
  const reach = iterations * (2 * searchRadius + PATCH);
  return {
    reach: [reach, reach, 0],
    alignment: [step, step, 1],
    ...formsOf({
      build(input) {
        const noisy = remap(input, basis.forward);
        let estimate = noisy;
        for (let pass = 0; pass < iterations; pass++) {
          const [feedback, laterCut] = laterPass(iterations > 2 ? (pass - 1) / (iterations - 2) : 1);
          const source = pass === 0 ? noisy : combine(1 - feedback, estimate, feedback, noisy);
          // A grid that moves gains as much as a finer one, at no cost.
          const shift = [pass % step, (pass + Math.floor(pass / step)) % step];
          const matches = matchGroups(source, { ...matching, shift });
          const cut = pass > 0 ? laterCut : iterations > 1 ? FIRST_CUTS.leading : FIRST_CUTS.only;
          estimate = filterGroups(source, noisy, matches, { parts: 1, penalty: 'weighted', cut });
        }
        return [remap(estimate, basis.inverse)];
      },
    }),
  };
}

/**
 * Weighted nuclear norm minimisation (WNNM): like patches are stacked, and the small singular values of each stack are
 * shrunk the most. Takes images. It is slow, and at its best on repeating structure.
 *
 * @example
 * await denoise(picture, { method: lowRank(), sigma: 25 });
 */
export function lowRank(options: LowRankOptions = {}): Method {
  const checked = checkOptions('lowRank', options, LOW_RANK_RULES);
  return { name: 'low-rank', plan: (problem) => planLowRank(checked, problem) };
}

import shader from '../../../shaders/methods/fuse/sure.wgsl';
import { DenoiseError } from '../../errors.js';
import { blurMean } from '../../graph/blur.js';
import { remap } from '../../graph/channels.js';
import { areaOf, type Node } from '../../graph/node.js';
import { combine, multiply, perSample } from '../../graph/pointwise.js';
import { noise } from '../../graph/sources.js';
import { gaussianWindow } from '../../math/window.js';
import { checkOptions, fraction, integer, nonNegative, type Rules } from '../../options.js';
import { createBasis } from '../../raster/colour.js';
import { perAxis, type Size } from '../../raster/raster.js';
import { commonAlignment, hooksOf, preludeOf } from '../common/compose.js';
import { applyPlan, formsOf } from '../common/graphs.js';
import { methodRule, type Method, type Plan, type Problem } from '../method.js';

/** Options for `fuse`. */
export interface FuseOptions {
  /**
   * The first method's share, from 0 to 1. Without it, the share is chosen for each region by Stein's unbiased risk
   * estimate, which runs both methods twice. That needs white noise in an image or a signal; other data takes 0.5.
   */
  share?: number;
  /** The paper's λ: the weight of the noisy data, against 1 for the two results. @default 0.01 */
  noisyWeight?: number;
  /** Picks the probe of the risk estimate. @default 0 */
  seed?: number;
}

/** @internal */
export const FUSE_RULES: Rules<FuseOptions> = { share: fraction, noisyWeight: nonNegative, seed: integer(0, 2 ** 31) };

/** The probe, over the noise. A smaller one would be drowned by the patch matches that it happens to flip. */
const NUDGE = 0.15;
const REGION = { radius: 64, deviation: 28 };
/** One sample's variance of the estimated lead, over that of the weights that we expect. */
const DOUBT = 0.7;

/**
 * With d = a − b, the best share of a is ½ + ⟨clean − mean, d⟩ / ‖d‖². By Stein's lemma ⟨clean, d⟩ is expected to be
 * ⟨noisy, d⟩ − σ² div d, and a random probe measures the divergence (Ramani, Blu and Unser). Returns that step along d.
 */
function sureStep(
  { sigma, strength, level, size, greyAsRgb }: Problem,
  [noisy, mean, difference]: Node[],
  differenceOf: (input: Node) => Node,
  [corner, seed]: [Size, number],
): Node {
  const deviations = sigma.map((value) => value / strength);
  const colouring = greyAsRgb ? deviations.flatMap((value) => [value, 0, 0]) : createBasis(deviations).forward;
  const probe = remap(noise(noisy, corner, seed), colouring);
  const response = combine(1 / NUDGE, differenceOf(combine(1, noisy, NUDGE, probe)), -1 / NUDGE, difference);
  const gain = combine(1, multiply(combine(1, noisy, -1, mean), difference), -1, multiply(probe, response));
  const window = gaussianWindow(REGION.radius, REGION.deviation);
  const [lead, energy] = [gain, multiply(difference, difference)].map((each) => blurMean(each, window));
  const span = 2 * Math.sqrt(Math.PI) * REGION.deviation;
  const samples = Math.min(size[0], span) * Math.min(size[1], span) * (greyAsRgb ? 1 : sigma.length);
  // Where the two hardly differ the estimate is mostly noise, and is drawn towards ½.
  const doubt = Math.max((DOUBT * (level / strength) ** 4) / samples, 1e-30);
  return perSample(
    { shader, params: { doubt, area: areaOf(noisy) } },
    { difference, lead, energy },
    (d, ahead, square) => d * Math.min(Math.max((ahead * square) / (square * square + doubt), -0.5), 0.5),
  );
}

function planFusion(
  methods: Method[],
  { share: given, noisyWeight: lambda = 0.01, seed = 0 }: FuseOptions,
  problem: Problem,
): Plan | undefined {
  const [first, second] = methods.map((method) => method.plan(problem));
  const plans = [first, second].filter((plan) => plan !== undefined);
  if (plans.length === 0) return undefined;
  const isWhite = !(problem.scales || problem.noise.photons || methods[0].absolute) && problem.size[2] === 1;
  const choosing = given === undefined && isWhite;
  const share = given ?? 0.5;
  return {
    reach: perAxis(
      (axis) => Math.max(...plans.map(({ reach }) => reach[axis])) + (choosing && axis < 2 ? REGION.radius : 0),
    ),
    alignment: commonAlignment(plans.map(({ alignment }) => alignment)),
    ...preludeOf(plans),
    ...formsOf({
      build(noisy, tile) {
        const both = (input: Node): Node[] => [first, second].map((plan) => applyPlan(plan, input, tile));
        const less = ([a, b]: Node[]): Node => combine(1, a, -1, b);
        const [a, b] = both(noisy);
        const mean = combine(share / (1 + lambda), a, (1 - share) / (1 + lambda), b);
        const fused = combine(1, mean, lambda / (1 + lambda), noisy);
        if (!choosing) return [fused];
        const step = sureStep(problem, [noisy, combine(0.5, a, 0.5, b), less([a, b])], (input) => less(both(input)), [
          tile.window.corner,
          seed,
        ]);
        return [combine(1, fused, 1 / (1 + lambda), step)];
      },
    }),
  };
}

/**
 * Blends the results of two methods, after Wen, Li, Li and Bresler. Two that are about as good as each other and err
 * differently, such as a network and a nonlocal filter, give a blend that beats both.
 *
 * @example
 * await denoise(photo, { method: fuse(cnn(), lowRank()) });
 */
export function fuse(first: Method, second: Method, options: FuseOptions = {}): Method {
  checkOptions('fuse', { first, second }, { first: methodRule, second: methodRule }, ['first', 'second']);
  const checked = checkOptions('fuse', options, FUSE_RULES);
  if (!first.absolute !== !second.absolute)
    throw new DenoiseError('invalid-option', `fuse: ${first.name} and ${second.name} assume different kinds of noise.`);
  return {
    name: 'fuse',
    absolute: first.absolute,
    ...hooksOf([first, second]),
    plan: (problem) => planFusion([first, second], checked, problem),
  };
}

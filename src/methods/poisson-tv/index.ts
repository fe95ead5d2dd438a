import { DenoiseError } from '../../errors.js';
import {
  boolean,
  checkOptions,
  integer,
  isObject,
  nonNegative,
  oneOf,
  positive,
  rule,
  type Rules,
} from '../../options.js';
import { toRaster, type Raster, type Samples } from '../../raster/raster.js';
import { measureCounts } from '../common/counts.js';
import { refuseVolumes, type Method, type Plan, type Problem } from '../method.js';
import { restoreCpu } from './cpu.js';
import { fullFinish, meanFinish } from './finish.js';
import { restoreGpu } from './gpu.js';
import { REGULARISERS, transferOf, type Model } from './model.js';
import { criterionOf, RULE_NAMES } from './rules.js';

/** Options for `poissonTv`. */
export interface PoissonTvOptions {
  /** Total variation; that of the Hessian, for smooth scenes; or the generalised form, which has both. @default 'tv' */
  regularizer?: 'tv' | 'tv2' | 'tgv2';
  /**
   * The weight of the data: more smooths less. `strength` divides it.
   * @default from the typical count for `'tv'` on an image with no `blur`; else by `rule`
   */
  mu?: number;
  /**
   * How μ is chosen: by approximate, quadratic or nearly exact discrepancy, or by whiteness. `-m` and `-mb` leave out empty
   * pixels, and `-mu` allows for that. @default where one is needed, 'qdp-mu' up to a peak of about 3 counts, and 'wp-mu' above
   */
  rule?: 'adp' | 'adp-m' | 'qdp' | 'qdp-mb' | 'qdp-mu' | 'nedp' | 'nedp-mb' | 'nedp-mu' | 'wp' | 'wp-mb' | 'wp-mu';
  /** For the `nedp` rules: the divergence's exact mean, or the paper's fits to it. @default 'exact' */
  expectation?: 'exact' | 'fitted';
  /** The point spread function to undo, of one channel and centred on its middle sample. It is scaled to sum to 1. */
  blur?: Raster | Samples;
  /** Counts in each pixel that are not from the scene. They are left out of the result. @default 0 */
  background?: number;
  /** The weight of `'tgv2'`'s first differences. @default 0.8 */
  alpha0?: number;
  /** That of its second differences. @default 0.3 */
  alpha1?: number;
  /** At the final μ. Each of the sixteen that a rule tries gets a quarter as many. From 1 to 5,000. @default 100 */
  iterations?: number;
  /**
   * Restores the mean, which the true minimum lowers, most of all in shadows. With no `blur` an image gets back its local
   * mean too. `false` gives the minimum itself. @default true
   */
  keepMean?: boolean;
}

/** @internal */
export const POISSON_TV_RULES: Rules<PoissonTvOptions> = {
  regularizer: oneOf(...REGULARISERS),
  mu: positive,
  rule: oneOf(...RULE_NAMES),
  expectation: oneOf('exact', 'fitted'),
  blur: rule('a raster', isObject),
  background: nonNegative,
  alpha0: positive,
  alpha1: positive,
  iterations: integer(1, 5000),
  keepMean: boolean,
};

/** The search runs down from the first μ, times the root of the typical count. */
const [FIRST_MU, STEPS, RATIO] = [60, 16, 1.45];
/** The penalty, over the root of the typical count. Found to converge fastest on training images. */
const PENALTY = 2;
/** A peak of 3 counts, as the brightest of many noisy blocks shows it. */
const LOW_PEAK = 4.5;

/**
 * μ for denoising alone, by the root of the typical count. It is fitted to training photographs, where the paper's rules,
 * made for deblurring, leave specks. It smooths more than would be best if no texture were given back afterwards.
 */
const denoisingMu = (root: number): number => root * Math.min(0.4 * root ** 0.27, 1.25);

function refuse(problem: string): never {
  throw new DenoiseError('invalid-option', `poissonTv: ${problem}.`);
}

function checkBlur(given: Raster | Samples): Raster {
  const blur = toRaster(given);
  const total = Float64Array.from(blur.data).reduce((a, b) => a + b);
  if (blur.channels > 1 || (blur.depth ?? 1) > 1 || !(total > 0 && total < Infinity))
    refuse('blur must be one plane of finite values, with a sum above 0');
  return blur;
}

function plan(
  options: PoissonTvOptions,
  blur: Raster | undefined,
  { size, noise, level, peak, unit, strength }: Problem,
): Plan | undefined {
  refuseVolumes('poissonTv', size);
  const {
    regularizer = 'tv',
    mu,
    expectation = 'exact',
    background = 0,
    alpha0 = 0.8,
    alpha1 = 0.3,
    iterations = 100,
    keepMean = true,
  } = options;
  if (level === 0) return undefined;
  const { rule: name = peak * unit <= LOW_PEAK ? 'qdp-mu' : 'wp-mu' } = options;
  const isDenoising = !blur && Math.min(size[0], size[1]) > 1;
  const byCount = isDenoising && keepMean && regularizer === 'tv' && mu === undefined && !options.rule;
  const criterion = mu === undefined && !byCount ? criterionOf(name, expectation) : undefined;
  const details = { rule: criterion ? name : null, mu: [] as number[], atEdge: [] as boolean[] };
  const model: Model = {
    order: REGULARISERS.indexOf(regularizer),
    weights: regularizer === 'tgv2' ? [alpha0, alpha1] : [1, 0],
    background,
    transfer: blur && transferOf(blur, size[0], size[1]),
    channels: noise.sigma.map((sigma) => {
      const root = Math.max(sigma, 0.5);
      const finish = byCount
        ? fullFinish(root, background / unit, strength ** 2 / unit)
        : meanFinish(root, background / unit);
      return {
        penalty: PENALTY / (sigma || 1),
        mu: mu ?? (byCount ? denoisingMu(root) : FIRST_MU * (sigma || 1)),
        criterion,
        finish: isDenoising && keepMean ? finish : undefined,
      };
    }),
    search: { steps: STEPS, ratio: RATIO, iterations: Math.ceil(iterations / 4) },
    iterations,
    keepMean,
    unit,
    easing: 1 / strength,
    report: (channel, chosen, atEdge) => void ([details.mu[channel], details.atEdge[channel]] = [chosen, atEdge]),
  };
  return {
    details,
    // Every pixel depends on every other.
    reach: size,
    alignment: [1, 1, 1],
    cpu: (input) => restoreCpu(input, model),
    gpu: (program, input) => restoreGpu(program, input, model),
  };
}

/**
 * Restores photon counts, blurred or not, by total variation. Its weight μ follows the typical count, or for deblurring
 * one of the rules of Bevilacqua, Lanza, Pragliola and Sgallari, and the result's `details` give `rule`, and `mu` and `atEdge` for each channel.
 * Takes signals and images of whole counts. Borders wrap round, and it is not cut into tiles.
 *
 * @example
 * const { image, details } = await denoise(counts, { method: poissonTv({ blur: psf, background: 0.1 }) });
 */
export function poissonTv(options: PoissonTvOptions = {}): Method {
  const checked = checkOptions('poissonTv', options, POISSON_TV_RULES);
  if (checked.mu && checked.rule) refuse('give mu or rule, not both');
  const blur = checked.blur && checkBlur(checked.blur);
  return {
    name: 'poisson-tv',
    absolute: true,
    measure: measureCounts('poissonTv'),
    plan: (problem) => plan(checked, blur, problem),
  };
}

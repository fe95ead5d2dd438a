import { DenoiseError } from '../../errors.js';
import { totalSigma } from '../../noise/model.js';
import { estimateWhiteNoise } from '../../noise/white.js';
import { boolean, checkOptions, integer, oneOf, positive, rule, type Rule, type Rules } from '../../options.js';
import { MAX_PATCH_RADIUS } from '../../patches/shifts.js';
import { perAxis, volumeOf, type Size } from '../../raster/raster.js';
import { finish } from '../../work.js';
import { guideRule, openGuide, type Guide } from '../common/guide.js';
import type { Method, Plan, Problem } from '../method.js';
import { fromentParameters } from './froment.js';
import { nlmPlan } from './plan.js';
import { tunedParameters } from './tuned.js';

type Radius = number | readonly [x: number, y: number, z?: number];

/** Options for `nlm`. */
export interface NlmOptions {
  /**
   * `'froment'` is the method of Froment's paper with its parameter tables. `'tuned'` is our own, and scores higher.
   * Any other option overrides what the preset would choose.
   * @default 'tuned'
   */
  preset?: 'tuned' | 'froment';
  /** Patches are 2 × patchRadius + 1 pixels wide. From 0 to 10, or one each for x, y and z. */
  patchRadius?: Radius;
  /** Each pixel is compared with those up to this far away. From 0 to 50; or one each for x, y and z. Time grows with the window. */
  searchRadius?: Radius;
  /** How different two patches may be and still be averaged, in the data's own units. `strength` scales it. */
  h?: number;
  /** How the pixels of a patch count. @default 'gaussian' when tuned, 'flat' for 'froment' */
  kernel?: 'flat' | 'gaussian';
  /** The Gaussian kernel's standard deviation in pixels: the paper's a. */
  kernelSigma?: number;
  /** Images to take the weights from, such as albedo and normals. List the data among them for it to have a say too. */
  guide?: Guide;
  /** Takes out the bias of Rician noise, as in MRI magnitudes. `sigma` is then that of the complex parts. @default false */
  rician?: boolean;
}

function radiusRule(most: number): Rule {
  const { expected, accepts } = integer(0, most);
  return rule(
    `${expected}, or one for each axis`,
    (value) => accepts(value) || (Array.isArray(value) && value.length >> 1 === 1 && value.every(accepts)),
  );
}

/** @internal */
export const NLM_RULES: Rules<NlmOptions> = {
  preset: /* @__PURE__ */ oneOf('tuned', 'froment'),
  patchRadius: /* @__PURE__ */ radiusRule(MAX_PATCH_RADIUS),
  searchRadius: /* @__PURE__ */ radiusRule(50),
  h: positive,
  kernel: /* @__PURE__ */ oneOf('flat', 'gaussian'),
  kernelSigma: positive,
  guide: guideRule,
  rician: boolean,
};

/** Software adapters end a longer loop over shifts. */
const MOST_SHIFTS = 50_000;
/** Pixels are worth averaging if their guide foretells a difference of less than this share of the noise. */
const GUIDE_TOLERANCE = 0.3;

const along = (radius: Radius | undefined, axis: number): number | undefined =>
  typeof radius === 'object' ? (radius[axis] ?? 0) : radius;

function plan(
  options: NlmOptions,
  { size, sigma, level, scales, peak, unit, strength, greyAsRgb }: Problem,
): Plan | undefined {
  const noisy = sigma.filter((value) => value > 0);
  if (level === 0 && options.h === undefined) return undefined;
  const sigma255 = level === 0 ? 0 : (255 * level) / peak;
  const froment = options.preset === 'froment';
  const bands = greyAsRgb ? 1 : noisy.length || sigma.length;
  let guideNoise = 0;
  const guide =
    options.guide &&
    openGuide(options.guide, size, (raster, span) => {
      const own = finish(estimateWhiteNoise(raster)).sigma;
      const scale = Math.hypot(Math.max(...own), (GUIDE_TOLERANCE * level * span) / peak || 0);
      for (const each of own) guideNoise += (each / scale) ** 2 || 0;
      return scale;
    });
  // Patches only blur what a clean guide says.
  const patchRadius = options.patchRadius ?? (guide && guideNoise < guide.bands / 2 ? 0 : undefined);
  const given = [patchRadius, options.searchRadius];
  const spans = size.map(
    (length, axis) =>
      length > 1 && (axis < 2 || !given.some((radius) => along(radius, 2) === 0 && typeof radius === 'object')),
  );
  const axes = spans.filter(Boolean).length || 1;
  const shape = { ...options, patchRadius: along(given[0], 0), searchRadius: along(given[1], 0) };
  const parameters = froment
    ? fromentParameters(sigma255, sigma.length, shape)
    : tunedParameters({ sigma: sigma255, bands, opponent: bands === 3 && sigma.length === 3, axes }, shape);
  const [patch, search] = [parameters.patchRadius, parameters.searchRadius].map((usual, at): Size =>
    perAxis((axis) =>
      size[axis] > 1 || (at === 0 && axis < 2) ? (along(given[at], axis) ?? (axis < 2 || spans[2] ? usual : 0)) : 0,
    ),
  );
  if (volumeOf(perAxis((axis) => 2 * search[axis] + 1)) > MOST_SHIFTS)
    throw new DenoiseError(
      'invalid-option',
      `nlm: a search window may hold ${MOST_SHIFTS} shifts. Lower searchRadius.`,
    );

  // The tuned preset matches mostly on luma, where a camera's noise is loudest.
  const matched = scales && parameters.chromaWeight ? Math.max(totalSigma(scales[0]), level) : level;
  // With no noise there is only h to go by, and the terms in σ vanish.
  const floored = Math.max(matched, 1e-9);
  if (options.h !== undefined) parameters.h = (options.h * strength) / unit / floored;
  // A band far cleaner than the rest would veto every match, so its say in the distance is capped.
  const gains = sigma.map((value) => (froment || level === 0 ? 1 : value && Math.min(level / value, 4)));
  return nlmPlan(parameters, floored, gains, {
    patch,
    search,
    guide,
    guideNoise,
    rician: options.rician ? (level / strength) ** 2 : 0,
  });
}

/**
 * Non-local means: each pixel becomes an average of nearby pixels whose surroundings look alike.
 * Takes signals, images and volumes with any number of channels.
 *
 * @example
 * await denoise(photo, { method: nlm({ searchRadius: 7 }), sigma: 20 });
 */
export function nlm(options: NlmOptions = {}): Method {
  const checked = checkOptions('nlm', options, NLM_RULES);
  if (checked.kernel === 'flat' && checked.kernelSigma !== undefined) {
    throw new DenoiseError('invalid-option', "nlm: kernelSigma applies only to kernel: 'gaussian'.");
  }
  return { name: 'nlm', absolute: checked.rician, plan: (problem) => plan(checked, problem) };
}

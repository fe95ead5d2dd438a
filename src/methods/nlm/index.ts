import { DenoiseError } from '../../errors.js';
import { totalSigma } from '../../noise/model.js';
import { checkOptions, integer, oneOf, positive, type Rules } from '../../options.js';
import { MAX_PATCH_RADIUS } from '../../patches/shifts.js';
import type { Method, Plan, Problem } from '../method.js';
import { fromentParameters } from './froment.js';
import { nlmPlan } from './plan.js';
import { tunedParameters } from './tuned.js';

export interface NlmOptions {
  /**
   * `'froment'` is the method of Froment's paper with its parameter tables. `'tuned'` is our own, and scores higher.
   * Any other option overrides what the preset would choose.
   * @default 'tuned'
   */
  preset?: 'tuned' | 'froment';
  /** Patches are 2 × patchRadius + 1 pixels wide. From 0 to 10. */
  patchRadius?: number;
  /** Each pixel is compared with those up to this far away. From 0 to 50; time grows with its square. */
  searchRadius?: number;
  /** How different two patches may be and still be averaged, in the data's own units. `strength` scales it. */
  h?: number;
  /** How the pixels of a patch count. @default 'gaussian' when tuned, 'flat' for 'froment' */
  kernel?: 'flat' | 'gaussian';
  /** The Gaussian kernel's standard deviation in pixels: the paper's a. */
  kernelSigma?: number;
}

/** @internal */
export const NLM_RULES: Rules<NlmOptions> = {
  preset: /* @__PURE__ */ oneOf('tuned', 'froment'),
  patchRadius: /* @__PURE__ */ integer(0, MAX_PATCH_RADIUS),
  searchRadius: /* @__PURE__ */ integer(0, 50),
  h: positive,
  kernel: /* @__PURE__ */ oneOf('flat', 'gaussian'),
  kernelSigma: positive,
};

function plan(
  options: NlmOptions,
  { size, sigma, level, scales, peak, unit, strength, greyAsRgb }: Problem,
): Plan | undefined {
  if (size[2] > 1) {
    throw new DenoiseError('unsupported', 'nlm takes images and signals, not volumes. Denoise each slice by itself.');
  }
  const noisy = sigma.filter((value) => value > 0);
  if (level === 0 && options.h === undefined) return undefined;
  const sigma255 = level === 0 ? 0 : (255 * level) / peak;
  const froment = options.preset === 'froment';
  const bands = greyAsRgb ? 1 : noisy.length || sigma.length;
  const axes = size[0] > 1 && size[1] > 1 ? 2 : 1;
  const parameters = froment
    ? fromentParameters(sigma255, sigma.length, options)
    : tunedParameters({ sigma: sigma255, bands, opponent: bands === 3 && sigma.length === 3, axes }, options);

  // The tuned preset matches mostly on luma, where a camera's noise is loudest.
  const matched = scales && parameters.chromaWeight ? Math.max(totalSigma(scales[0]), level) : level;
  // With no noise there is only h to go by, and the terms in σ vanish.
  const floored = Math.max(matched, 1e-9);
  if (options.h !== undefined) parameters.h = (options.h * strength) / unit / floored;
  // A band far cleaner than the rest would veto every match, so its say in the distance is capped.
  const gains = sigma.map((value) => (froment || level === 0 ? 1 : value && Math.min(level / value, 4)));
  return nlmPlan(parameters, floored, gains);
}

/**
 * Non-local means: each pixel becomes an average of nearby pixels whose surroundings look alike.
 * Takes signals and images with any number of channels.
 *
 * @example
 * await denoise(photo, { method: nlm({ searchRadius: 7 }), sigma: 20 });
 */
export function nlm(options: NlmOptions = {}): Method {
  const checked = checkOptions('nlm', options, NLM_RULES);
  if (checked.kernel === 'flat' && checked.kernelSigma !== undefined) {
    throw new DenoiseError('invalid-option', "nlm: kernelSigma applies only to kernel: 'gaussian'.");
  }
  return { name: 'nlm', plan: (problem) => plan(checked, problem) };
}

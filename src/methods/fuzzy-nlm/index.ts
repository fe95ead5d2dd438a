import { recordFramed } from '../../ops/frame/gpu.js';
import { checkOptions, integer, nonNegative, positive, type Rules } from '../../options.js';
import { MAX_PATCH_RADIUS } from '../../patches/shifts.js';
import { framed } from '../../ops/frame/cpu.js';
import { perAxis, type Size } from '../../raster/raster.js';
import { refuseVolumes, type Method, type Plan, type Problem } from '../method.js';
import { firstPassCpu, firstPassGpu } from './first-pass.js';
import { passesCpu, passesGpu } from './passes.js';

/** Options for `fuzzyNlm`. */
export interface FuzzyNlmOptions {
  /** How often the weights are found again from the last estimate. More than one seldom helps. From 1 to 8. @default 1 */
  iterations?: number;
  /** From 0 to 10. @default 2 */
  patchRadius?: number;
  /** From 0 to 50. @default 7 */
  searchRadius?: number;
  /** The paper's h, in the data's own units. `strength` scales it. @default 2.74 σ */
  h?: number;
  /** The weight of the distance between patches. @default 0.5 */
  alpha?: number;
  /** The weight of the distance between their means. @default 3 */
  beta?: number;
  /** Weights fall off as a Gaussian of this deviation in pixels, which is the paper's h_s / √2. @default no falloff */
  spatialSigma?: number;
}

/** @internal */
export const FUZZY_NLM_RULES: Rules<FuzzyNlmOptions> = {
  iterations: integer(1, 8),
  patchRadius: integer(0, MAX_PATCH_RADIUS),
  searchRadius: integer(0, 50),
  h: positive,
  alpha: positive,
  beta: nonNegative,
  spatialSigma: positive,
};

function plan(options: FuzzyNlmOptions, { size, sigma, level, unit, strength }: Problem): Plan | undefined {
  refuseVolumes('fuzzyNlm', size);
  if (level === 0) return undefined;
  const { iterations = 1, patchRadius, searchRadius = 7, alpha = 0.5, beta = 3, spatialSigma = Infinity } = options;
  const radius = patchRadius ?? 2;
  const squared = Math.max(options.h === undefined ? 2.74 * level : (options.h * strength) / unit, 1e-7) ** 2;
  // The paper is for grey. Several bands are compared by their mean distance.
  const bands = sigma.length;
  const search = perAxis((axis) => (size[axis] > 1 ? searchRadius : 0));
  const settings = {
    radius,
    search,
    alpha: alpha / bands / squared,
    beta: beta / squared,
    falloff: 0.5 / spatialSigma ** 2,
    variance: (2 * radius + 1) ** 2 * sigma.reduce((total, value) => total + value * value, 0),
  };
  const reach = radius + iterations * searchRadius;
  // Borders repeat the edge sample. The paper's figures need that, since a dark line runs along the edge of its peppers.
  const widen = (inner: Size): Size => perAxis((axis) => inner[axis] + (size[axis] > 1 ? 2 * reach : 0));
  return {
    reach: [reach, reach, 0],
    alignment: [1, 1, 1],
    *cpu(input) {
      const wide = framed(input, widen(input.size), true);
      return framed(
        yield* iterations > 1 ? passesCpu(wide, settings, iterations) : firstPassCpu(wide, settings),
        input.size,
      );
    },
    gpu(program, input) {
      const wide = program.planes(widen(input.size), bands);
      for (let band = 0; band < bands; band++) recordFramed(program, [input, band], [wide, band], true);
      const result =
        iterations > 1 ? passesGpu(program, wide, settings, iterations) : firstPassGpu(program, wide, settings);
      for (let band = 0; band < bands; band++) recordFramed(program, [result, band], [input, band], true);
      return input;
    },
  };
}

/**
 * Li, Zhou, Zhang and Wang's non-local fuzzy means, whose patch distances have the noise's share taken out.
 * Takes signals and images with any number of channels.
 *
 * @example
 * await denoise(scan, { method: fuzzyNlm(), sigma: 50 });
 */
export function fuzzyNlm(options: FuzzyNlmOptions = {}): Method {
  const checked = checkOptions('fuzzyNlm', options, FUZZY_NLM_RULES);
  return { name: 'fuzzy-nlm', plan: (problem) => plan(checked, problem) };
}

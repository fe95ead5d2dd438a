import { DenoiseError } from '../../errors.js';
import { interpolate } from '../../math/interpolate.js';
import { checkOptions } from '../../options.js';
import { measureCounts } from '../common/counts.js';
import { refuseVolumes, type Method } from '../method.js';
import { POISSON_NLM_RULES, type PoissonNlmOptions } from './options.js';
import { planPoissonNlm } from './plan.js';

/** By the typical count: μ over its root, and the deviations of the two Gaussians. Fitted to BSDS500 photographs. */
const RULE = [
  [0.3, 1, 3, 3.5],
  [1, 0.4, 2.2, 1.8],
  [2, 0.1, 1.8, 1.3],
  [4, 0.1, 1.8, 0.9],
  [8, 0.15, 2, 0.7],
  [16, 0.25, 2, 0.58],
  [32, 0.4, 1.7, 0.5],
  [64, 0.6, 1.3, 0.45],
  [256, 1, 1, 0.36],
  [4096, 1.2, 0.8, 0.2],
].map(([count, ...rest]) => [Math.log(count), ...rest]);

function settle(options: PoissonNlmOptions, count: number, strength: number): Required<PoissonNlmOptions> {
  const [relative, kernelSigma, smoothSigma] = [1, 2, 3].map((column) => interpolate(RULE, Math.log(count), column));
  const { mu = relative * Math.sqrt(count || 1), smoothSigma: deviation = smoothSigma } = options;
  return {
    kernel: 'gaussian',
    kernelSigma,
    patchRadius:
      options.kernel === 'flat'
        ? Math.round(1.3 * kernelSigma)
        : options.kernel === 'nested'
          ? Math.ceil(2 * kernelSigma)
          : 4,
    searchRadius: 5,
    smoothSigma,
    smoothRadius: Math.min(Math.ceil(2 * deviation), 10),
    smoothBelow: options.smoothRadius === undefined ? 1e30 : 15,
    keepMean: true,
    ...options,
    mu: Math.min(Math.max(mu * strength ** 2, 1e-9), 1e12),
  };
}

/**
 * Jin, Grama and Liu's non-local means for photon counts, which needs no transform. Takes signals and images of whole
 * counts; channels are filtered apart.
 *
 * @example
 * await denoise(counts, { method: poissonNlm() });
 */
export function poissonNlm(options: PoissonNlmOptions = {}): Method {
  const checked = checkOptions('poissonNlm', options, POISSON_NLM_RULES);
  if (checked.kernel === 'nested' && checked.patchRadius === 0)
    throw new DenoiseError('invalid-option', "poissonNlm: kernel 'nested' needs a patchRadius of 1 or more.");
  return {
    name: 'poisson-nlm',
    absolute: true,
    measure: measureCounts('poissonNlm'),
    plan({ size, noise, level, unit, strength }) {
      refuseVolumes('poissonNlm', size);
      if (level === 0) return undefined;
      return planPoissonNlm(
        size,
        unit,
        noise.sigma.map((sigma) => settle(checked, sigma ** 2, strength)),
      );
    },
  };
}

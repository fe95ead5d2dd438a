import { DenoiseError } from '../../errors.js';
import { checkOptions, integer, oneOf, positive, type Rules } from '../../options.js';
import { refuseVolumes, type Method, type Plan, type Problem } from '../method.js';
import { ASSIGNMENTS } from './clusters.js';
import { clusteredPlan, MAX_CLUSTERS } from './filter.js';
import { PatchComponents } from './patch-components.js';
import { cosineWindow } from './window.js';

/** Options for `pcaNlm`. */
export interface PcaNlmOptions {
  /** From 0 to 4. @default 1 */
  patchRadius?: number;
  /** It hardly affects the time. From 0 to 600. @default 5 */
  searchRadius?: number;
  /** How many principal components describe a patch. From 1 to 16. @default 6 */
  components?: number;
  /** The range Gaussian's deviation over those components, in the data's own units. `strength` scales it. @default from the noise */
  rangeSigma?: number;
  /** From 1 to 256. @default 32 */
  clusters?: number;
  /** `'hard'` gives each pixel its nearest cluster's result, as the paper does. A blend has far less error. @default 'blend' */
  assignment?: 'blend' | 'hard';
}

/** @internal */
export const PCA_NLM_RULES: Rules<PcaNlmOptions> = {
  patchRadius: integer(0, 4),
  searchRadius: integer(0, 600),
  components: integer(1, 16),
  rangeSigma: positive,
  clusters: integer(1, MAX_CLUSTERS),
  assignment: oneOf(...ASSIGNMENTS),
};

function plan(options: PcaNlmOptions, { size, sigma, level, unit, strength }: Problem): Plan | undefined {
  refuseVolumes('pcaNlm', size);
  const { patchRadius = 1, searchRadius = 5, components = 6, rangeSigma, clusters = 32 } = options;
  if (level === 0 && rangeSigma === undefined) return undefined;
  const deviation = rangeSigma === undefined ? 2.3 * level : (rangeSigma * strength) / unit;
  const guide = new PatchComponents(sigma.length, patchRadius, components, 1 / Math.max(Math.SQRT2 * deviation, 1e-7));
  const clustered = clusteredPlan(
    size,
    guide,
    cosineWindow(searchRadius, Infinity),
    [clusters, options.assignment],
    () => {
      throw new DenoiseError('unsupported', 'pcaNlm learns from the data, which a filter never reads. Use nlm().');
    },
  );
  return {
    ...clustered,
    *learn(read) {
      yield* guide.learn(size, read);
      yield* clustered.learn!(read);
    },
  };
}

/**
 * Non-local means on the principal components of patches, through the same clustering as `bilateral`. It is for search
 * windows too wide for `nlm`. Takes signals and images with any number of channels.
 *
 * @example
 * await denoise(photo, { method: pcaNlm({ searchRadius: 30 }) });
 */
export function pcaNlm(options: PcaNlmOptions = {}): Method {
  const checked = checkOptions('pcaNlm', options, PCA_NLM_RULES);
  return { name: 'pca-nlm', plan: (problem) => plan(checked, problem) };
}

import { BLIND_FUSION_RULES, blindFusion, type BlindFusionOptions } from '../methods/blind-fusion/index.js';
import { BLIND_SPOT_RULES, blindSpot, type BlindSpotOptions } from '../methods/blind-spot/index.js';
import { cnn, CNN_RULES, type CnnOptions } from '../methods/cnn/index.js';
import { compression } from '../methods/compression/index.js';
import { COMPRESSION_RULES, type CompressionOptions } from '../methods/compression/options.js';
import { auto, AUTO_RULES, type AutoOptions } from '../methods/auto/index.js';
import { preview } from '../methods/auto/preview.js';
import { bm3d } from '../methods/bm3d/index.js';
import { BM3D_RULES, type Bm3dOptions } from '../methods/bm3d/options.js';
import { bilateral, BILATERAL_RULES, type BilateralOptions } from '../methods/clustered/bilateral.js';
import { PCA_NLM_RULES, pcaNlm, type PcaNlmOptions } from '../methods/clustered/pca-nlm.js';
import { fuse, FUSE_RULES, type FuseOptions } from '../methods/fuse/index.js';
import { FUZZY_NLM_RULES, fuzzyNlm, type FuzzyNlmOptions } from '../methods/fuzzy-nlm/index.js';
import { impulse, IMPULSE_RULES, type ImpulseOptions } from '../methods/impulse/index.js';
import { LIKELIHOOD_HAAR_RULES, likelihoodHaar, type LikelihoodHaarOptions } from '../methods/likelihood-haar/index.js';
import { LOW_RANK_RULES, lowRank, type LowRankOptions } from '../methods/low-rank/index.js';
import type { Method } from '../methods/method.js';
import { nlm, NLM_RULES, type NlmOptions } from '../methods/nlm/index.js';
import { poissonNlm } from '../methods/poisson-nlm/index.js';
import { POISSON_NLM_RULES, type PoissonNlmOptions } from '../methods/poisson-nlm/options.js';
import { POISSON_TV_RULES, poissonTv, type PoissonTvOptions } from '../methods/poisson-tv/index.js';
import { quaternion, QUATERNION_RULES, type QuaternionOptions } from '../methods/quaternion/index.js';
import { stabilized, STABILIZED_RULES, type StabilizedOptions } from '../methods/stabilized/index.js';
import { tsvd } from '../methods/tsvd/index.js';
import { TSVD_RULES, type TsvdOptions } from '../methods/tsvd/options.js';
import { wavelet } from '../methods/wavelet/index.js';
import { WAVELET_RULES, type WaveletOptions } from '../methods/wavelet/options.js';
import { oneOf, type Rule, type Rules } from '../options.js';

/** A method as the command line offers it. Each of its options becomes a flag. */
export interface MethodEntry {
  readonly summary: string;
  create(options: Record<string, unknown>): Method;
  readonly rules: Readonly<Record<string, Rule>>;
  readonly help: Readonly<Record<string, string>>;
}

function entry<Options>(
  summary: string,
  create: (options: Options) => Method,
  rules: Rules<Options>,
  help: Record<keyof Options, string>,
): MethodEntry {
  return { summary, create: (options) => create(options as Options), rules, help };
}

const PATCHES = { patchRadius: 'half the width of a patch', searchRadius: 'how far to look for like patches' };
const GUIDE = 'a file to take the weights from; repeat it for several';

const GROUPS = { searchRadius: PATCHES.searchRadius, step: 'the distance between reference patches' };
const ASSIGNMENT = { assignment: "a blend of the clusters' results, or the nearest one's as in the paper" };
const WEIGHTS = { weights: 'a safetensors file of your own' };
export const COMPRESSION_HELP = {
  decoder: 'how the picture is made from its code',
  perception: 'how much texture to invent',
  iterations: 'the steps of reverse diffusion',
  seed: 'picks the invented texture',
  ...WEIGHTS,
};

/** The options that are given as files. All but the weights are rasters. */
export const FILE_OPTIONS = ['guide', 'blur', 'noiseMap', 'weights'];

export const FOR_GAUSSIAN_NOISE: Readonly<Record<string, MethodEntry>> = {
  auto: entry<AutoOptions>('Picks a method from the data and its noise.', auto, AUTO_RULES, {
    quality: 'how much time to spend',
  }),
  bm3d: entry<Bm3dOptions>('Block matching and 3-D filtering, for images.', bm3d, BM3D_RULES, {
    ...GROUPS,
    groupSize: 'the most patches in a group',
    stages: 'hard thresholding alone, or the Wiener filter too',
  }),
  nlm: entry<NlmOptions>('Non-local means, for signals, images and volumes.', nlm, NLM_RULES, {
    preset: "our tuning, or the paper's",
    ...PATCHES,
    guide: GUIDE,
    rician: 'takes out the bias of MRI magnitudes',
    h: "how different like patches may be, in the data's units",
    kernel: 'how the pixels of a patch count',
    kernelSigma: "the Gaussian kernel's deviation in pixels",
  }),
  tsvd: entry<TsvdOptions>('Block diagonal t-SVD, for colour images and spectral cubes.', tsvd, TSVD_RULES, {
    variant: 'matches patches on the sum of the channels, or on all of them',
    twist: 'the axis to swap with the channels, against stripes',
    ...GROUPS,
    groupSize: 'the most patches in a group',
  }),
  wavelet: entry<WaveletOptions>('Wavelet shrinkage, for signals, images and volumes.', wavelet, WAVELET_RULES, {
    wavelet: 'the filters',
    levels: 'how many levels to shrink',
    boundary: 'how the data continues past its ends',
    stationary: 'translation-invariant, or decimated',
    threshold: 'how thresholds are chosen',
    prior: 'the prior for ebayes',
    priorScale: "fixes the prior's scale",
    rule: 'what becomes of a coefficient',
    fdrRate: 'the false discovery rate',
    derivative: 'how often the result will be differentiated',
    levelNoise: 'measures correlated noise level by level',
    opponent: 'treats three channels as luma and chroma',
  }),
  'fuzzy-nlm': entry<FuzzyNlmOptions>('Non-local fuzzy means, for images and signals.', fuzzyNlm, FUZZY_NLM_RULES, {
    ...PATCHES,
    iterations: 'how often the weights are found',
    h: "how different like patches may be, in the data's units",
    alpha: 'the weight of the distance between patches',
    beta: 'the weight of the distance between their means',
    spatialSigma: 'how weights fall off with distance, in pixels',
  }),
  bilateral: entry<BilateralOptions>('The bilateral filter, exact or clustered.', bilateral, BILATERAL_RULES, {
    spatialSigma: "the spatial Gaussian's deviation in pixels",
    rangeSigma: "the range Gaussian's deviation, in the guide's or the data's units",
    clusters: 'how many clusters approximate it, or 0 for the exact filter',
    ...ASSIGNMENT,
    guide: GUIDE,
  }),
  'pca-nlm': entry<PcaNlmOptions>('Clustered non-local means, for very wide searches.', pcaNlm, PCA_NLM_RULES, {
    ...PATCHES,
    components: 'the principal components that describe a patch',
    rangeSigma: "the range Gaussian's deviation, in the data's units",
    clusters: 'how many clusters approximate it',
    ...ASSIGNMENT,
  }),
  'low-rank': entry<LowRankOptions>('Weighted nuclear norm minimisation, for images.', lowRank, LOW_RANK_RULES, {
    ...GROUPS,
    groupSize: 'the patches in a group',
    iterations: 'how often the groups are filtered',
  }),
  cnn: entry<CnnOptions>('A small network that is told the noise, for images.', cnn, CNN_RULES, {
    noiseMap: 'a file whose values multiply the noise at each place',
    ...WEIGHTS,
  }),
  'blind-fusion': entry<BlindFusionOptions>(
    'A network that maps the noise for itself.',
    blindFusion,
    BLIND_FUSION_RULES,
    WEIGHTS,
  ),
  'blind-spot': entry<BlindSpotOptions>('A network that learns from noisy images alone.', blindSpot, BLIND_SPOT_RULES, {
    noise: 'the family of the noise, gaussian if not given',
    share: 'the share of pixels that are impulses, measured if not given',
    estimate: 'with the pixel itself, or from its surroundings alone',
    ...WEIGHTS,
  }),
  compression: entry<CompressionOptions>(
    'Denoising by compression. It can invent detail.',
    compression,
    COMPRESSION_RULES,
    COMPRESSION_HELP,
  ),
};

/** Methods that take other methods are given their names, and run them with their defaults. */
const NAME = oneOf(...Object.keys(FOR_GAUSSIAN_NOISE));
const named = (name: string): Method => FOR_GAUSSIAN_NOISE[name].create({});

export const METHODS: Readonly<Record<string, MethodEntry>> = {
  ...FOR_GAUSSIAN_NOISE,
  quaternion: entry<Omit<QuaternionOptions, 'prior'> & { prior?: string }>(
    'Any method above, with a low-rank quaternion prior.',
    ({ prior = 'cnn', ...options }) => quaternion({ prior: named(prior), ...options }),
    { ...QUATERNION_RULES, prior: NAME },
    {
      prior: 'the denoiser to plug in, cnn if not given',
      ...GROUPS,
      groupSize: 'the patches in a group',
      iterations: 'how often the two alternate',
    },
  ),
  fuse: entry<FuseOptions & { first?: string; second?: string }>(
    'A blend of any two methods above.',
    ({ first = 'cnn', second = 'low-rank', ...options }) => fuse(named(first), named(second), options),
    { first: NAME, second: NAME, ...FUSE_RULES },
    {
      first: 'one method, cnn if not given',
      second: 'the other, low-rank if not given',
      share: "the first's share, chosen from the data if not given",
      noisyWeight: 'the weight of the noisy data',
      seed: 'picks the probe that chooses the share',
    },
  ),
  stabilized: entry<StabilizedOptions & { base?: string }>(
    'Any method above, fitted to photon noise.',
    ({ base = 'auto', ...options }) => stabilized(named(base), options),
    { base: NAME, ...STABILIZED_RULES },
    {
      base: 'the method to wrap',
      gain: 'the value of one photon, measured if not given',
      offset: 'the value in the dark',
      readSigma: 'the deviation in the dark',
    },
  ),
  impulse: entry<ImpulseOptions>('Removes specks and small blobs, and leaves the rest.', impulse, IMPULSE_RULES, {
    patchRadius: PATCHES.patchRadius,
    share: 'how much is spoilt, measured if not given',
    weighted: 'runs a second pass without the doubted pixels',
    lambda: 'the cost of calling a pixel an impulse',
    iterations: 'how many each pass runs',
  }),
  'poisson-nlm': entry<PoissonNlmOptions>('Non-local means for photon counts.', poissonNlm, POISSON_NLM_RULES, {
    ...PATCHES,
    kernel: 'how the pixels of a patch count',
    kernelSigma: "the Gaussian kernel's deviation in pixels",
    mu: 'how different like patches may be',
    smoothRadius: 'the radius of the second step, which smooths dim parts',
    smoothSigma: 'its deviation in pixels',
    keepMean: 'restores the local mean',
    smoothBelow: 'the mean count below which it applies',
  }),
  'likelihood-haar': entry<LikelihoodHaarOptions>(
    'Likelihood ratio Haar, for counts and periodograms.',
    likelihoodHaar,
    LIKELIHOOD_HAAR_RULES,
    {
      distribution: "the data's noise",
      degrees: "the chi-squared's degrees of freedom",
      statistic: 'how a detail is tested',
      threshold: 'what its statistic must exceed',
      stationary: 'translation-invariant, or decimated',
      levels: 'how many levels to test',
      droppedLevels: 'how many of the finest to drop whole',
      boundary: 'how the data continues past its ends',
      nonNegative: 'keeps every estimate at 0 or above, as the paper does not',
    },
  ),
  'poisson-tv': entry<PoissonTvOptions>(
    'Total variation for photon counts, with deblurring.',
    poissonTv,
    POISSON_TV_RULES,
    {
      regularizer: 'what is kept small',
      mu: 'the weight of the data, chosen from the counts if not given',
      rule: 'how that weight is chosen',
      expectation: "the divergence's mean for the nedp rules",
      blur: 'a file with the point spread function',
      background: 'the counts in each pixel that are not from the scene',
      alpha0: "the weight of tgv2's first differences",
      alpha1: 'that of its second',
      iterations: 'how many to run at the final weight',
      keepMean: "restores each channel's mean, and an image's local mean",
    },
  ),
  preview: entry<object>('The fastest filter, as with --quality preview.', preview, {}, {}),
};

/** Flags that choose another method by themselves, and so reach these only with `--method`. */
const BORROWED: Readonly<Record<string, string>> = { quaternion: 'groupSize', impulse: 'share', 'blind-spot': 'share' };

export const isChosenBy = (method: string, flags: readonly string[]): boolean =>
  flags.every((flag) => flag in METHODS[method].rules && flag !== BORROWED[method]);

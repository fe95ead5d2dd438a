import { auto, AUTO_RULES, type AutoOptions } from '../../methods/auto/index.js';
import { bm3d, BM3D_RULES, type Bm3dOptions } from '../../methods/bm3d/index.js';
import type { Method } from '../../methods/method.js';
import { nlm, NLM_RULES, type NlmOptions } from '../../methods/nlm/index.js';
import { tsvd, TSVD_RULES, type TsvdOptions } from '../../methods/tsvd/index.js';
import { wavelet } from '../../methods/wavelet/index.js';
import { WAVELET_RULES, type WaveletOptions } from '../../methods/wavelet/options.js';
import type { Rule, Rules } from '../../options.js';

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

export const METHODS: Readonly<Record<string, MethodEntry>> = {
  auto: entry<AutoOptions>('Picks a method from the data and its noise.', auto, AUTO_RULES, {
    quality: 'how much time to spend',
  }),
  bm3d: entry<Bm3dOptions>('Block matching and 3-D filtering, for images.', bm3d, BM3D_RULES, {
    searchRadius: 'how far to look for like patches',
    step: 'the distance between reference patches',
    groupSize: 'the most patches in a group',
    stages: 'hard thresholding alone, or the Wiener filter too',
  }),
  nlm: entry<NlmOptions>('Non-local means, for images and signals.', nlm, NLM_RULES, {
    preset: "our tuning, or the paper's",
    patchRadius: 'half the width of a patch',
    searchRadius: 'how far to look for like patches',
    h: "how different like patches may be, in the data's units",
    kernel: 'how the pixels of a patch count',
    kernelSigma: "the Gaussian kernel's deviation in pixels",
  }),
  tsvd: entry<TsvdOptions>('Block diagonal t-SVD, for colour images and spectral cubes.', tsvd, TSVD_RULES, {
    variant: 'matches patches on the sum of the channels, or on all of them',
    twist: 'the axis to swap with the channels, against stripes',
    searchRadius: 'how far to look for like patches',
    step: 'the distance between reference patches',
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
};

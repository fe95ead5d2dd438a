export { denoise, type DenoiseOptions } from './api/denoise.js';
export { denoiseFile, type DenoiseFileOptions, type DenoiseFileResult } from './api/denoise-file.js';
export { denoiseRegion, type RegionOptions } from './api/denoise-region.js';
export { createDenoiser } from './api/denoiser.js';
export type {
  Denoiser,
  DenoiseResult,
  DenoiserOptions,
  Filter,
  FilterOptions,
  RunOptions,
  Source,
} from './engine/types.js';
export { estimateNoise } from './api/estimate-noise.js';
export { inpaint, type InpaintOptions } from './api/inpaint.js';
export { tune, type Tuning } from './api/tune.js';
export { DenoiseError } from './errors.js';
export { auto, type AutoOptions } from './methods/auto/index.js';
export { preview } from './methods/auto/preview.js';
export { bm3d } from './methods/bm3d/index.js';
export type { Bm3dOptions } from './methods/bm3d/options.js';
export { bilateral, type BilateralOptions } from './methods/clustered/bilateral.js';
export { pcaNlm, type PcaNlmOptions } from './methods/clustered/pca-nlm.js';
export { fuse, type FuseOptions } from './methods/fuse/index.js';
export { fuzzyNlm, type FuzzyNlmOptions } from './methods/fuzzy-nlm/index.js';
export { impulse, type ImpulseOptions } from './methods/impulse/index.js';
export { likelihoodHaar, type LikelihoodHaarOptions } from './methods/likelihood-haar/index.js';
export { lowRank, type LowRankOptions } from './methods/low-rank/index.js';
export type { Method } from './methods/method.js';
export { nlm, type NlmOptions } from './methods/nlm/index.js';
export { poissonNlm } from './methods/poisson-nlm/index.js';
export type { PoissonNlmOptions } from './methods/poisson-nlm/options.js';
export { poissonTv, type PoissonTvOptions } from './methods/poisson-tv/index.js';
export { quaternion, type QuaternionOptions } from './methods/quaternion/index.js';
export { stabilized, type StabilizedOptions } from './methods/stabilized/index.js';
export { tsvd } from './methods/tsvd/index.js';
export type { TsvdOptions } from './methods/tsvd/options.js';
export { wavelet } from './methods/wavelet/index.js';
export type { WaveletOptions } from './methods/wavelet/options.js';
export { psnr } from './metrics/psnr.js';
export { ssim } from './metrics/ssim.js';
export type { NoiseModel } from './noise/model.js';
export { addNoise } from './noise/synthetic.js';
export type { Raster } from './raster/raster.js';

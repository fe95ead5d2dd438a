/// <reference types="@webgpu/types" preserve="true" />
export { denoise, type DenoiseOptions } from './engine/denoise.js';
export { createDenoiser } from './engine/denoiser.js';
export type {
  Denoiser,
  DenoiseResult,
  DenoiserOptions,
  Filter,
  FilterOptions,
  RunOptions,
  Source,
} from './engine/types.js';
export { estimateNoise } from './engine/estimate-noise.js';
export { tune, type Tuning } from './engine/tune.js';
export { DenoiseError } from './errors.js';
export { auto, type AutoOptions } from './methods/auto/index.js';
export { bm3d, type Bm3dOptions } from './methods/bm3d/index.js';
export type { Method } from './methods/method.js';
export { nlm, type NlmOptions } from './methods/nlm/index.js';
export { tsvd, type TsvdOptions } from './methods/tsvd/index.js';
export { wavelet } from './methods/wavelet/index.js';
export type { WaveletOptions } from './methods/wavelet/options.js';
export { psnr } from './metrics/psnr.js';
export { ssim } from './metrics/ssim.js';
export type { NoiseModel } from './noise/model.js';
export { addNoise } from './noise/synthetic.js';
export type { Raster } from './raster/raster.js';

export { iswt, swt, wavedec, waverec, type Coefficients } from './api/transforms.js';
export type { FilterBank } from './wavelets/filters.js';
export type { LikelihoodOptions } from './wavelets/likelihood.js';
export { inverseLikelihoodTransform, likelihoodTransform } from './wavelets/likelihood-transform.js';

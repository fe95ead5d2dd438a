/// <reference types="@webgpu/types" preserve="true" />
export { iswt, swt, wavedec, waverec, type Coefficients } from './engine/transforms.js';
export type { FilterBank } from './wavelets/filters.js';

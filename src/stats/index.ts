export { credibleBands, type CredibleBands, type CredibleBandsOptions } from './bands/index.js';
export { waveletDensity, type WaveletDensity, type WaveletDensityOptions } from './density/index.js';
export { spatialGlm } from './glm/index.js';
export type { SpatialGlm } from './glm/posterior.js';
export type { SpatialGlmOptions } from './glm/task.js';
export { longMemoryRegression, type LongMemoryOptions, type LongMemoryRegression } from './long-memory/index.js';
export type { Summary } from './long-memory/summary.js';

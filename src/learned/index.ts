export { blindFusion, type BlindFusionOptions } from './blind-fusion.js';
export { blindSpot, type BlindSpotOptions } from './blind-spot/index.js';
export { cnn, type CnnOptions } from './cnn.js';
export { decompress, type DecompressOptions } from './compression/decompress.js';
export { compression } from './compression/index.js';
export type { CompressionOptions } from './compression/options.js';

export { blindFusion, type BlindFusionOptions } from './methods/blind-fusion/index.js';
export { blindSpot, type BlindSpotOptions } from './methods/blind-spot/index.js';
export { cnn, type CnnOptions } from './methods/cnn/index.js';
export { decompress, type DecompressOptions } from './api/decompress.js';
export { compression } from './methods/compression/index.js';
export type { CompressionOptions } from './methods/compression/options.js';

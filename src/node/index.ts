export { readRaster, writeRaster } from './files.js';
export type { RasterFile } from './formats/format.js';

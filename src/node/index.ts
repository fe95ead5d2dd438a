export { readRaster, readRasters, writeRaster, writeRasters, type WriteOptions, type Written } from './files.js';
export type { FileContents, Metadata, RasterFile, ReadOptions } from '../formats/format.js';

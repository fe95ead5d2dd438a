export { encodeRaster, encodeRasters, readRaster, readRasters, writeRaster, writeRasters } from './files.js';
export type {
  Encoded,
  FileBytes,
  FileContents,
  Metadata,
  RasterFile,
  ReadOptions,
  WriteOptions,
  Written,
} from '../formats/format.js';

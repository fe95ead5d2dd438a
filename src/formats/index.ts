// The entry point for browsers: the files that they cannot decode at full depth by themselves.
import type { Raster, Samples } from '../raster/raster.js';
import { BROWSER_FORMATS } from './browser-formats.js';
import { Catalogue } from './catalogue.js';
import type { Encoded, FileBytes, FileContents, RasterFile, ReadOptions, WriteOptions } from './format.js';
import { decodeBytes, onlyRaster } from './reading.js';
import { encodeBytes } from './writing.js';

export type { Encoded, FileBytes, FileContents, Metadata, RasterFile, ReadOptions, WriteOptions } from './format.js';

const catalogue = new Catalogue(BROWSER_FORMATS, undefined, ' If the browser can show it, pass the Blob to denoise().');

/**
 * Reads a file that may hold several rasters, such as the time points of a NIfTI file.
 *
 * @example
 * const { rasters, metadata } = await readRasters(input.files[0]);
 */
export function readRasters(file: FileBytes, options: ReadOptions = {}): Promise<FileContents> {
  return decodeBytes(catalogue, file, options);
}

/**
 * Reads an image or a volume at its full depth. The format is recognised by content.
 *
 * @example
 * const scan = await readRaster(input.files[0]);
 */
export async function readRaster(file: FileBytes, options: ReadOptions = {}): Promise<RasterFile> {
  return onlyRaster(await readRasters(file, options));
}

/**
 * Encodes several rasters as one file, as `encodeRaster` does one.
 *
 * @example
 * const { bytes } = await encodeRasters('nii.gz', results, { metadata });
 */
export function encodeRasters(
  format: string,
  images: readonly (Raster | Samples)[],
  options: WriteOptions = {},
): Promise<Encoded> {
  return encodeBytes(catalogue, format, images, options);
}

/**
 * Encodes a file in the format that an extension names, or refuses if that would lose depth, channels or alpha.
 *
 * @example
 * const { bytes } = await encodeRaster('tif', image, { metadata: scan.metadata });
 */
export function encodeRaster(format: string, image: Raster | Samples, options: WriteOptions = {}): Promise<Encoded> {
  return encodeRasters(format, [image], options);
}

import { fileURLToPath } from 'node:url';
import { DenoiseError, describe } from '../errors.js';
import type {
  Encoded,
  FileBytes,
  FileContents,
  RasterFile,
  ReadOptions,
  WriteOptions,
  Written,
} from '../formats/format.js';
import { decodeBytes, isFileBytes, onlyRaster, READ_RULES } from '../formats/reading.js';
import { encodeBytes, toContents } from '../formats/writing.js';
import { checkOptions } from '../options.js';
import type { Raster, Samples } from '../raster/raster.js';
import { catalogue, formatFor } from './codecs/index.js';
import { openFile, saveFile } from './storage.js';

function nameOf(path: string | URL, alternative = ''): string {
  if (typeof path === 'string') return path;
  if (path instanceof URL && path.protocol === 'file:') return fileURLToPath(path);
  throw new DenoiseError(
    'invalid-input',
    `A path must be a string or a file URL, not ${describe(path)}.${alternative}`,
  );
}

/**
 * Reads a file that may hold several rasters: the time points of a NIfTI file, the series of a TIFF, or several
 * columns of a table. It takes a path, or the file's bytes.
 *
 * @example
 * const { rasters, metadata } = await readRasters('functional.nii.gz');
 */
export function readRasters(file: string | URL | FileBytes, options?: ReadOptions): Promise<FileContents>;
export function readRasters(path: string | URL, options?: ReadOptions): Promise<FileContents>;
export async function readRasters(file: string | URL | FileBytes, options: ReadOptions = {}): Promise<FileContents> {
  if (isFileBytes(file)) return decodeBytes(catalogue, file, options);
  const path = nameOf(file, " A file's contents may be in a Uint8Array, an ArrayBuffer or a Blob.");
  return openFile(path, checkOptions('readRaster', options, READ_RULES));
}

/**
 * Reads an image, a volume or a signal, from a path or from the file's bytes. The format is recognised by content,
 * and samples come as they are stored.
 *
 * @example
 * const photo = await readRaster('noisy.png');
 */
export function readRaster(file: string | URL | FileBytes, options?: ReadOptions): Promise<RasterFile>;
export function readRaster(path: string | URL, options?: ReadOptions): Promise<RasterFile>;
export async function readRaster(file: string | URL | FileBytes, options: ReadOptions = {}): Promise<RasterFile> {
  return onlyRaster(await readRasters(file, options));
}

/**
 * Writes several rasters to one file, as `writeRaster` does one.
 *
 * @example
 * await writeRasters('clean.nii.gz', results, { metadata });
 */
export async function writeRasters(
  path: string | URL,
  images: readonly (Raster | Samples)[],
  options: WriteOptions = {},
): Promise<Written> {
  const [contents, settings] = toContents(images, options);
  return saveFile(nameOf(path), formatFor(nameOf(path)), contents, settings);
}

/**
 * Writes the format that the path's extension names, or refuses if that would lose depth, channels or alpha.
 * The file appears whole or not at all.
 *
 * @example
 * await writeRaster('clean.png', image, { metadata: photo.metadata });
 */
export function writeRaster(path: string | URL, image: Raster | Samples, options: WriteOptions = {}): Promise<Written> {
  return writeRasters(path, [image], options);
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
 * Gives the bytes that `writeRaster` would write. `format` is an extension, such as `'png'`.
 *
 * @example
 * const { bytes } = await encodeRaster('jpg', image, { metadata: photo.metadata, quality: 90 });
 */
export function encodeRaster(format: string, image: Raster | Samples, options: WriteOptions = {}): Promise<Encoded> {
  return encodeRasters(format, [image], options);
}

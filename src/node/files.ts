import { fileURLToPath } from 'node:url';
import { DenoiseError, describe, messageOf } from '../errors.js';
import { checkOptions, integer, isObject, oneOf, rule, type Rules } from '../options.js';
import { toRaster, type Raster, type Samples } from '../raster/raster.js';
import { readBytes, writeWhole } from './disk.js';
import type { FileContents, Format, Metadata, RasterFile, ReadOptions } from '../formats/format.js';
import { extensionOf, formatFor, recognise } from './codecs/index.js';
import { unsupported } from '../formats/limits.js';
import { turnUpright } from '../formats/orientation.js';
import { orientationOf } from '../formats/tiff/exif.js';

/** @internal */
export const READ_RULES: Rules<ReadOptions> = {
  axes: rule(
    "distinct letters from t, z, y, x and c, such as 'zyx'",
    (value) => typeof value === 'string' && /^[tzyxc]{1,5}$/.test(value) && new Set(value).size === value.length,
  ),
  column: rule(
    'a list of names, or of numbers from 1',
    (value) =>
      Array.isArray(value) &&
      value.length > 0 &&
      value.every((each) => typeof each === 'string' || integer(1, 2 ** 20).accepts(each)),
  ),
  decimal: oneOf('.', ','),
};

const LOSSES: Partial<Record<keyof Metadata, string>> = {
  icc: 'the colour profile',
  cicp: 'the colour space',
  exif: 'EXIF',
  xmp: 'XMP',
  maxval: 'the value of white',
  nifti: "the NIfTI header's geometry",
  table: 'the rest of the table',
};

/** Options for `writeRaster` and `writeRasters`. */
export interface WriteOptions {
  /** The source's, to keep its colour profile, EXIF, header or other columns. */
  metadata?: Metadata;
}

/** What writing a file reports. */
export interface Written {
  /** What the format could not keep, and any change that was made to fit it. */
  warnings: string[];
}

function nameOf(path: string | URL): string {
  if (typeof path === 'string') return path;
  if (path instanceof URL && path.protocol === 'file:') return fileURLToPath(path);
  throw new DenoiseError('invalid-input', `A path must be a string or a file URL, not ${describe(path)}.`);
}

/** @internal */
export async function openFile(path: string, options: ReadOptions): Promise<FileContents & { format: Format }> {
  const bytes = await readBytes(path);
  if (bytes.length === 0) throw new DenoiseError('invalid-input', 'The file is empty.');
  const format = recognise(bytes, path);
  return { ...(await format.decode(bytes, options)), format };
}

/** @internal */
export async function saveFile(path: string, format: Format, { rasters, metadata }: FileContents): Promise<Written> {
  format.check({ rasters, metadata });
  const lost = (Object.keys(LOSSES) as (keyof Metadata)[]).filter(
    (name) => metadata[name] && !format.keeps.includes(name),
  );
  const warnings =
    lost.length > 0 ? [`${format.name} has no place for ${lost.map((name) => LOSSES[name]).join(' or ')}.`] : [];
  const orientation = lost.includes('exif') ? orientationOf(metadata.exif) : 1;
  if (orientation > 1) warnings.push('The pixels were turned upright.');
  const upright = orientation > 1 ? rasters.map((raster) => turnUpright(raster, orientation)) : rasters;
  const parts = await format
    .encode({ rasters: upright, metadata }, extensionOf(path) ?? '', (warning) => warnings.push(warning))
    .catch((cause: unknown) => {
      if (cause instanceof DenoiseError) throw cause;
      throw new DenoiseError('unsupported', `Cannot encode this as ${format.name}: ${messageOf(cause)}`, { cause });
    });
  await writeWhole(path, parts);
  return { warnings };
}

/**
 * Reads a file that may hold several rasters: the time points of a NIfTI file, unlike pages of a TIFF, or several
 * columns of a table.
 *
 * @example
 * const { rasters, metadata } = await readRasters('functional.nii.gz');
 */
export async function readRasters(path: string | URL, options: ReadOptions = {}): Promise<FileContents> {
  const { rasters, metadata } = await openFile(nameOf(path), checkOptions('readRaster', options, READ_RULES));
  return { rasters, metadata };
}

/**
 * Reads an image, a volume or a signal. The format is recognised by content, and samples come as they are stored.
 *
 * @example
 * const photo = await readRaster('noisy.png');
 */
export async function readRaster(path: string | URL, options: ReadOptions = {}): Promise<RasterFile> {
  const { rasters, metadata } = await readRasters(path, options);
  if (rasters.length > 1) unsupported(`The file holds ${rasters.length} separate rasters. Use readRasters().`);
  return { ...rasters[0], metadata };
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
  const { metadata = {} } = checkOptions('writeRaster', options, { metadata: rule("a file's metadata", isObject) });
  if (!Array.isArray(images) || images.length === 0)
    throw new DenoiseError('invalid-input', `writeRasters needs a list of rasters, not ${describe(images)}.`);
  return saveFile(nameOf(path), formatFor(nameOf(path)), { rasters: images.map(toRaster), metadata });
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

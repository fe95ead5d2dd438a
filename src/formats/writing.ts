// What every way of writing a file has in common: the refusals, and the warnings about what is lost.
import { DenoiseError, describe, messageOf } from '../errors.js';
import { checkOptions, integer, isObject, oneOf, rule, type Rules } from '../options.js';
import { toRaster, type Raster, type Samples } from '../raster/raster.js';
import { concat } from './bytes.js';
import type { Catalogue } from './catalogue.js';
import type { Encoded, FileContents, Metadata, WritableFormat, WriteOptions } from './format.js';
import { withoutAttachments } from './jpeg/xmp.js';
import { turnUpright } from './orientation.js';
import { orientationOf } from './tiff/exif.js';
import { deflate } from './zlib.js';

export const WRITE_RULES: Rules<WriteOptions> = {
  metadata: rule("a file's metadata", isObject),
  quality: integer(1, 100),
  derivation: rule('text', (value) => typeof value === 'string'),
};

const LOSSES: Partial<Record<keyof Metadata, string>> = {
  icc: 'the colour profile',
  cicp: 'the colour space',
  exif: 'EXIF',
  xmp: 'XMP',
  maxval: 'the value of white',
  noData: 'the value that marks missing samples',
  nifti: "the NIfTI header's geometry",
  table: 'the rest of the table',
};

export type Settings = Omit<WriteOptions, 'metadata'>;

/** Checks the arguments of a call that writes. */
export function toContents(images: readonly (Raster | Samples)[], options: WriteOptions): [FileContents, Settings] {
  const { metadata = {}, ...settings } = checkOptions('writeRaster', options, WRITE_RULES);
  if (!Array.isArray(images) || images.length === 0)
    throw new DenoiseError('invalid-input', `Expected a list of rasters, not ${describe(images)}.`);
  return [{ rasters: images.map(toRaster), metadata }, settings];
}

export async function encodeFile(
  format: WritableFormat,
  extension: string,
  { rasters, metadata }: FileContents,
  settings: Settings = {},
): Promise<{ parts: Uint8Array[]; warnings: string[] }> {
  format.check({ rasters, metadata });
  const isOwn = format.extensions.includes(`.${metadata.format}`);
  const lost = (Object.keys(LOSSES) as (keyof Metadata)[]).filter(
    (name) => metadata[name] !== undefined && !format.keeps.includes(name),
  );
  const losses = [...lost.map((name) => LOSSES[name]), ...((!isOwn && metadata.native) || [])];
  const warnings = [...(metadata.warnings ?? [])];
  const warn = (warning: string): void => void warnings.push(warning);
  if (losses.length > 0) warn(`${format.name} has no place for ${losses.join(' or ')}.`);
  if (settings.quality && !format.lossy) warn(`${format.name} is lossless, so the quality has no effect.`);
  const orientation = lost.includes('exif') ? orientationOf(metadata.exif) : 1;
  if (orientation > 1) warn('The pixels were turned upright.');
  const contents = {
    rasters: orientation > 1 ? rasters.map((raster) => turnUpright(raster, orientation)) : rasters,
    metadata: !isOwn && metadata.xmp ? { ...metadata, xmp: withoutAttachments(metadata.xmp) } : metadata,
  };
  const parts = await format.encode(contents, { ...settings, extension, warn }).catch((cause: unknown) => {
    if (cause instanceof DenoiseError) throw cause;
    throw new DenoiseError('unsupported', `Cannot encode this as ${format.name}: ${messageOf(cause)}`, { cause });
  });
  return { parts: extension.endsWith('.gz') ? [await deflate(parts, 'gzip')] : parts, warnings };
}

export async function encodeBytes(
  catalogue: Catalogue,
  format: string,
  images: readonly (Raster | Samples)[],
  options: WriteOptions,
): Promise<Encoded> {
  const name = typeof format === 'string' ? format.toLowerCase().replace(/^\./, '') : format;
  const known = oneOf(...catalogue.extensions.map((extension) => extension.slice(1)));
  checkOptions('encodeRaster', { format: name }, { format: known }, ['format']);
  const { parts, warnings } = await encodeFile(
    catalogue.formatFor(`.${name}`),
    `.${name}`,
    ...toContents(images, options),
  );
  return { bytes: concat(parts), warnings };
}

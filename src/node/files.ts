import { randomUUID } from 'node:crypto';
import { readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, extname, join } from 'node:path';
import { DenoiseError, messageOf } from '../errors.js';
import { checkOptions, isObject, rule } from '../options.js';
import { toRaster, type Raster } from '../raster/raster.js';
import type { Format, Metadata, RasterFile, ReadOptions } from './formats/format.js';
import { jpeg } from './formats/jpeg.js';
import { npy } from './formats/npy.js';
import { png } from './formats/png.js';

const FORMATS = [png, jpeg, npy];

/** @internal */
export const axesRule = rule(
  "distinct letters from z, y, x and c, such as 'zyx'",
  (value) => typeof value === 'string' && /^[zyxc]{1,4}$/.test(value) && new Set(value).size === value.length,
);

/** @internal */
export function ioError(action: string, path: string, cause: unknown): DenoiseError {
  const reason = messageOf(cause).replace(/^[A-Z]+: ([^,]+),.*/s, '$1');
  return new DenoiseError('io', `Cannot ${action} ${path}: ${reason}.`, { cause });
}

/**
 * Has `write` fill a temporary file, and only then gives that the path's name.
 * @internal
 */
export async function writeWhole(path: string, write: (temporary: string) => Promise<void>): Promise<void> {
  const temporary = join(dirname(path), `.${randomUUID()}.part`);
  try {
    await write(temporary);
    await rename(temporary, path);
  } catch (cause) {
    await rm(temporary, { force: true }).catch(() => {});
    throw cause instanceof DenoiseError ? cause : ioError('write', path, cause);
  }
}

/** @internal */
export function formatFor(path: string): Format {
  const format = FORMATS.find(({ extensions }) => extensions.includes(extname(path).toLowerCase()));
  if (format) return format;
  const known = FORMATS.flatMap(({ extensions }) => extensions).join(', ');
  throw new DenoiseError('unsupported', `Cannot tell what to write from the name ${path}. End it in one of ${known}.`);
}

/**
 * Reads a PNG, JPEG or .npy file, recognised by its content. Samples come as they are stored.
 *
 * @example
 * const photo = await readRaster('noisy.png');
 */
export async function readRaster(path: string, options: ReadOptions = {}): Promise<RasterFile> {
  const checked = checkOptions('readRaster', options, { axes: axesRule });
  const bytes = await readFile(path).catch((cause: unknown) => Promise.reject(ioError('read', path, cause)));
  if (bytes.length === 0) throw new DenoiseError('invalid-input', 'The file is empty.');
  const format = FORMATS.find(({ magic }) => magic.every((byte, at) => bytes[at] === byte));
  if (!format)
    throw new DenoiseError('unsupported', `The file is not one of ${FORMATS.map(({ name }) => name).join(', ')}.`);
  return format.decode(bytes, checked);
}

/**
 * Writes the format that the path's extension names, or refuses if that would lose depth, channels or alpha.
 * The file appears whole or not at all. Pass the source's `metadata` to keep its colour profile and EXIF.
 *
 * @example
 * await writeRaster('clean.png', image, { metadata: photo.metadata });
 */
export async function writeRaster(path: string, image: Raster, options: { metadata?: Metadata } = {}): Promise<void> {
  const { metadata = {} } = checkOptions('writeRaster', options, { metadata: rule("a file's metadata", isObject) });
  const raster = toRaster(image);
  const format = formatFor(path);
  format.check(raster);
  await writeWhole(path, async (temporary) => writeFile(temporary, await format.encode(raster, metadata)));
}

// What every way of reading a file has in common.
import { DenoiseError, describe, messageOf, typeName } from '../errors.js';
import { checkOptions, integer, oneOf, rule, type Rules } from '../options.js';
import { bytesOf } from './bytes.js';
import type { Catalogue } from './catalogue.js';
import type { FileBytes, FileContents, RasterFile, ReadOptions } from './format.js';
import { checkFileSize, unsupported } from './limits.js';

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

export const isFileBytes = (source: unknown): source is FileBytes =>
  /^(Uint8Array|ArrayBuffer|Blob|File)$/.test(typeName(source));

/** A copy, since the samples that are read may be a view of it. */
async function copyBytes(source: FileBytes): Promise<Uint8Array> {
  checkFileSize('size' in source ? source.size : source.byteLength);
  if (!('size' in source)) return (ArrayBuffer.isView(source) ? bytesOf(source) : new Uint8Array(source)).slice();
  const contents = await source.arrayBuffer().catch((cause: unknown) => {
    throw new DenoiseError('io', `Cannot read the ${typeName(source)}: ${messageOf(cause)}`, { cause });
  });
  return new Uint8Array(contents);
}

export async function decodeBytes(catalogue: Catalogue, source: FileBytes, given: ReadOptions): Promise<FileContents> {
  const options = checkOptions('readRaster', given, READ_RULES);
  if (!isFileBytes(source))
    throw new DenoiseError(
      'invalid-input',
      `Expected a file's bytes in a Uint8Array, an ArrayBuffer or a Blob, not ${describe(source)}.`,
    );
  return catalogue.decode(await copyBytes(source), options, (source as File).name);
}

export function onlyRaster({ rasters, metadata }: FileContents): RasterFile {
  if (rasters.length > 1) unsupported(`The file holds ${rasters.length} separate rasters. Use readRasters().`);
  return { ...rasters[0], metadata };
}

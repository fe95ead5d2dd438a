// What a method reports besides its picture. Numbers are printed, and the rest can be saved.
import type { Details } from '../../methods/method.js';
import { kebabCase } from '../../names.js';
import { isObject } from '../../options.js';
import type { Raster } from '../../raster/raster.js';
import { writeWhole } from '../disk.js';
import { writeRaster } from '../files.js';
import { checkClashes } from './outputs.js';

const isRaster = (value: unknown): value is Raster => isObject(value) && ArrayBuffer.isView(value.data);

export function printable(details: Details = {}): object | undefined {
  const entries = Object.entries(details).flatMap(([name, value]) =>
    isRaster(value) ? [] : [value instanceof Uint8Array ? [`${name}Bytes`, value.length] : [name, value]],
  );
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** Each file's name is `stem` and then its own. None may be one of `inputs`. */
export async function saveDetails(stem: string, details: Details = {}, inputs: readonly string[]): Promise<void> {
  for (const [name, value] of Object.entries(details)) {
    if (!isRaster(value) && !(value instanceof Uint8Array)) continue;
    const output = isRaster(value) ? `${stem}.${kebabCase(name)}.tif` : `${stem}.wdnz`;
    checkClashes([{ input: inputs[0], output }], inputs);
    await (isRaster(value) ? writeRaster(output, value) : writeWhole(output, [value]));
  }
}

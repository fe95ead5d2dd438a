// What a method reports besides its picture. Numbers are printed, and the rest can be saved.
import type { Details } from '../methods/method.js';
import { kebabCase } from '../names.js';
import { isObject } from '../options.js';
import type { Raster } from '../raster/raster.js';
import { writeWhole } from '../node/disk.js';
import { writeRaster } from '../node/files.js';

const isRaster = (value: unknown): value is Raster => isObject(value) && ArrayBuffer.isView(value.data);

export function printable(details: Details = {}): object | undefined {
  const entries = Object.entries(details).flatMap(([name, value]) =>
    isRaster(value) ? [] : [value instanceof Uint8Array ? [`${name}Bytes`, value.length] : [name, value]],
  );
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** Each file's name is `stem` and then its own. `guard` throws for one that must not be written. */
export async function saveDetails(stem: string, details: Details = {}, guard: (output: string) => void): Promise<void> {
  for (const [name, value] of Object.entries(details)) {
    if (!isRaster(value) && !(value instanceof Uint8Array)) continue;
    const output = isRaster(value) ? `${stem}.${kebabCase(name)}.tif` : `${stem}.wdnz`;
    guard(output);
    await (isRaster(value) ? writeRaster(output, value) : writeWhole(output, [value]));
  }
}

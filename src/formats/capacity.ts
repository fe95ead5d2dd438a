// What a format cannot hold is refused, and not converted.
import { typeName } from '../errors.js';
import { bandsOf, integerRange, sizeOf, type Raster } from '../raster/raster.js';
import type { FileContents } from './format.js';
import { unsupported } from './limits.js';

export function cannotHold(format: string, what: string, instead: string): never {
  unsupported(`${format} cannot hold ${what}. Write ${instead} instead.`);
}

export function areAlike([first, ...rest]: readonly Raster[]): boolean {
  const kindOf = (raster: Raster): string => [sizeOf(raster), raster.channels, typeName(raster.data)].join();
  return rest.every((raster) => kindOf(raster) === kindOf(first));
}

interface Capacity {
  readonly bits: 8 | 16;
  readonly longestSide: number;
  readonly alpha?: boolean;
  readonly cmyk?: boolean;
}

/** Refuses what a format for pictures cannot hold, rather than converting it. */
export function checkPicture(format: string, { rasters, metadata }: FileContents, capacity: Capacity): void {
  const refuse = (what: string, instead = '.tif'): never => cannotHold(format, what, instead);
  const [raster] = rasters;
  const bands = bandsOf(raster);
  if (rasters.length > 1) refuse(`${rasters.length} separate images`);
  if ((raster.depth ?? 1) > 1) refuse('a volume', '.tif, .nii or .npy');
  if (metadata.colour === 'cmyk' && !capacity.cmyk) refuse('CMYK', '.tif or .jpg');
  if (metadata.colour === 'premultiplied') refuse('premultiplied alpha');
  if (bands !== 1 && bands !== (metadata.colour === 'cmyk' ? 4 : 3)) refuse(`${bands} channels that are not alpha`);
  if (integerRange(raster.data)?.[0] !== 0) refuse(`${typeName(raster.data)} samples`, '.tif or .npy');
  if (8 * raster.data.BYTES_PER_ELEMENT > capacity.bits) refuse('16-bit samples', '.png or .tif');
  if (raster.alpha && !capacity.alpha) refuse('alpha', '.png');
  if (Math.max(raster.width, raster.height) > capacity.longestSide)
    refuse(`a side over ${capacity.longestSide} pixels`);
}

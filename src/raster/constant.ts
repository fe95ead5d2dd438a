import type { Raster } from './raster.js';

/** Whether every sample of a band is the same. */
export function isConstant({ data, channels }: Raster, band: number): boolean {
  for (let at = band; at < data.length; at += channels) if (data[at] !== data[band]) return false;
  return true;
}

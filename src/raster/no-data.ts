// A value that marks missing samples, as GeoTIFF's no-data tag, FITS's BLANK and DICOM's padding value do.
import { integerRange, type Raster } from './raster.js';

/** A file's tag is decimal, so it must be rounded as its f32 samples were. */
const asStored = ({ data }: Raster, noData: number): number =>
  data.BYTES_PER_ELEMENT === 4 ? Math.fround(noData) : noData;

/** A copy in floats with NaN for `noData`, or the raster itself if it has no such sample. */
export function markNoData(raster: Raster, noData = raster.noData): Raster {
  const { data, channels, alpha } = raster;
  if (noData === undefined) return raster;
  const marker = asStored(raster, noData);
  let marked: Float32Array | Float64Array | undefined;
  for (let at = data.indexOf(marker); at >= 0 && at < data.length; at++) {
    if (data[at] !== marker || (alpha && at % channels === channels - 1)) continue;
    (marked ??= data.BYTES_PER_ELEMENT === 8 ? new Float64Array(data) : new Float32Array(data))[at] = NaN;
  }
  return marked ? { ...raster, data: marked } : raster;
}

/** Moves each integer result that has landed on `noData` one step back towards its input, or it would become a hole. */
export function avoidNoData({ data: input, noData: own }: Raster, { data }: Raster, noData = own): void {
  if (noData === undefined || !integerRange(data)) return;
  for (let at = data.indexOf(noData); at >= 0; at = data.indexOf(noData, at + 1))
    data[at] += Math.sign(input[at] - noData);
}

import { typeName } from '../errors.js';
import { decode, needsDecoding } from '../raster/browser.js';
import { isSamples, toRaster, type Raster, type Samples } from '../raster/raster.js';

export interface OpenSource {
  readonly raster: Raster;
  readonly warnings: readonly string[];
  /** Dresses a result as the kind of thing that was passed in. */
  present(result: Raster): Raster | Samples;
}

export async function openSource(given: unknown): Promise<OpenSource> {
  const { pixels: source, warnings } = needsDecoding(given) ? await decode(given) : { pixels: given, warnings: [] };
  return {
    raster: toRaster(source),
    warnings,
    present(result) {
      if (isSamples(source)) return result.data;
      if (typeName(source) !== 'ImageData' || typeName(result.data) !== 'Uint8ClampedArray') return result;
      const [{ width, height }, { colorSpace }] = [result, source as ImageData];
      const pixels = new ImageData(result.data as Uint8ClampedArray<ArrayBuffer>, width, height, { colorSpace });
      return Object.assign(pixels, { channels: 4, alpha: true });
    },
  };
}

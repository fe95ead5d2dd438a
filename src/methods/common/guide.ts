// Other images that a method takes its weights from.
import { DenoiseError } from '../../errors.js';
import type { Program, Table } from '../../gpu/program.js';
import { sum } from '../../math/statistics.js';
import { isObject, rule } from '../../options.js';
import { readPlanes, WORKING_LIMIT } from '../../raster/planes.js';
import { measureRange } from '../../raster/range.js';
import {
  bandsOf,
  sizeOf,
  toRaster,
  volumeOf,
  type Box,
  type Raster,
  type Samples,
  type Size,
} from '../../raster/raster.js';

/** One or more images of the data's size, with any channels and element type. */
export type Guide = Raster | Samples | ImageData | readonly (Raster | Samples | ImageData)[];

/** @internal */
export const guideRule = rule('a raster or a list of them', (value) => isObject(value) && [value].flat().length > 0);

/** @internal */
export interface GuidePlanes {
  readonly bands: number;
  /** Every band, end to end. */
  read(box: Box): Float32Array<ArrayBuffer>;
  upload(program: Program, box: Box): Table;
}

/**
 * `unitOf` says what difference in each guide is to count as 1. Samples that are not finite read as the guide's median.
 * @internal
 */
export function openGuide(guide: Guide, size: Size, unitOf: (raster: Raster, span: number) => number): GuidePlanes {
  const parts = [guide].flat().map((each) => {
    const raster = toRaster(each);
    if (`${sizeOf(raster)}` !== `${size}`)
      throw new DenoiseError('invalid-option', `guide is ${sizeOf(raster).join('×')} but must be ${size.join('×')}.`);
    const { centre, span } = measureRange(raster);
    return { raster, origin: centre, unit: unitOf(raster, span) || 1 };
  });
  const bands = sum(parts.map(({ raster }) => bandsOf(raster)));
  const read = (box: Box): Float32Array<ArrayBuffer> => {
    const all = new Float32Array(bands * volumeOf(box.size));
    parts
      .flatMap((part) => readPlanes(part.raster, box, part).bands)
      .forEach((plane, band) => all.set(plane, band * plane.length));
    return all.map((value) => (Math.abs(value) < WORKING_LIMIT ? value : 0));
  };
  return { bands, read, upload: (program, box) => program.table(new Uint8Array(read(box).buffer)) };
}

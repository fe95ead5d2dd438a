// The SIMD forms of the light nodes that lie between a network's convolutions, so that a whole network is one task.
import { averaged, bandTerms, indices, recordCopy, recordGather } from '../ops/gather-simd.js';
import { recordPointwise, type Formula } from '../ops/pointwise-simd.js';
import { mirror } from '../raster/border.js';
import type { BandMap } from '../raster/colour.js';
import { areaOf, lengthOf, type Shape, type SimdForm } from './node.js';

/** A stretch of each source, given as its first sample and their count, one after another. */
export function copying(stretches: readonly (readonly [number, number])[]): SimdForm {
  return (task, sources, result) =>
    stretches.forEach(([first, count], at) => {
      recordCopy(task, result, sources[at] + 4 * first, 4 * count);
      result += 4 * count;
    });
}

/** With a factor, the result must lie within the source. */
export function remapping(from: Shape, to: Shape, map: BandMap, factor: number): SimdForm {
  return (task, [source], result) => {
    const rows = indices(to.height, (y) => mirror(factor * y, from.height) * from.width);
    const columns = indices(to.width, (x) => mirror(factor * x, from.width));
    for (let band = 0; band < to.channels; band++) {
      const terms = averaged(bandTerms(map, to.channels, band, areaOf(from)), factor, from.width);
      recordGather(task, result + 4 * band * areaOf(to), source, { rows, columns, terms });
    }
  };
}

/** Each sample is the source's at an index that is the sum of a part for its column and a part for its row and channel. */
export function moving(
  { width, height, channels }: Shape,
  index: (x: number, y: number, channel: number) => number,
): SimdForm {
  return (task, [source], result) =>
    recordGather(task, result, source, {
      rows: indices(channels * height, (line) => index(0, line % height, Math.floor(line / height))),
      columns: indices(width, (x) => index(x, 0, 0) - index(0, 0, 0)),
    });
}

const COMBINATION: Formula = { name: 'combine', of: ([a, b], [p, q, r]) => a.times(p).plus(b.times(q)).plus(r) };

/** p × first + q × second + r. */
export function combining(shape: Shape, terms: readonly number[]): SimdForm {
  return (task, sources, result) => recordPointwise(task, COMBINATION, result, lengthOf(shape), sources, terms);
}

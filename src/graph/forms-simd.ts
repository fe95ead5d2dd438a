// The SIMD forms of the light nodes that lie between a network's convolutions, so that a whole network is one task.
import { kernel } from '../cpu/assembler.js';
import { averaged, bandTerms, indices, recordCopy, recordGather } from '../ops/gather-simd.js';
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

const combineKernel = kernel(
  'combine',
  { ints: ['result', 'first', 'second', 'from', 'to'], floats: ['p', 'q', 'r'] },
  (body, given) => {
    const { result, first, second, p, q, r } = given;
    body.for(given.from, given.to, 16, (at) =>
      body.store(result.plus(at), first.plus(at).vector().times(p).plus(second.plus(at).vector().times(q)).plus(r)),
    );
  },
);

/** p × first + q × second + r. */
export function combining(shape: Shape, [p, q, r]: readonly number[]): SimdForm {
  return (task, [first, second], result) =>
    task.split(Math.ceil(lengthOf(shape) / 4), 40, (from, to) =>
      task.call(combineKernel, { result, first, second, from: 16 * from, to: 16 * to, p, q, r }),
    );
}

// The SIMD forms of the nodes around the network, with which a tile goes to a worker once and comes back done.
import { total, Vec } from '../../cpu/assembler.js';
import { areaOf, type Shape, type SimdForm } from '../../graph/node.js';
import { indices, recordGather, type Term } from '../../ops/gather-simd.js';
import { lookUp, recordPointwise, type Formula } from '../../ops/pointwise-simd.js';
import type { GainCurve } from '../common/band-noise.js';

const GAIN: Formula = {
  name: 'gain',
  of: ([brightness, byPlace], [darkest, density, ...knots], body) =>
    lookUp(knots, body.let(brightness.minus(darkest).times(density))).times(byPlace),
};

export function gaining(shape: Shape, { curve, gains }: GainCurve, byPlace: Float32Array): SimdForm {
  const { width, height } = shape;
  const clamped = (length: number): Int32Array =>
    indices(length + 2, (at) => Math.min(Math.max(at - 1, 0), length - 1));
  return (task, [cells], result) => {
    const padded = task.allocate(4 * (width + 2) * (height + 2));
    recordGather(task, padded, cells, { rows: clamped(height).map((y) => y * width), columns: clamped(width) });
    recordGather(task, result, padded, {
      rows: indices(height, (y) => y * (width + 2)),
      columns: indices(width, (x) => x),
      terms: [0, 1, 2].flatMap((y) => [0, 1, 2].map((x): Term => [y * (width + 2) + x, 1 / 9])),
    });
    recordPointwise(task, GAIN, result, areaOf(shape), [result, task.upload(byPlace)], [...curve, ...gains]);
    task.release(padded);
  };
}

const SCALED: Formula = { name: 'scale', of: ([sample], [factor]) => sample.times(factor) };
const NEARNESS: Formula = {
  name: 'nearness',
  of(samples, constants) {
    const within = (distance: Vec, reach: Vec): Vec => Vec.of(1).minus(distance.over(reach)).max(0).min(1);
    return total(
      samples.map((value, at) => {
        const [black, white, reach, weight] = constants.slice(4 * at);
        return within(white.minus(value), reach)
          .minus(within(value.minus(black), reach))
          .times(weight);
      }),
    );
  },
};

/** For each component: its levels, and for each of `bands` its black, white, reach and weight. */
export function conditioning(
  area: number,
  bands: readonly number[],
  components: readonly (readonly [readonly number[], number[]])[],
): SimdForm {
  return (task, [gain, cells], result) => {
    const planes = bands.map((band) => cells + 4 * band * area);
    for (const [levels, limits] of components) {
      levels.forEach((level, octave) =>
        recordPointwise(task, SCALED, result + 4 * octave * area, area, [gain], [level]),
      );
      recordPointwise(task, NEARNESS, result + 4 * levels.length * area, area, planes, limits);
      result += 4 * (levels.length + 1) * area;
    }
  };
}

const CHANGED: Formula = {
  name: 'change',
  of: ([sample, change, most]) => sample.plus(change.max(Vec.of(0).minus(most)).min(most)),
};

export function changing(shape: Shape, mostChange: number): SimdForm {
  const [{ width, height, channels }, area] = [shape, areaOf(shape)];
  return (task, [picture, change, gain], result) => {
    const most = task.allocate(4 * area);
    const [rows, columns] = [indices(height, (y) => ((y >> 1) * width) / 2), indices(width, (x) => x >> 1)];
    recordGather(task, most, gain, { rows, columns, terms: [[0, mostChange]] });
    for (let at = 0; at < 4 * channels * area; at += 4 * area)
      recordPointwise(task, CHANGED, result + at, area, [picture + at, change + at, most]);
    task.release(most);
  };
}

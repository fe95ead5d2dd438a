// The square of an expansion at given points, which are in units of its cells, counted from its first shift.
import shader from '../../../shaders/stats/density.wgsl';
import { copyIn, copyOut } from '../../engine/copies.js';
import { Execution, type GpuRun } from '../../engine/execution.js';
import { linearGroups, Program, type BufferSpec } from '../../gpu/program.js';
import type { Work } from '../../work.js';
import { DEPTH } from './basis.js';
import type { Expansion } from './expansion.js';

/** The points that go to the device at once. */
const BATCH = 2 ** 20;

export function* evaluateCpu(
  { basis, dimensions: d, side, coefficients }: Expansion,
  points: Float64Array,
): Work<Float64Array> {
  const [phi] = basis.primal;
  const sumAlong = (point: number, axis: number, row: number): number => {
    const step = Math.floor(points[point * d + axis] * 2 ** DEPTH);
    let total = 0;
    for (
      let shift = Math.max((step >> DEPTH) - basis.support + 1, 0);
      shift <= Math.min(step >> DEPTH, side - 1);
      shift++
    )
      total +=
        phi[step - (shift << DEPTH)] *
        (axis > 0 ? sumAlong(point, axis - 1, row * side + shift) : coefficients[row * side + shift]);
    return total;
  };
  const values = new Float64Array(points.length / d);
  for (let point = 0; point < values.length; point++) {
    values[point] = sumAlong(point, d - 1, 0) ** 2;
    if (point % 1024 === 0) yield point / values.length;
  }
  return values;
}

export function recordEvaluation(
  program: Program,
  { basis, dimensions, side }: Expansion,
  total: number,
): Record<'phi' | 'coefficients' | 'points' | 'values', BufferSpec> {
  const [phi, coefficients, points, values] = [
    basis.support << DEPTH,
    side ** dimensions,
    2 * total * dimensions,
    total,
  ].map((count) => program.buffer(4 * count));
  const bind = { phi, coefficients, points, values };
  program.split(total, 12 * basis.support ** dimensions, (first, count, cost) =>
    program.dispatch(shader, {
      constants: { DIMENSIONS: dimensions, DEPTH },
      params: { first, count, side, support: basis.support },
      bind,
      groups: linearGroups(count),
      cost,
    }),
  );
  return bind;
}

export async function evaluateGpu(
  expansion: Expansion,
  points: Float64Array,
  run: GpuRun,
  checkpoint: (done: number) => void,
): Promise<Float64Array> {
  const d = expansion.dimensions;
  const values = new Float64Array(points.length / d);
  for (let first = 0; first < values.length; first += BATCH) {
    const part = values.subarray(first, first + BATCH);
    // As a cell and a step within it, since f32 could not hold both.
    const split = new Float32Array(2 * d * part.length).map((_, at) => {
      const position = points[first * d + (at >> 1)];
      return Math.floor(at & 1 ? (position - Math.floor(position)) * 2 ** DEPTH : position);
    });
    const program = new Program(run.gpu.target);
    const buffers = recordEvaluation(program, expansion, part.length);
    const inputs = [
      copyIn(buffers.phi, expansion.basis.primal[0]),
      copyIn(buffers.coefficients, expansion.coefficients),
      copyIn(buffers.points, split),
    ];
    await new Execution(program, inputs, [copyOut(buffers.values, part)]).run(run, (done) =>
      checkpoint((first + done * part.length) / values.length),
    );
  }
  return values;
}

import averageShader from '../../../shaders/methods/impulse/average.wgsl';
import orientShader from '../../../shaders/methods/impulse/orient.wgsl';
import scoreShader from '../../../shaders/methods/impulse/score.wgsl';
import stepShader from '../../../shaders/methods/impulse/step.wgsl';
import { recordCopy } from '../../ops/copy.js';
import { gridGroups, linearGroups, type BufferSpec, type Program } from '../../gpu/program.js';
import { SingularBatch } from '../../ops/singular/gpu.js';
import type { Shape } from '../../graph/node.js';
import { cellsAlong, shrinkageOf, type Recovery } from './patches.js';

/** The GPU form of `recoverCpu`, for all the planes at once. */
export function recordRecovery(
  program: Program,
  { width, height, channels }: Shape,
  [noisy, guide, weights]: readonly BufferSpec[],
  { radius, shears: table, cuts: schedule, lambda, skipping }: Recovery,
  result: BufferSpec,
): void {
  const shrinkage = shrinkageOf(radius);
  const entries = shrinkage.rows * shrinkage.columns;
  const cells = [width, height].map((length) => cellsAlong(length, radius));
  const [total, angles] = [cells[0] * cells[1] * channels, table.length];
  const shears = program.table(table.flat());
  const scores = program.buffer(4 * total * angles);
  const patches = program.buffer(orientShader.strides!.patches * total);
  const solved = program.buffer(4 * total * entries);
  const shared = {
    size: [width, height],
    cells,
    radius,
    rows: shrinkage.rows,
    angles,
    lambda,
    skipping: Number(skipping),
  };
  const idle = { ...shared, first: 0, count: total, cut: 0, shrinking: 0 };

  program.split(total, 40 * entries * angles, (first, count, cost) => {
    const params = { ...idle, first, count };
    program.dispatch(scoreShader, {
      params,
      bind: { shears, guide, scores },
      groups: linearGroups(count * angles),
      cost,
    });
    const bind = { shears, scores, guide, weights, patches };
    program.dispatch(orientShader, { params, bind, groups: linearGroups(count), cost: cost / angles });
  });
  const batch = new SingularBatch(program, shrinkage, total);
  const { matrices, shrunk, cuts } = batch;
  batch.forEach((first, count) => {
    schedule.forEach((cut, step) => {
      program.dispatch(stepShader, {
        params: { ...shared, first, count, cut, shrinking: step > 0 ? cut / schedule[step - 1] : 0 },
        bind: { shears, patches, noisy, weights, shrunk, matrices, cuts },
        groups: linearGroups(count * entries),
        cost: 60 * count * entries,
      });
      batch.shrink(count);
    });
    recordCopy(program, shrunk, 0, solved, first * entries, count * entries);
  });
  program.dispatch(averageShader, {
    params: idle,
    bind: { shears, patches, noisy, solved, result },
    groups: gridGroups(width, height, channels),
    cost: 800 * width * height * channels,
  });
}

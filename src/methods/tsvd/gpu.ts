import gramShader from '../../../shaders/methods/tsvd/gram.wgsl';
import thresholdShader from '../../../shaders/methods/tsvd/threshold.wgsl';
import { recordClear } from '../../ops/clear.js';
import { eigenCost, eigenStride, recordEigen } from '../../ops/eigen.js';
import type { GpuPlanes, Program } from '../../gpu/program.js';
import { FLAT, recordAverage } from '../../patches/aggregation.js';
import { matchingSpace, recordMatching } from '../../patches/matching-gpu.js';
import { PATCH, referenceGrid } from '../../patches/matching.js';
import type { Filtering } from './cpu.js';
import { sliceCount } from './slices.js';

/** Groups whose bases are held at once: enough to fill a GPU, in 15 MB. */
const BATCH = 4096;

export function recordFiltering(
  program: Program,
  slices: GpuPlanes,
  { matching, matrices, threshold }: Filtering,
): GpuPlanes {
  const { size, bands } = slices;
  const { group } = matching;
  const space = matchingSpace(program, size, [matching]);
  recordMatching(program, slices, matching, space);
  const sums = program.planes(size, 2 * bands).buffer;
  recordClear(program, sums);

  const [across, down] = referenceGrid(size, matching.step);
  const costs = {
    gram: 200 * group ** 2 * matching.bands,
    threshold: sliceCount(bands) * group * (25_000 + 400 * group),
  };
  const affordable = Math.floor(program.target.submitCost / Math.max(costs.gram, costs.threshold, eigenCost(group)));
  const batch = Math.min(across * down, BATCH, Math.max(affordable, 16));
  const groupBases = program.buffer(4 * eigenStride(group) * batch);
  const patchBases = program.table(new Uint8Array(matrices.buffer));
  const bind = { matches: space.matches, slices: slices.buffer, groupBases };
  for (let first = 0; first < across * down; first += batch) {
    const count = Math.min(batch, across * down - first);
    const params = { size: size.slice(0, 2), first, threshold, side: PATCH };
    const constants = { GROUP: group };
    program.dispatch(gramShader, {
      constants,
      params: { ...params, bands: matching.bands },
      bind,
      groups: [count],
      cost: count * costs.gram,
    });
    recordEigen(program, groupBases, group, count);
    program.dispatch(thresholdShader, {
      constants,
      params: { ...params, bands },
      bind: { ...bind, patchBases, sums },
      groups: [count, sliceCount(bands)],
      cost: count * costs.threshold,
    });
  }
  const result = program.planes(size, bands);
  recordAverage(program, sums, slices, result, FLAT);
  return result;
}

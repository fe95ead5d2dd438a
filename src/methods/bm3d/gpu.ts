import collaborateShader from '../../../shaders/methods/bm3d/collaborate.wgsl';
import { recordClear } from '../../ops/clear.js';
import type { GpuPlanes, Program } from '../../gpu/program.js';
import { floatArray } from '../../gpu/shader.js';
import { KAISER, recordAverage } from '../../patches/aggregation.js';
import { createAtlas, matchingSpace, recordMatching } from '../../patches/matching-gpu.js';
import { referenceGrid } from '../../patches/matching.js';
import type { Stage } from './stage.js';

const LANES = 32;

/** Records the stages in turn, each piloted by the last. */
export function recordStages(program: Program, noisy: GpuPlanes, stages: readonly Stage[]): GpuPlanes {
  const { size, bands } = noisy;
  const space = matchingSpace(
    program,
    size,
    stages.map(({ matching }) => matching),
    bands,
  );
  const original = stages.length > 1 ? createAtlas(program, size, bands) : space;
  const sums = program.planes(size, 2 * bands).buffer;
  const estimate = program.planes(size, bands);
  for (const [at, { matching, basis, noise, threshold }] of stages.entries()) {
    const pilot = at === 0 ? noisy : estimate;
    const laidOut = at === 0 ? original : space;
    recordMatching(program, pilot, matching, { ...space, atlas: laidOut.atlas });
    recordClear(program, sums);
    const { group } = matching;
    const constants = {
      GROUP: group,
      HALF: group / 2,
      LEVELS: Math.log2(group),
      WIENER: threshold === undefined,
      FORWARD: floatArray(basis.forward),
      INVERSE: floatArray(basis.inverse),
    };
    const table = program.table([...noise.gains, ...noise.sigmas.flat()]);
    const references = referenceGrid(size, matching.step);
    program.split(references[1], references[0] * bands * group * 12_000, (firstRow, rows, cost) =>
      program.dispatch(collaborateShader, {
        constants,
        params: {
          size: size.slice(0, 2),
          references,
          curve: noise.curve,
          firstRow,
          threshold: threshold ?? 0,
          across: space.across,
          axes: 2,
        },
        bind: {
          matches: space.matches,
          noisy: noisy.buffer,
          pilotAtlas: laidOut.atlas,
          noisyAtlas: original.atlas,
          noise: table,
          sums,
        },
        groups: [Math.ceil((references[0] * group) / LANES), rows, bands],
        cost,
      }),
    );
    recordAverage(program, sums, noisy, estimate, KAISER);
  }
  return estimate;
}

import shrinkShader from '../../../shaders/methods/collaborative/shrink.wgsl';
import { recordClear } from '../../ops/clear.js';
import type { GpuPlanes, Program } from '../../gpu/program.js';
import { cosineMatrix } from '../../math/dct.js';
import { KAISER, recordAverage } from '../../patches/aggregation.js';
import { matchingSpace, recordMatching } from '../../patches/matching-gpu.js';
import { PATCH, referenceGrid } from '../../patches/matching.js';
import type { Level } from './level.js';

/** The left half of every other row of the cosine transform. */
function halfRows(parity: number): string {
  const entries = cosineMatrix(PATCH).filter((_, at) => at % PATCH < 4 && Math.floor(at / PATCH) % 2 === parity);
  return `mat4x4f(${entries.map(Math.fround).join()})`;
}

export function recordLevel(program: Program, noisy: GpuPlanes, level: Level): GpuPlanes {
  const { size, bands } = noisy;
  const { matching, gains, curve, thresholds, contexts } = level;
  const space = matchingSpace(program, size, [matching]);
  recordMatching(program, noisy, matching, space);
  const sums = program.planes(size, 2 * bands).buffer;
  recordClear(program, sums);

  const together = contexts.length > 1 ? bands : 1;
  const constants = {
    BANDS: together,
    EVEN: halfRows(0),
    ODD: halfRows(1),
  };
  const noise = program.table(gains);
  const reciprocals = program.table(thresholds.flat().map((threshold) => 1 / threshold));
  const [across, down] = referenceGrid(size, matching.step);
  const [luma, chroma = luma] = contexts;
  program.split(down, across * bands * matching.group * 8_000, (firstRow, rows, cost) =>
    program.dispatch(shrinkShader, {
      constants,
      params: { size: size.slice(0, 2), curve, luma, chroma, across, firstRow, quad: 4 },
      bind: { matches: space.matches, noisy: noisy.buffer, noise, reciprocals, sums },
      groups: [across, rows, bands / together],
      cost,
    }),
  );
  const result = program.planes(size, bands);
  recordAverage(program, sums, noisy, result, KAISER);
  return result;
}

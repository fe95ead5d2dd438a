// Equation 10 of Barber, Nason and Silverman: a sample's rth cumulant is the sum of each coefficient's, times the rth
// power of its basis vector there. The paper approximates the powers. Gathering them from tables is exact, and n log n.
import shader from '../../../shaders/stats/powers.wgsl';
import { Execution, type GpuRun } from '../../engine/execution.js';
import { copyIn, copyOut } from '../../engine/copies.js';
import { linearGroups, Program, type BufferSpec } from '../../gpu/program.js';
import type { Pyramid } from '../../wavelets/pyramid.js';
import type { Work } from '../../work.js';

/** Basis vectors that are shifts of one. The first is `table`, beginning at `start` and running round the circle. */
export interface Family {
  readonly first: number;
  readonly count: number;
  readonly start: number;
  readonly table: Float64Array;
}

export function* tabulate(pyramid: Pyramid): Work<Family[]> {
  const { counts, length } = pyramid;
  const families: Family[] = [];
  for (const [first, count] of [...counts.map((each) => [each, each]), [0, counts.at(-1)!]]) {
    const vector = pyramid.basisVector(first);
    // The support lies about sample 0, so what is opposite is outside it, unless it covers the circle.
    const half = length >> 1;
    const turned = vector.map((_, at) => vector[(at + half) % length]);
    const from = turned.findIndex(Boolean);
    families.push({
      first,
      count,
      start: (from + half) % length,
      table: turned.slice(from, turned.findLastIndex(Boolean) + 1),
    });
    yield families.length / (counts.length + 1);
  }
  return families;
}

/** Both take and give the second to fourth cumulants, as three runs of the signal's length. */
export function* gatherCpu(families: readonly Family[], cumulants: Float64Array): Work<Float64Array> {
  const length = cumulants.length / 3;
  const result = new Float64Array(3 * length);
  for (const [at, { first, count, start, table }] of families.entries()) {
    for (let k = 0; k < count; k++) {
      const [k2, k3, k4] = [cumulants[first + k], cumulants[length + first + k], cumulants[2 * length + first + k]];
      for (
        let t = 0, i = (start + (k * length) / count) % length;
        t < table.length;
        t++, i = i + 1 < length ? i + 1 : 0
      ) {
        const square = table[t] * table[t];
        result[i] += k2 * square;
        result[length + i] += k3 * square * table[t];
        result[2 * length + i] += k4 * square * square;
      }
      if (k % Math.ceil(2 ** 18 / table.length) === 0) yield (at + k / count) / families.length;
    }
  }
  return result;
}

export function recordGather(
  program: Program,
  families: readonly Family[],
  length: number,
): Record<'tables' | 'cumulants' | 'result', BufferSpec> {
  let offset = 0;
  const rows = families.flatMap(({ first, count, start, table }) => [
    first,
    count,
    start,
    table.length,
    (offset += table.length) - table.length,
  ]);
  const [tables, cumulants, result] = [offset, 3 * length, 3 * length].map((count) => program.buffer(4 * count));
  const bind = { families: program.table(new Uint8Array(Uint32Array.from(rows).buffer)), tables, cumulants, result };
  program.split(length, 20 * families.length * families[0].table.length, (first, count, cost) =>
    program.dispatch(shader, {
      params: { first, count, length, families: families.length },
      bind,
      groups: linearGroups(count),
      cost,
    }),
  );
  return { tables, cumulants, result };
}

export async function gatherGpu(
  families: readonly Family[],
  cumulants: Float64Array,
  run: GpuRun,
  checkpoint: (done: number) => void,
): Promise<Float64Array> {
  const program = new Program(run.gpu.target);
  const buffers = recordGather(program, families, cumulants.length / 3);
  const result = new Float64Array(cumulants.length);
  const inputs = [copyIn(buffers.tables, ...families.map(({ table }) => table)), copyIn(buffers.cumulants, cumulants)];
  await new Execution(program, inputs, [copyOut(buffers.result, result)]).run(run, checkpoint);
  return result;
}

import { describe, expect, test } from 'vitest';
import { recordCopy } from '../../src/ops/copy.js';
import { SingularBatch } from '../../src/ops/singular/gpu.js';
import { normalStream } from '../../src/math/random.js';
import { singularGain, SingularShrinker } from '../../src/ops/singular/cpu.js';
import { runProgram } from '../support/graphs.js';
import { maxDifference } from '../support/rasters.js';
import { shrinkPlainly } from '../methods/low-rank/plain.js';

const range = (n) => [...Array(n).keys()];

/** By way of the complex adjoint [A, B; −B̄, Ā] of A + Bj, itself written as the real [Re, −Im; Im, Re]. */
function shrinkByAdjoint(matrix, { rows, columns }, gain) {
  const complex = (i, j) => {
    const [w, x, y, z] = matrix.subarray(4 * ((j % columns) * rows + (i % rows)));
    return i < rows ? (j < columns ? [w, x] : [y, z]) : j < columns ? [-y, z] : [w, -x];
  };
  const real = range(4 * columns).map((j) =>
    range(4 * rows).map((i) => {
      const [re, im] = complex(i % (2 * rows), j % (2 * columns));
      return i < 2 * rows === j < 2 * columns ? re : i < 2 * rows ? -im : im;
    }),
  );
  const shrunk = shrinkPlainly(real, gain);
  return range(columns).flatMap((j) =>
    range(rows).flatMap((i) => [
      shrunk[j][i],
      shrunk[j][2 * rows + i],
      shrunk[columns + j][i],
      shrunk[columns + j][2 * rows + i],
    ]),
  );
}

function matricesOf({ rows, columns, parts }) {
  const normal = normalStream(rows);
  const length = rows * columns * parts;
  const noise = () => new Float64Array(length).map(normal);
  const line = Float64Array.from({ length: rows * parts }, normal);
  const structured = noise().map(
    (value, at) => value + 9 * line[at % line.length] * Math.sin(Math.floor(at / line.length)),
  );
  return [
    noise(),
    structured,
    noise().map((value, at) => (at % 4 ? value : 0)),
    new Float64Array(length),
    new Float64Array(length).fill(2),
  ];
}

describe.each([
  { rows: 32, columns: 36, parts: 1, penalty: 'weighted' },
  { rows: 16, columns: 15, parts: 1, penalty: 'nuclear' },
  { rows: 16, columns: 9, parts: 4, penalty: 'laplace', gamma: 2 },
])('$penalty shrinkage of $rows × $columns, in $parts parts', (shrinkage) => {
  const { rows, columns, parts } = shrinkage;
  const [matrices, cut] = [matricesOf(shrinkage), 5];
  const gain = (value) => singularGain(shrinkage, value / cut);
  const expected = matrices.map((matrix) =>
    parts === 4
      ? shrinkByAdjoint(matrix, shrinkage, gain)
      : shrinkPlainly(
          range(columns).map((j) => [...matrix.subarray(j * rows, (j + 1) * rows)]),
          gain,
        ).flat(),
  );

  test(`matches a Jacobi SVD${parts === 4 ? ' of the complex adjoint' : ''} on the host`, () => {
    const shrinker = new SingularShrinker(shrinkage);
    matrices.forEach((matrix, at) => {
      shrinker.matrix.set(matrix);
      shrinker.shrink(cut);
      expect(maxDifference(shrinker.shrunk, expected[at])).toBeLessThan(1e-8);
    });
    expect(maxDifference(expected[1], matrices[1])).toBeGreaterThan(0.1);
  });

  test.each(['gpu', 'hardware kernels'])('matches it on %s', async (route) => {
    const all = matrices.flatMap((matrix) => [...matrix]);
    const ours = await runProgram(route, all.length, (program) => {
      const batch = new SingularBatch(program, shrinkage, matrices.length);
      recordCopy(program, program.table(all), 0, batch.matrices, 0, all.length);
      recordCopy(program, program.table(matrices.map(() => cut)), 0, batch.cuts, 0, matrices.length);
      batch.shrink(matrices.length);
      return batch.shrunk;
    });
    expect(maxDifference(ours, expected.flat())).toBeLessThan(2e-3);
  });
});

test('each penalty meets its own condition for a minimum', () => {
  for (const value of [1.2, 2, 9]) {
    const kept = (penalty, gamma) => value * singularGain({ penalty, gamma }, value);
    expect(kept('nuclear')).toBeCloseTo(value - 1, 12);
    expect(kept('weighted')).toBeCloseTo(value - 0.25 / kept('weighted'), 12);
    expect(kept('laplace', 2)).toBeCloseTo(value - Math.exp(-kept('laplace', 2) / 2), 2);
    expect(kept('laplace', 0.01)).toBeCloseTo(value, 6);
  }
  for (const penalty of ['nuclear', 'weighted', 'laplace']) expect(singularGain({ penalty }, 0.99)).toBe(0);
});

import { symmetricEigen } from './eigen.js';

/** The shortest x that minimises |A x − b|, for a few unknowns. `rows` are those of A. */
export function leastSquares(rows: readonly (readonly number[])[], targets: readonly number[]): number[] {
  const n = rows[0].length;
  const [gram, moments] = [new Float64Array(n * n), new Float64Array(n)];
  rows.forEach((row, at) => {
    for (let i = 0; i < n; i++) {
      moments[i] += row[i] * targets[at];
      for (let j = 0; j < n; j++) gram[i * n + j] += row[i] * row[j];
    }
  });
  const { values, vectors } = symmetricEigen(gram, n);
  const least = 1e-13 * Math.max(...values);
  const solution = Array<number>(n).fill(0);
  values.forEach((value, j) => {
    const along = value > least ? moments.reduce((total, each, i) => total + each * vectors[j * n + i], 0) / value : 0;
    for (let i = 0; i < n; i++) solution[i] += along * vectors[j * n + i];
  });
  return solution;
}

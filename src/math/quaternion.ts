// Quaternions are runs of four numbers in an array, with the real part first.
import { symmetricEigen, type Eigen } from './eigen.js';

/** Adds scale × a[i] × b[j] to sum[at], or with `sign` −1 takes b's conjugate. Indices count quaternions. */
export function addProduct(
  sum: Float64Array,
  at: number,
  scale: number,
  a: Float64Array,
  i: number,
  b: Float64Array,
  j: number,
  sign = 1,
): void {
  // prettier-ignore
  const a0 = scale * a[4 * i], a1 = scale * a[4 * i + 1], a2 = scale * a[4 * i + 2], a3 = scale * a[4 * i + 3];
  // prettier-ignore
  const b0 = b[4 * j], b1 = sign * b[4 * j + 1], b2 = sign * b[4 * j + 2], b3 = sign * b[4 * j + 3];
  sum[4 * at] += a0 * b0 - a1 * b1 - a2 * b2 - a3 * b3;
  sum[4 * at + 1] += a0 * b1 + a1 * b0 + a2 * b3 - a3 * b2;
  sum[4 * at + 2] += a0 * b2 - a1 * b3 + a2 * b0 + a3 * b1;
  sum[4 * at + 3] += a0 * b3 + a1 * b2 - a2 * b1 + a3 * b0;
}

function inner(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let at = 0; at < a.length; at++) total += a[at] * b[at];
  return total;
}

/** The quaternion over its modulus, or 1 if it has none. */
function phaseOf(value: Float64Array): Float64Array {
  const modulus = Math.sqrt(inner(value, value));
  return modulus > 1e-100 ? value.map((part) => part / modulus) : Float64Array.of(1, 0, 0, 0);
}

/** Overwrites `a` with Qᴴ A Q, which is tridiagonal, and returns Q. Both are column by column. */
function tridiagonalise(a: Float64Array, n: number): Float64Array {
  const q = new Float64Array(4 * n * n);
  for (let i = 0; i < n; i++) q[4 * i * (n + 1)] = 1;
  const [v, p, overlap] = [0, 1, 2].map(() => new Float64Array(4 * n));
  for (let k = 0; k < n - 2; k++) {
    v.fill(0).set(a.subarray(4 * (k * n + k + 1), 4 * (k + 1) * n), 4 * (k + 1));
    const length = Math.sqrt(inner(v, v));
    if (length < 1e-100) continue;
    phaseOf(v.slice(4 * k + 4, 4 * k + 8)).forEach((part, at) => (v[4 * k + 4 + at] += length * part));
    const beta = 2 / inner(v, v);
    p.fill(0);
    overlap.fill(0);
    for (let j = k + 1; j < n; j++) {
      for (let i = k; i < n; i++) addProduct(p, i, beta, a, j * n + i, v, j);
      for (let i = 0; i < n; i++) addProduct(overlap, i, beta, q, j * n + i, v, j);
    }
    const along = (beta * inner(p, v)) / 2;
    for (let at = 0; at < 4 * n; at++) p[at] -= along * v[at];
    for (let j = k; j < n; j++) {
      for (let i = k; i < n; i++) {
        addProduct(a, j * n + i, -1, v, i, p, j, -1);
        addProduct(a, j * n + i, -1, p, i, v, j, -1);
      }
      for (let i = 0; i < n; i++) addProduct(q, j * n + i, -1, overlap, i, v, j, -1);
    }
  }
  return q;
}

/**
 * For a Hermitian n × n matrix, column by column. Reflections make it tridiagonal, and turning each basis vector then
 * makes it real (Sangwine and Le Bihan), at a fraction of the cost of its complex adjoint.
 */
export function quaternionEigen(matrix: Float64Array, n: number): Eigen {
  const a = matrix.slice();
  const q = tridiagonalise(a, n);
  const [real, basis] = [new Float64Array(n * n), new Float64Array(4 * n * n)];
  let turn: Float64Array = Float64Array.of(1, 0, 0, 0);
  for (let j = 0; j < n; j++) {
    for (let i = 0; i < n; i++) addProduct(basis, j * n + i, 1, q, j * n + i, turn, 0);
    real[j * (n + 1)] = a[4 * j * (n + 1)];
    if (j === n - 1) break;
    const below = new Float64Array(4);
    addProduct(below, 0, 1, a, j * (n + 1) + 1, turn, 0);
    real[j * (n + 1) + 1] = real[j * (n + 1) + n] = Math.sqrt(inner(below, below));
    turn = phaseOf(below);
  }
  const { values, vectors: mixtures } = symmetricEigen(real, n);
  const vectors = new Float64Array(4 * n * n);
  for (let j = 0; j < n; j++)
    for (let k = 0; k < n; k++)
      for (let at = 0; at < 4 * n; at++) vectors[4 * n * j + at] += mixtures[j * n + k] * basis[4 * n * k + at];
  return { values, vectors };
}

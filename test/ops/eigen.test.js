import { expect, test } from 'vitest';
import { Execution } from '../../src/engine/execution.js';
import { Stopwatch } from '../../src/engine/timings.js';
import { eigenStride, recordEigen } from '../../src/ops/eigen.js';
import { Program } from '../../src/gpu/program.js';
import { addNoise } from '../../src/index.js';
import { hermitianEigenvectors, symmetricEigen } from '../../src/math/eigen.js';
import { engineFor } from '../support/engines.js';

const range = (n) => [...Array(n).keys()];
const dot = (n, term) => range(n).reduce((sum, k) => sum + term(k), 0);
const random = (count, seed) =>
  addNoise({ data: new Float64Array(count), width: count, height: 1, channels: 1 }, { sigma: 1, seed }).data;
const matrixOf = (n, entry) => Float64Array.from(range(n * n), (at) => entry(Math.floor(at / n), at % n));

function awkwardMatrices(n) {
  const r = random(n * n, n);
  const gram = (rank, scale) => matrixOf(n, (i, j) => dot(rank, (k) => scale(k) * r[i * n + k] * r[j * n + k]));
  return [
    matrixOf(n, (i, j) => r[i * n + j] + r[j * n + i]),
    gram(n, () => 1e15),
    gram(1, () => 1e-15),
    gram(n >> 1, (k) => 10 ** -k),
    matrixOf(n, () => 0),
    matrixOf(n, (i, j) => Number(i === j)),
    matrixOf(n, (i, j) => Number(i + j === n - 1)),
    // Wilkinson's, whose eigenvalues come in very close pairs, and one that splits into blocks.
    matrixOf(n, (i, j) => (i === j ? Math.abs(i - (n - 1) / 2) : Number(Math.abs(i - j) === 1))),
    matrixOf(n, (i, j) => Number(i >> 2 === j >> 2)),
  ];
}

function expectDecomposition(matrix, { values, vectors }, n, tolerance) {
  const scale = Math.max(...values.map(Math.abs)) || 1;
  const worst = (entry) => Math.max(...matrixOf(n, entry).map(Math.abs));
  expect(worst((i, j) => dot(n, (k) => vectors[i * n + k] * vectors[j * n + k]) - (i === j))).toBeLessThan(tolerance);
  expect(
    worst((i, j) => (dot(n, (k) => values[k] * vectors[k * n + i] * vectors[k * n + j]) - matrix[i * n + j]) / scale),
  ).toBeLessThan(tolerance);
}

test.each([1, 2, 3, 8, 30])('the host decomposes awkward matrices of order %i', (n) => {
  for (const matrix of awkwardMatrices(n)) expectDecomposition(matrix, symmetricEigen(matrix, n), n, 1e-13);
});

test.each([2, 7, 30])('the GPU decomposes a batch of them, of order %i', async (n) => {
  const matrices = awkwardMatrices(n);
  const batch = new Float32Array(matrices.length * eigenStride(n));
  matrices.forEach((matrix, at) => batch.set(matrix, at * eigenStride(n)));
  await engineFor('gpu').perform({}, new Stopwatch(), (run, checkpoint) => {
    const program = new Program(run.gpu.target);
    const buffer = program.buffer(batch.byteLength);
    recordEigen(program, buffer, n, matrices.length);
    const copy = (use) => [[buffer, buffer.bytes, (memory) => use(new Float32Array(memory))]];
    return new Execution(
      program,
      copy((view) => view.set(batch)),
      copy((view) => batch.set(view)),
    ).run(run, checkpoint);
  });
  matrices.forEach((matrix, at) => {
    const vectors = batch.subarray(at * eigenStride(n), (at + 1) * eigenStride(n));
    expectDecomposition(matrix, { vectors, values: vectors.subarray(n * n) }, n, 3e-5);
  });
});

test('finds the eigenvectors of a Hermitian matrix in order, repeated eigenvalues included', () => {
  // A circulant matrix: its eigenvectors are the Fourier modes.
  const [n, values] = [4, [1, 5, 1, 3]];
  const part = (wave) => matrixOf(n, (i, j) => dot(n, (k) => (values[k] * wave((2 * Math.PI * k * (i - j)) / n)) / n));
  const vectors = hermitianEigenvectors(part(Math.cos), part(Math.sin), n);
  const overlap = (a, b) =>
    Math.hypot(
      dot(2 * n, (i) => a[i] * b[i]),
      dot(n, (i) => a[i] * b[n + i] - a[n + i] * b[i]),
    );
  const mode = (k) => [Math.cos, Math.sin].flatMap((wave) => range(n).map((i) => wave((2 * Math.PI * k * i) / n) / 2));
  expect(overlap(vectors[0], mode(1))).toBeCloseTo(1, 10);
  expect(overlap(vectors[1], mode(3))).toBeCloseTo(1, 10);
  for (const i of range(n))
    for (const j of range(n)) expect(overlap(vectors[i], vectors[j])).toBeCloseTo(Number(i === j), 10);
});

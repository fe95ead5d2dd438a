import productShader from '../../../shaders/ops/product.wgsl';
import gainShader from '../../../shaders/ops/singular-gain.wgsl';
import { PENALTIES, type Shrinkage } from './cpu.js';
import { eigenCost, eigenStride, recordEigen } from '../eigen.js';
import { linearGroups, type BufferSpec, type Program } from '../../gpu/program.js';

/** The rows and columns that one invocation takes. Software pays for every load, and hardware for every register. */
const TILES = { hardware: { 1: [4, 8], 4: [2, 4] }, software: { 1: [8, 12], 4: [2, 4] } };
/** Matrices that are held at once: enough to fill a GPU, in 30 MB. */
const BATCH = 1536;

/** The GPU form of `SingularShrinker`, for matrices in batches. Its rows must be a multiple of 8. */
export class SingularBatch {
  /** The most matrices in a batch. */
  readonly size: number;
  /** The caller fills `matrices` and a value of `cuts` for each, and finds the results in `shrunk`. */
  readonly matrices: BufferSpec;
  readonly cuts: BufferSpec;
  readonly shrunk: BufferSpec;
  /** Each matrix's U g Uᴴ, whose trace is the sum of its gains. */
  readonly filters: BufferSpec;
  private readonly grams: BufferSpec;

  constructor(
    private readonly program: Program,
    private readonly shrinkage: Shrinkage,
    readonly total: number,
  ) {
    const { rows, columns, parts } = shrinkage;
    const affordable = Math.floor(program.target.submitCost / (parts * eigenCost(rows)));
    // A small tile may be small for want of memory.
    const share = Math.max(Math.ceil(total / 8), 64);
    this.size = Math.ceil(total / Math.ceil(total / Math.min(BATCH, share, Math.max(affordable, 32))));
    const buffer = (entries: number): BufferSpec => program.buffer(4 * parts * entries * this.size);
    [this.matrices, this.shrunk] = [buffer(rows * columns), buffer(rows * columns)];
    [this.grams, this.filters] = [buffer(eigenStride(rows)), buffer(rows * rows)];
    this.cuts = program.buffer(4 * this.size);
  }

  forEach(record: (first: number, count: number) => void): void {
    for (let first = 0; first < this.total; first += this.size) record(first, Math.min(this.size, this.total - first));
  }

  /** With YYᴴ = U Λ Uᴴ and gains g, the result is (U g Uᴴ) Y. */
  shrink(count: number): void {
    const { program, matrices, cuts, shrunk, grams, filters } = this;
    const { rows, columns, parts, penalty, gamma = 1 } = this.shrinkage;
    const [DOWN, ACROSS] = TILES[program.shapeOf('product').software ? 'software' : 'hardware'][parts];
    const multiply = (left: BufferSpec, right: BufferSpec, result: BufferSpec, width: number, depth: number): void =>
      program.dispatch(productShader, {
        constants: { PARTS: parts, DOWN, ACROSS },
        params: {
          shape: [rows, width, depth],
          count,
          strides: [left, right, result].map(({ bytes }) => bytes / 4 / parts / this.size),
          adjoint: Number(left === right),
          weighted: Number(left === grams),
        },
        bind: { left, right, result },
        groups: linearGroups(((count * rows) / DOWN) * Math.ceil(width / ACROSS)),
        cost: 4 * count * rows * width * depth * parts ** 2,
      });
    multiply(matrices, matrices, grams, rows, columns);
    recordEigen(program, grams, rows, count, parts);
    program.dispatch(gainShader, {
      params: { order: rows, parts, count: count * rows, penalty: PENALTIES.indexOf(penalty), gamma },
      bind: { cuts, matrices: grams },
      groups: linearGroups(count * rows),
      cost: 200 * count * rows,
    });
    multiply(grams, grams, filters, rows, rows);
    multiply(filters, matrices, shrunk, columns, rows);
  }
}

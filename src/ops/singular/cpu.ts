// Shrinks the singular values of small real or quaternion matrices, by way of their Gram matrices.
import { symmetricEigen } from '../../math/eigen.js';
import { addProduct, quaternionEigen } from '../../math/quaternion.js';

/** As the shader numbers them. */
export const PENALTIES = ['nuclear', 'weighted', 'laplace'] as const;
const LAPLACE_STEPS = 8;

/** Matrices are stored column by column. The cost grows with the cube of the rows. */
export interface Shrinkage {
  readonly rows: number;
  readonly columns: number;
  /** The numbers in an entry: 4 for quaternions. */
  readonly parts: 1 | 4;
  readonly penalty: (typeof PENALTIES)[number];
  /** The Laplace penalty's γ, over the cut. Towards 0 it is a hard threshold. */
  readonly gamma?: number;
}

/** The share that is kept of a singular value that is `ratio` times the cut. */
export function singularGain({ penalty, gamma = 1 }: Pick<Shrinkage, 'penalty' | 'gamma'>, ratio: number): number {
  if (!(ratio > 1)) return 0;
  // The fixed point of x = s − c / x, where the cut is 2√c.
  if (penalty === 'weighted') return (1 + Math.sqrt(1 - 1 / ratio ** 2)) / 2;
  let kept = ratio - 1;
  for (let step = 1; step < LAPLACE_STEPS && penalty === 'laplace'; step++) kept = ratio - Math.exp(-kept / gamma);
  return kept / ratio;
}

export class SingularShrinker {
  /** The caller fills `matrix`, and finds the result in `shrunk`. */
  readonly matrix: Float64Array;
  readonly shrunk: Float64Array;
  private readonly gram: Float64Array;

  constructor(private readonly shrinkage: Shrinkage) {
    const { rows, columns, parts } = shrinkage;
    this.matrix = new Float64Array(rows * columns * parts);
    this.shrunk = new Float64Array(rows * columns * parts);
    this.gram = new Float64Array(rows * rows * parts);
  }

  /** Returns the sum of the gains, which is about the rank that is left. */
  shrink(cut: number): number {
    const { rows, parts } = this.shrinkage;
    const { values, vectors } =
      parts === 1 ? symmetricEigen(this.realGram(), rows) : quaternionEigen(this.quaternionGram(), rows);
    this.shrunk.fill(0);
    let rank = 0;
    for (let j = 0; j < rows; j++) {
      const gain = singularGain(this.shrinkage, Math.sqrt(values[j]) / Math.max(cut, 1e-9));
      if (gain === 0) continue;
      rank += gain;
      if (parts === 1) this.addProjection(gain, vectors, j * rows);
      // A quaternion vector spans four real ones: itself times each unit.
      else for (const unit of UNITS) this.addProjection(gain, timesUnit(vectors, j * rows, rows, unit), 0);
    }
    return rank;
  }

  private realGram(): Float64Array {
    const { matrix, gram } = this;
    const { rows } = this.shrinkage;
    for (let j = 0; j < rows; j++) {
      for (let i = 0; i <= j; i++) {
        let total = 0;
        for (let at = 0; at < matrix.length; at += rows) total += matrix[at + i] * matrix[at + j];
        gram[i * rows + j] = gram[j * rows + i] = total;
      }
    }
    return gram;
  }

  private quaternionGram(): Float64Array {
    const { matrix, gram } = this;
    const { rows, columns } = this.shrinkage;
    gram.fill(0);
    for (let j = 0; j < rows; j++) {
      for (let i = 0; i <= j; i++) {
        for (let at = 0; at < rows * columns; at += rows)
          addProduct(gram, j * rows + i, 1, matrix, at + i, matrix, at + j, -1);
        for (let part = 0; part < 4 && i < j; part++)
          gram[4 * (i * rows + j) + part] = (part === 0 ? 1 : -1) * gram[4 * (j * rows + i) + part];
      }
    }
    return gram;
  }

  private addProjection(gain: number, vectors: Float64Array, first: number): void {
    const { matrix, shrunk } = this;
    const length = this.shrinkage.rows * this.shrinkage.parts;
    for (let start = 0; start < matrix.length; start += length) {
      let along = 0;
      for (let i = 0; i < length; i++) along += vectors[first + i] * matrix[start + i];
      along *= gain;
      for (let i = 0; i < length; i++) shrunk[start + i] += along * vectors[first + i];
    }
  }
}

const UNITS = [0, 1, 2, 3];

function timesUnit(vectors: Float64Array, first: number, length: number, unit: number): Float64Array {
  const [factor, product] = [new Float64Array(4), new Float64Array(4 * length)];
  factor[unit] = 1;
  for (let i = 0; i < length; i++) addProduct(product, i, 1, vectors, first + i, factor, 0);
  return product;
}

// The bases that all of a slice's patches share: U for their columns and V for their rows (the paper's Eq. 24).
import { hermitianEigenvectors } from '../../math/eigen.js';
import { PATCH } from '../../patches/matching.js';
import type { Planes } from '../../raster/planes.js';
import { planesOf, sliceCount } from './slices.js';

const AREA = PATCH * PATCH;
/** The floats in a complex 8 × 8 matrix. */
export const MATRIX = 2 * AREA;

/** The sum of z zᴴ over lines z of eight samples, each less its mean. */
class Scatter {
  private readonly real = new Float64Array(AREA);
  private readonly imaginary = new Float64Array(AREA);
  private readonly line = new Float64Array(2 * PATCH);

  add(parts: readonly Float32Array[], first: number, stride: number): void {
    const { real, imaginary, line } = this;
    parts.forEach((plane, part) => {
      let mean = 0;
      for (let i = 0; i < PATCH; i++) mean += plane[first + i * stride] / PATCH;
      for (let i = 0; i < PATCH; i++) line[part * PATCH + i] = plane[first + i * stride] - mean;
    });
    for (let i = 0, at = 0; i < PATCH; i++) {
      for (let j = 0; j < PATCH; j++, at++) {
        real[at] += line[i] * line[j] + line[PATCH + i] * line[PATCH + j];
        imaginary[at] += line[PATCH + i] * line[j] - line[i] * line[PATCH + j];
      }
    }
  }

  /** The constant vector first, then the principal directions. */
  eigenvectors(): Float64Array[] {
    const trace = this.real.reduce((total, value, at) => total + (at % (PATCH + 1) === 0 ? value : 0), 0) || 1;
    const weighted = this.real.map((value, at) => {
      const [i, j] = [Math.floor(at / PATCH), at % PATCH];
      // A trace of the Laplacian settles ties in favour of its own eigenvectors, the cosines.
      const laplacian = i === j ? (i % (PATCH - 1) === 0 ? 1 : 2) : -Number(Math.abs(i - j) === 1);
      return value + trace * (1 - 1e-9 * laplacian);
    });
    return hermitianEigenvectors(weighted, this.imaginary, PATCH);
  }
}

export class PatchBases {
  /** For each slice, of its rows and of its columns. */
  private readonly scatters: Scatter[][];

  constructor(private readonly bands: number) {
    this.scatters = Array.from({ length: sliceCount(bands) }, () => [new Scatter(), new Scatter()]);
  }

  /** Takes in the patches that tile these slices. */
  observe({ size: [width, height], bands }: Planes): void {
    this.scatters.forEach(([rows, columns], slice) => {
      const parts = planesOf(slice, this.bands).map((plane) => bands[plane]);
      for (let top = 0; top <= height - PATCH; top += PATCH) {
        for (let left = 0; left <= width - PATCH; left += PATCH) {
          for (let i = 0; i < PATCH; i++) {
            rows.add(parts, (top + i) * width + left, 1);
            columns.add(parts, top * width + left + i, width);
          }
        }
      }
    });
  }

  /**
   * Four unitary matrices for each slice, in the order in which they are applied: to rows, to columns, and their
   * inverses to columns and to rows. Each is row by row, with real and imaginary parts interleaved. Having seen no
   * patch, they are the DCT.
   */
  matrices(): Float32Array<ArrayBuffer> {
    const write = (vectors: Float64Array[], inverse: boolean): number[] =>
      Array.from({ length: AREA }, (_, at) => {
        const [row, column] = [Math.floor(at / PATCH), at % PATCH];
        return inverse
          ? [vectors[column][row], vectors[column][PATCH + row]]
          : [vectors[row][column], -vectors[row][PATCH + column]];
      }).flat();
    return Float32Array.from(
      this.scatters.flatMap((pair) => {
        const [rows, columns] = pair.map((scatter) => scatter.eigenvectors());
        return [write(rows, false), write(columns, false), write(columns, true), write(rows, true)].flat();
      }),
    );
  }
}

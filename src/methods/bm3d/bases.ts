// The 8-point transforms that are applied along both sides of a patch. Rows have unit norm, so white noise stays as it is.
import { cosineMatrix } from '../../math/dct.js';
import { PATCH } from '../../patches/matching.js';

export interface PatchBasis {
  /** 8 × 8 matrices, row by row. */
  readonly forward: readonly number[];
  readonly inverse: readonly number[];
}

const INDICES = [...Array(PATCH).keys()];

/** Gauss-Jordan elimination with row pivoting. */
function invert(matrix: number[][]): number[][] {
  let rows = matrix.map((row, i) => [...row, ...INDICES.map((j) => Number(i === j))]);
  for (const column of INDICES) {
    const [pivot, ...rest] = rows.slice(column).sort((a, b) => Math.abs(b[column]) - Math.abs(a[column]));
    const unit = pivot.map((value) => value / pivot[column]);
    const reduce = (row: number[]): number[] => row.map((value, j) => value - row[column] * unit[j]);
    rows = [...rows.slice(0, column).map(reduce), unit, ...rest.map(reduce)];
  }
  return rows.map((row) => row.slice(PATCH));
}

function basisOf(rows: number[][]): PatchBasis {
  const forward = rows.map((row) => row.map((value) => value / Math.hypot(...row)));
  const tidy = (matrix: number[][]): number[] => matrix.flat().map((value) => (Math.abs(value) < 1e-12 ? 0 : value));
  return { forward: tidy(forward), inverse: tidy(invert(forward)) };
}

export function cosineBasis(): PatchBasis {
  const cosines = cosineMatrix(PATCH);
  return basisOf(INDICES.map((k) => INDICES.map((i) => cosines[PATCH * k + i])));
}

/** Three periodic levels of the bior1.5 wavelet, coarsest first. */
export function splineBasis(): PatchBasis {
  const LOW = [3, -3, -22, 22, 128, 128, 22, -22, -3, 3];
  let smooth = INDICES.map((i) => INDICES.map((j) => Number(i === j)));
  const details: number[][] = [];
  while (smooth.length > 1) {
    const finer = smooth;
    const filter = (taps: number[], lead: number): number[][] =>
      INDICES.slice(0, finer.length / 2).map((k) =>
        INDICES.map((i) =>
          taps.reduce((total, tap, j) => total + tap * finer[(2 * k + j - lead + PATCH) % finer.length][i], 0),
        ),
      );
    details.unshift(...filter([1, -1], 0));
    smooth = filter(LOW, 4);
  }
  return basisOf([...smooth, ...details]);
}

// The orthonormal DCT-II of a 16 × 16 block, several times as fast as dct.ts's general form. Even frequencies see only the
// sums of mirrored samples, and so are a transform of half the length, three times over.
import { cosineMatrix } from './dct.js';

let cosines: Float64Array | undefined;

// prettier-ignore
function transformLine(v: Float64Array, at: number, s: number, c: Float64Array): void {
  const x0 = v[at], x1 = v[at + s], x2 = v[at + 2 * s], x3 = v[at + 3 * s],
    x4 = v[at + 4 * s], x5 = v[at + 5 * s], x6 = v[at + 6 * s], x7 = v[at + 7 * s],
    y7 = v[at + 8 * s], y6 = v[at + 9 * s], y5 = v[at + 10 * s], y4 = v[at + 11 * s],
    y3 = v[at + 12 * s], y2 = v[at + 13 * s], y1 = v[at + 14 * s], y0 = v[at + 15 * s];
  for (let k = 1, row = 16; k < 16; k += 2, row += 32) {
    v[at + k * s] = c[row] * (x0 - y0) + c[row + 1] * (x1 - y1) + c[row + 2] * (x2 - y2) + c[row + 3] * (x3 - y3) +
      (c[row + 4] * (x4 - y4) + c[row + 5] * (x5 - y5) + c[row + 6] * (x6 - y6) + c[row + 7] * (x7 - y7));
  }
  const a0 = x0 + y0, a1 = x1 + y1, a2 = x2 + y2, a3 = x3 + y3, b3 = x4 + y4, b2 = x5 + y5, b1 = x6 + y6, b0 = x7 + y7;
  for (let k = 2, row = 32; k < 16; k += 4, row += 64)
    v[at + k * s] = c[row] * (a0 - b0) + c[row + 1] * (a1 - b1) + (c[row + 2] * (a2 - b2) + c[row + 3] * (a3 - b3));
  const p0 = a0 + b0, p1 = a1 + b1, q1 = a2 + b2, q0 = a3 + b3;
  v[at] = 0.25 * (p0 + q0 + (p1 + q1));
  v[at + 4 * s] = c[64] * (p0 - q0) + c[65] * (p1 - q1);
  v[at + 8 * s] = 0.25 * (p0 + q0 - (p1 + q1));
  v[at + 12 * s] = c[192] * (p0 - q0) + c[193] * (p1 - q1);
}

export function dct16(block: Float64Array): void {
  cosines ??= cosineMatrix(16);
  for (let y = 0; y < 16; y++) transformLine(block, 16 * y, 1, cosines);
  for (let x = 0; x < 16; x++) transformLine(block, x, 16, cosines);
}

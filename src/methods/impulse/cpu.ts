import { SingularShrinker } from '../../ops/singular/cpu.js';
import { mirror } from '../../raster/border.js';
import type { Work } from '../../work.js';
import { cellsAlong, shrinkageOf, type Recovery } from './patches.js';

/** A later angle must win by this much, so that rounding does not settle ties. */
const MARGIN = 0.999;

/**
 * The L that minimises ‖L‖_* + λ‖W∘(P − L)‖₁, which is where the paper's continuation ends. ADMM gets near it in
 * a twentieth of the iterations, and with cuts large enough for a Gram matrix in f32. It is left in `shrinker.shrunk`.
 */
export function solve(
  shrinker: SingularShrinker,
  patch: Float64Array,
  weights: Float64Array,
  { cuts, lambda }: Pick<Recovery, 'cuts' | 'lambda'>,
): void {
  const { matrix, shrunk } = shrinker;
  matrix.fill(0);
  shrunk.fill(0);
  cuts.forEach((cut, step) => {
    const shrinking = cut / (cuts[step - 1] ?? cut);
    for (let at = 0; at < matrix.length; at++) {
      const [low, bound] = [shrunk[at], lambda * cut * weights[at]];
      matrix[at] = low + Math.min(Math.max(patch[at] - low + shrinking * (matrix[at] - low), -bound), bound);
    }
    shrinker.shrink(cut);
  });
}

/** The average of one plane's low-rank parts. `guide` gives each patch its orientation and its mean. */
export function* recoverCpu(
  [width, height]: readonly number[],
  [noisy, guide, trust]: readonly Float32Array[],
  recovery: Recovery,
): Work<Float32Array> {
  const { radius, shears, skipping } = recovery;
  const shrinkage = shrinkageOf(radius);
  const { rows, columns: side } = shrinkage;
  const shrinker = new SingularShrinker(shrinkage);
  const [patch, weights] = [0, 1].map(() => new Float64Array(rows * side));
  const [sums, totals] = [0, 1].map(() => new Float64Array(noisy.length));
  // For each entry, its pixel, or the complement of the one that it mirrors.
  const pixels = new Int32Array(rows * side);

  const place = (left: number, top: number, [swapped, ...shifts]: readonly number[]): void => {
    for (let line = 0; line < side; line++) {
      for (let at = 0; at < side; at++) {
        const along = at + shifts[line];
        const [x, y] = [left + (swapped ? line : along), top + (swapped ? along : line)];
        const isInside = x >= 0 && y >= 0 && x < width && y < height;
        pixels[line * rows + at] = isInside ? y * width + x : ~(mirror(y, height) * width + mirror(x, width));
      }
    }
  };
  const read = (plane: Float32Array, entry: number): number => plane[Math.max(pixels[entry], ~pixels[entry])];
  const score = (): number => {
    let total = 0;
    for (let at = 0; at < side; at++) {
      let sum = 0;
      for (let line = 0; line < side; line++) {
        const value = read(guide, line * rows + at) - read(guide, radius * rows + at);
        sum += value;
        total += value * value;
      }
      total -= (sum * sum) / side;
    }
    return total;
  };
  const entries = Int32Array.from({ length: side * side }, (_, at) => Math.floor(at / side) * rows + (at % side));
  const tent = (at: number): number => radius + 1 - Math.abs(at - radius);

  const [across, down] = [width, height].map((length) => cellsAlong(length, radius));
  for (let cell = 0; cell < across * down; cell++) {
    const [left, top] = [radius * ((cell % across) - 1), radius * (Math.floor(cell / across) - 1)];
    const scores = shears.map((shear) => (place(left, top, shear), score()));
    place(left, top, shears[scores.reduce((best, each, at) => (each < MARGIN * scores[best] ? at : best), 0)]);
    const mean = entries.reduce((sum, entry) => sum + read(guide, entry), 0) / entries.length;
    for (const entry of entries) [patch[entry], weights[entry]] = [read(noisy, entry) - mean, read(trust, entry)];
    const solving = !skipping || entries.some((entry) => weights[entry] < 1);
    if (solving) solve(shrinker, patch, weights, recovery);
    for (const entry of entries) {
      if (pixels[entry] < 0) continue;
      const weight = tent(entry % rows) * tent(Math.floor(entry / rows));
      if (solving) sums[pixels[entry]] += weight * (shrinker.shrunk[entry] - patch[entry]);
      totals[pixels[entry]] += weight;
    }
    yield cell / across / down;
  }
  return noisy.map((value, at) => value + sums[at] / Math.max(totals[at], 1));
}

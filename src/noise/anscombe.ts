// The generalised Anscombe transform, and Mäkitalo and Foi's exact unbiased inverse of it. Both work on counts, whose
// read noise has the variance `read`. shaders/methods/stabilized/anscombe.wgsl is the same.
import { interpolate, lookUp } from '../math/interpolate.js';
import { poissonExpectation } from '../math/poisson.js';
import { sum } from '../math/statistics.js';
import { gaussianWindow } from '../math/window.js';

/** The inverse is tabulated at this many knots, so many to a unit of the transform. */
export const [KNOTS, KNOTS_PER_UNIT] = [160, 10];
/** Where noise is nearly Gaussian, the inverse exceeds the algebraic one by just this. */
const ASYMPTOTE = 1 / 4;

/** 2 √(count + 3/8 + read), less its value at 0, in a form that does not cancel. */
export function anscombe(count: number, read: number): number {
  const floor = 3 / 8 + read;
  const held = Math.max(count, -floor);
  return (2 * held) / (Math.sqrt(held + floor) + Math.sqrt(floor));
}

function algebraicInverse(value: number, read: number): number {
  const root = Math.sqrt(3 / 8 + read);
  const held = Math.max(value, -2 * root);
  return held * (root + held / 4);
}

export interface UnbiasedInverse {
  /** The transform's mean in the dark, where the table starts. */
  readonly dark: number;
  /** What to add to the algebraic inverse. */
  readonly corrections: readonly number[];
  /** With read noise the dark level is only an estimate, so results may go below it. */
  readonly least: number;
}

/** The inverse of λ ↦ E[anscombe(count)]: a denoiser estimates that mean, and not the transform of λ. */
export function tabulateInverse(read: number): UnbiasedInverse {
  const least = read > 0 ? -3e38 : 0;
  if (read > 100) return { dark: 0, corrections: Array(KNOTS).fill(ASYMPTOTE), least };
  const steps = read > 0 ? 30 : 0;
  const normal = gaussianWindow(steps, 6);
  const known: number[] = [];
  const blurred = (count: number): number =>
    (known[count] ??= sum(
      normal.map((weight, at) => weight * anscombe(count + ((at - steps) / 6) * Math.sqrt(read), read)),
    ));
  const points = Array.from({ length: KNOTS + 1 }, (_, at) => {
    const lambda = algebraicInverse(at / KNOTS_PER_UNIT, read);
    const mean = poissonExpectation(lambda, blurred);
    return [mean, lambda - algebraicInverse(mean, read)];
  });
  const [[dark]] = points;
  return {
    dark,
    corrections: Array.from({ length: KNOTS }, (_, at) => interpolate(points, dark + at / KNOTS_PER_UNIT)),
    least,
  };
}

export function unbiasedInverse(value: number, read: number, { dark, corrections, least }: UnbiasedInverse): number {
  return Math.max(algebraicInverse(value, read) + lookUp(corrections, (value - dark) * KNOTS_PER_UNIT), least);
}

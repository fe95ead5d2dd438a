// The generalised Anscombe transform, and Mäkitalo and Foi's exact unbiased inverse of it. Both work on counts, whose
// read noise has the variance `read`. With noise that is a share of the count besides, the transform turns from a square
// root into a logarithm. shaders/methods/stabilized/anscombe.wgsl is the same.
import { interpolate, lookUp } from '../math/interpolate.js';
import { poissonExpectation } from '../math/poisson.js';
import { sum } from '../math/statistics.js';
import { gaussianWindow } from '../math/window.js';
import type { PhotonNoise } from './model.js';

/** The inverse is tabulated at this many knots, so many to a unit of the transform. */
export const [KNOTS, KNOTS_PER_UNIT] = [160, 10];
/** Where noise is nearly Gaussian, the inverse exceeds the algebraic one by just this. */
const ASYMPTOTE = 1 / 4;

/** The integral from 0 of 1 / √(3/8 + read + count + (share × count)²), in a form that does not cancel. */
export function anscombe(count: number, read: number, share = 0): number {
  const floor = 3 / 8 + read;
  const held = Math.max(count, -floor);
  const root = Math.sqrt(floor);
  if (share === 0) return (2 * held) / (Math.sqrt(held + floor) + root);
  const rise = (held + (share * held) ** 2) / (Math.sqrt(held + floor + (share * held) ** 2) + root);
  return Math.log(Math.max(1 + (2 * share * (rise + share * held)) / (2 * share * root + 1), 1e-6)) / share;
}

/** The same for a sample in the data's own units. */
export function stabilize(value: number, { gain, offset, readSigma, proportional }: PhotonNoise): number {
  return anscombe((value - offset) / gain, (readSigma / gain) ** 2, proportional);
}

function algebraicInverse(value: number, read: number, share = 0): number {
  const root = Math.sqrt(3 / 8 + read);
  if (share > 0) {
    const held = Math.max(value, anscombe(-Infinity, read, share));
    return (Math.sinh((share * held) / 2) / share) ** 2 + (root * Math.sinh(share * held)) / share;
  }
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

export function unbiasedInverse(
  value: number,
  read: number,
  { dark, corrections, least }: UnbiasedInverse,
  share = 0,
): number {
  // The mean of a logarithm falls short by half the variance.
  const count = algebraicInverse(value, read, share) * (1 + share ** 2 / 2);
  return Math.max(count + lookUp(corrections, (value - dark) * KNOTS_PER_UNIT), least);
}

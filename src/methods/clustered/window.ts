// A spatial kernel as a sum of cosines, each of which can be slid along a line at a cost that its width does not affect.
import { leastSquares } from '../../math/least-squares.js';
import { sum } from '../../math/statistics.js';
import { gaussianWindow } from '../../math/window.js';

export interface CosineWindow {
  readonly radius: number;
  /** The true taps, which sum to 1. */
  readonly taps: readonly number[];
  /** The taps are the sum over k of amplitudes[k] · cos(2π k t / period). */
  readonly amplitudes: readonly number[];
  readonly period: number;
}

const HARMONICS = 3;
/** In deviations. Over three deviations each way, it gives the least error: 4 in 10,000 of the peak. */
const PERIOD = 6.6;

/** An infinite deviation gives the box. */
export function cosineWindow(radius: number, deviation: number): CosineWindow {
  const taps = gaussianWindow(radius, deviation);
  if (deviation === Infinity) return { radius, taps, amplitudes: [taps[0]], period: 1 };
  const fits = [-1, 0, 1, 2].map((more) => {
    const period = Math.max(Math.round(PERIOD * deviation) + more, 2 * radius + 1);
    const rows = taps.map((_, at) =>
      Array.from({ length: HARMONICS + 1 }, (_, k) => Math.cos((2 * Math.PI * k * (at - radius)) / period)),
    );
    const amplitudes = leastSquares(rows, taps);
    const error = sum(rows.map((row, at) => (sum(row.map((each, k) => each * amplitudes[k])) - taps[at]) ** 2));
    return { radius, taps, amplitudes, period, error };
  });
  return fits.reduce((best, each) => (each.error < best.error ? each : best));
}

/**
 * For each position in a period and each harmonic, its cosine and sine. A sample leaves a running sum with the very
 * product that it came in with, so nothing builds up but the sum's own rounding.
 */
export function phaseTable({ amplitudes, period }: CosineWindow): number[] {
  const harmonics = amplitudes.length - 1;
  return Array.from({ length: 2 * harmonics * period }, (_, at) => {
    const angle = (2 * Math.PI * (((at >> 1) % harmonics) + 1) * Math.floor(at / 2 / harmonics)) / period;
    return at % 2 ? Math.sin(angle) : Math.cos(angle);
  });
}

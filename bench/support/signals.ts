// The four test signals of Donoho and Johnstone, "Ideal Spatial Adaptation by Wavelet Shrinkage".
import { mean, sum } from '../../src/math/statistics.js';

const POSITIONS = [0.1, 0.13, 0.15, 0.23, 0.25, 0.4, 0.44, 0.65, 0.76, 0.78, 0.81];
const STEPS = [4, -5, 3, -4, 5, -4.2, 2.1, 4.3, -3.1, 2.1, -4.2];
const HEIGHTS = [4, 5, 3, 4, 5, 4.2, 2.1, 4.3, 3.1, 5.1, 4.2];
const WIDTHS = [0.005, 0.005, 0.006, 0.01, 0.01, 0.03, 0.01, 0.01, 0.005, 0.008, 0.005];

export const SIGNALS = {
  Bumps: (t: number) => sum(POSITIONS.map((at, j) => HEIGHTS[j] * (1 + Math.abs(t - at) / WIDTHS[j]) ** -4)),
  Blocks: (t: number) => sum(POSITIONS.map((at, j) => (STEPS[j] * (1 + Math.sign(t - at))) / 2)),
  Doppler: (t: number) => Math.sqrt(t * (1 - t)) * Math.sin((2.1 * Math.PI) / (t + 0.05)),
  HeaviSine: (t: number) => 4 * Math.sin(4 * Math.PI * t) - Math.sign(t - 0.3) - Math.sign(0.72 - t),
};

/** Bumps with the kernel that R's packages use, which Fryzlewicz's table fits better. */
export const narrowBumps = (t: number): number =>
  sum(POSITIONS.map((at, j) => HEIGHTS[j] * Math.max(1 - Math.abs(t - at) / WIDTHS[j], 0) ** 4));

/** Nason and Silverman's piecewise polynomial. */
export function piecewise(t: number): number {
  if (t < 0.5) return 4 * t * t * (3 - 4 * t);
  return t < 0.75 ? (4 / 3) * t * (4 * t * t - 10 * t + 7) - 1.5 : (16 / 3) * t * (t - 1) ** 2;
}

/** A signal at t = i / length, scaled to a standard deviation of `spread`. */
export function testSignal(
  shape: keyof typeof SIGNALS | ((t: number) => number),
  length: number,
  spread = 7,
): Float32Array {
  const at = typeof shape === 'string' ? SIGNALS[shape] : shape;
  const values = Array.from({ length }, (_, i) => at((i + 1) / length));
  const centre = mean(values);
  const deviation = Math.sqrt(mean(values.map((value) => (value - centre) ** 2)));
  return Float32Array.from(values, (value) => (spread * value) / deviation);
}

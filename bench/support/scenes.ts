// Simulated data for the statistical methods, as their papers describe it.
import { normalStream, uniformStream } from '../../src/math/random.js';
import { logGamma } from '../../src/math/special.js';
import { sum } from '../../src/math/statistics.js';
import type { Raster } from '../../src/index.js';

/** Fractional noise with innovations of variance 1, drawn exactly by Hosking's recursion. */
export function fractionalNoise(length: number, d: number, seed: number): Float64Array {
  const [normal, values] = [normalStream(seed), new Float64Array(length)];
  let [phi, variance] = [new Float64Array(0), Math.exp(logGamma(1 - 2 * d) - 2 * logGamma(1 - d))];
  for (let t = 0; t < length; t++) {
    values[t] = phi.reduce((total, weight, k) => total + weight * values[t - 1 - k], Math.sqrt(variance) * normal());
    const [partial, before] = [d / (t + 1 - d), phi];
    phi = new Float64Array(t + 1).map((_, k) => (k < t ? before[k] - partial * before[t - 1 - k] : partial));
    variance *= 1 - partial * partial;
  }
  return values;
}

/** Filters noise by 1 / (1 − ρB), and scales it so that white noise keeps its variance. */
export function autoregressive(noise: Float64Array, rho: number): Float64Array {
  let state = 0;
  return noise.map((value, t) => (state = rho * state + (t > 0 ? Math.sqrt(1 - rho * rho) : 1) * value));
}

export interface Stack {
  readonly scans: Raster<Float32Array>[];
  readonly design: number[][];
}

/** Scans of `effect` times a boxcar of period 20, on a baseline of 100. */
export function stack(
  [width, height, depth]: readonly number[],
  count: number,
  seed: number,
  effect: (x: number, y: number) => number,
  sigma: (x: number, y: number) => number = () => 1,
): Stack {
  const normal = normalStream(seed);
  const design = Array.from({ length: count }, (_, t) => [Number(t % 20 >= 10), 1]);
  const scans = design.map(([on]) => ({
    data: new Float32Array(width * height * depth).map((_, i) => {
      const [x, y] = [i % width, Math.floor(i / width) % height];
      return 100 + on * effect(x, y) + sigma(x, y) * normal();
    }),
    width,
    height,
    depth,
    channels: 1,
  }));
  return { scans, design };
}

/** Blurs along every axis, with no wrap: the edges are cut from a larger field. The variance stays 1. */
function smoothField(size: readonly number[], fwhm: number, normal: () => number): Float32Array {
  const radius = Math.ceil(fwhm);
  const taps = Array.from({ length: 2 * radius + 1 }, (_, at) => (fwhm ? 2 ** (-4 * ((at - radius) / fwhm) ** 2) : 1));
  const norm = Math.hypot(...taps);
  let values = new Float32Array(size.reduce((all, n) => all * (n > 1 ? n + 2 * radius : 1), 1)).map(normal);
  let stride = 1;
  for (const length of size.filter((n) => n > 1)) {
    const [line, wide] = [stride * length, stride * (length + 2 * radius)];
    const blurred = new Float32Array((values.length / wide) * line);
    for (let i = 0; i < blurred.length; i++) {
      const from = Math.floor(i / line) * wide + (i % line);
      for (let k = 0; k < taps.length; k++) blurred[i] += (taps[k] / norm) * values[from + k * stride];
    }
    [values, stride] = [blurred, line];
  }
  return values;
}

/** As `stack`, with a scanner's noise of variance 1: smooth in space, and AR(1) in time. */
export function scannerStack(
  [width, height, depth]: readonly number[],
  count: number,
  seed: number,
  effect: (x: number, y: number, z: number) => number,
  { fwhm = 2, rho = () => 0.3 }: { fwhm?: number; rho?: (x: number) => number } = {},
): Stack & { truth: Float32Array } {
  const draw = (
    (normal) => () =>
      smoothField([width, height, depth], fwhm, normal)
  )(normalStream(seed));
  const design = Array.from({ length: count }, (_, t) => [Number(t % 20 >= 10), 1]);
  let noise = draw();
  const truth = noise.map((_, i) => effect(i % width, Math.floor(i / width) % height, Math.floor(i / width / height)));
  const scans = design.map(([on]) => {
    const fresh = draw();
    noise = noise.map((value, i) => rho(i % width) * value + Math.sqrt(1 - rho(i % width) ** 2) * fresh[i]);
    return { data: noise.map((value, i) => 100 + on * truth[i] + value), width, height, depth, channels: 1 };
  });
  return { scans, design, truth };
}

/** In place of the paper's shapes, which exist only as a picture: a square and a disc of height 1, in 32 × 32. */
export const shapes = (x: number, y: number): number =>
  Number((x >= 5 && x < 14 && y >= 5 && y < 14) || Math.hypot(x - 21, y - 21) < 6);

/** A weight, a mean, and the covariance's xx, yy and xy. */
type Component = readonly [weight: number, x: number, y: number, xx: number, yy: number, xy: number];
const upright = (weight: number, x: number, y: number, over: number): Component => [
  weight,
  x,
  y,
  0.05 / over,
  0.0375 / over,
  0,
];
const tilted = (weight: number, x: number, y: number, over: number): Component => [
  weight,
  x,
  y,
  0.04962 / over,
  0.03788 / over,
  0.00214 / over,
];

/** Aya Moreno's Gaussian mixtures, which are cut off at the unit square. */
export const MIXTURES = {
  a: [
    [1, 0.2, 0.3, 1 / 600, 1 / 600, 0],
    [5, 0.7, 0.7, 0.015, 0.015, 0.00016],
  ],
  b: [upright(1, 0.4, 0.3, 6), tilted(1, 0.7, 0.7, 6)],
  second: [tilted(1, 0.45, 0.45, 10), upright(1, 0.7, 0.7, 80)],
} satisfies Record<string, Component[]>;

/** As x, y, x, y and so on. */
export function drawMixture(components: readonly Component[], count: number, seed: number): Float64Array {
  const [uniform, normal] = [uniformStream(2 * seed), normalStream(2 * seed + 1)];
  const points = new Float64Array(2 * count);
  for (let at = 0; at < points.length;) {
    let pick = uniform() * sum(components.map(([weight]) => weight));
    const [, x, y, xx, yy, xy] = components.find(([weight]) => (pick -= weight) < 0)!;
    const across = Math.sqrt(xx) * normal();
    const point = [x + across, y + (xy / xx) * across + Math.sqrt(yy - (xy * xy) / xx) * normal()];
    if (point.every((value) => value > 0 && value < 1)) points.set(point, (at += 2) - 2);
  }
  return points;
}

/** At the centres of `side` × `side` cells. */
export function mixtureDensity(components: readonly Component[], side: number): Float64Array {
  const values = new Float64Array(side * side).map((_, at) =>
    sum(
      components.map(([weight, x, y, xx, yy, xy]) => {
        const [u, v, determinant] = [
          ((at % side) + 0.5) / side - x,
          (Math.floor(at / side) + 0.5) / side - y,
          xx * yy - xy * xy,
        ];
        return (
          (weight / Math.sqrt(determinant)) *
          Math.exp((-0.5 * (yy * u * u - 2 * xy * u * v + xx * v * v)) / determinant)
        );
      }),
    ),
  );
  const mass = values.reduce((a, b) => a + b) / values.length;
  return values.map((value) => value / mass);
}

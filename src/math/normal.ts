// The standard normal distribution. shaders/math/normal.wgsl has the same functions for f32.
import { bisect } from './bisect.js';

export const ROOT_TWO_PI = Math.sqrt(2 * Math.PI);

/** A least-squares fit of mills(x) / t in powers of 2t − 1, where t = 4 / (4 + x). Highest power first. */
const MILLS = [
  -3.37889693615994e-7, -5.37029554809225e-8, 3.262052439996e-6, 4.30991227639441e-8, -2.16587420899559e-5,
  -9.08656905250331e-7, 0.000144647266801801, 8.34421464048164e-5, -0.00102191959109241, -0.00218054633996696,
  0.00472510677208339, 0.0378479374301792, 0.116885241087691, 0.242602388854321, 0.380942727699972, 0.473304765826145,
];

export function density(x: number): number {
  return Math.exp(-0.5 * x * x) / ROOT_TWO_PI;
}

/** Mills' ratio for x ≥ 0: the upper tail over the density, which stays representable where both underflow. */
export function mills(x: number): number {
  const t = 4 / (4 + x);
  let total = 0;
  for (let i = 0; i < MILLS.length; i++) total = total * (2 * t - 1) + MILLS[i];
  return t * total;
}

/** The probability of a value below x. */
export function cumulative(x: number): number {
  const tail = density(x) * mills(Math.abs(x));
  return x < 0 ? tail : 1 - tail;
}

/** ln(Φ(x) / φ(x)), for any x. */
export function logMassOverDensity(x: number): number {
  return x < 0 ? Math.log(mills(-x)) : Math.log(ROOT_TWO_PI * cumulative(x)) + 0.5 * x * x;
}

/** The x that has this probability below it. */
export function quantile(probability: number): number {
  return bisect(-9, 9, 50, (x) => cumulative(x) < probability);
}

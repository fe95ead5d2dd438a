// Both functions climb by their recurrence to where Stirling's series is good to about 1e-12.
const ASYMPTOTIC = 12;

/** ln Γ(x), for x > 0. */
export function logGamma(x: number): number {
  if (x < ASYMPTOTIC) return logGamma(x + 1) - Math.log(x);
  const r = 1 / (x * x);
  const series = (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r / 1680))) / x;
  return (x - 0.5) * Math.log(x) - x + 0.5 * Math.log(2 * Math.PI) + series;
}

/** The derivative of ln Γ, for x > 0. */
export function digamma(x: number): number {
  if (x < ASYMPTOTIC) return digamma(x + 1) - 1 / x;
  const r = 1 / (x * x);
  return Math.log(x) - 0.5 / x - r * (1 / 12 - r * (1 / 120 - r * (1 / 252 - r / 240)));
}

/** The 2 × radius + 1 taps of a Gaussian, summing to 1. An infinite deviation gives the flat window. */
export function gaussianWindow(radius: number, deviation: number): number[] {
  const taps = Array.from({ length: 2 * radius + 1 }, (_, at) => Math.exp(-0.5 * ((at - radius) / deviation) ** 2));
  const total = taps.reduce((a, b) => a + b);
  return taps.map((tap) => tap / total);
}

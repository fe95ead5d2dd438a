/** The mean of `value` over Poisson counts of mean λ. */
export function poissonExpectation(lambda: number, value: (count: number) => number, least = 0): number {
  const mode = Math.max(Math.floor(lambda), least);
  const reach = Math.ceil(8 * Math.sqrt(lambda)) + 12;
  // Probabilities are built outwards from the mode and normalised at the end, so that none underflows.
  let [total, mass] = [value(mode), 1];
  for (let k = mode + 1, p = 1; k <= mode + reach; k++) {
    p *= lambda / k;
    [total, mass] = [total + p * value(k), mass + p];
  }
  for (let k = mode - 1, p = 1; k >= Math.max(mode - reach, least); k--) {
    p *= (k + 1) / lambda;
    [total, mass] = [total + p * value(k), mass + p];
  }
  return total / mass;
}

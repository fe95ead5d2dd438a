/** The first four cumulants of weighted values. */
export function cumulantsOf(values, weights = values.map(() => 1)) {
  const total = weights.reduce((a, b) => a + b);
  const expectation = (of) => values.reduce((sum, value, at) => sum + weights[at] * of(value), 0) / total;
  const mean = expectation((value) => value);
  const [second, third, fourth] = [2, 3, 4].map((power) => expectation((value) => (value - mean) ** power));
  return [mean, second, third, fourth - 3 * second ** 2];
}

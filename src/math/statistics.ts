export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

export function mean(values: readonly number[]): number {
  return sum(values) / values.length;
}

/** Safe from overflow and underflow; 0 for no values. */
export function rootMeanSquare(values: readonly number[]): number {
  if (values.every((value) => value === values[0])) return Math.abs(values[0] ?? 0);
  return Math.hypot(...values) / Math.sqrt(values.length);
}

export function median(values: ArrayLike<number>): number {
  const sorted = Float64Array.from(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The value that this share of the values lies below. */
export function quantile(values: ArrayLike<number>, share: number): number {
  return Float64Array.from(values).sort()[Math.round(share * (values.length - 1))];
}

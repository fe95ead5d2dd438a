/**
 * Where a rising function crosses zero between `low` and `high`, or the nearer end if it does not. This is false position
 * with the Illinois rule, for functions too costly to bisect.
 */
export function findRoot(rising: (x: number) => number, low: number, high: number, tolerance: number): number {
  let [below, above] = [rising(low), rising(high)];
  if (!(below < 0)) return low;
  if (!(above > 0)) return high;
  for (let step = 0, side = 0; ; step++) {
    const x = (low * above - high * below) / (above - below);
    const value = rising(x);
    if (Math.abs(value) < tolerance || step === 60) return x;
    if (value < 0) [low, below, above, side] = [x, value, side < 0 ? above / 2 : above, -1];
    else [high, above, below, side] = [x, value, side > 0 ? below / 2 : below, 1];
  }
}

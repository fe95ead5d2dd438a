// The inner loops of shift-wise accumulation on the CPU, each over one row of pairs (p, p + shift). Array accesses are
// what cost time in JavaScript, so each loop does as much as it can per access, and `| 0` spares overflow checks.

type Line = Float64Array;

/** out[i] = the squared difference, over all bands, of the pair at `at + i`. */
export function squaredDifferences(out: Line, count: number, bands: Line[], at: number, shift: number): void {
  let band = 0;
  for (; band + 3 <= bands.length; band += 3) {
    const u = bands[band];
    const v = bands[band + 1];
    const w = bands[band + 2];
    for (let i = 0; i < count; i++) {
      const p = (at + i) | 0;
      const q = (p + shift) | 0;
      const du = u[p] - u[q];
      const dv = v[p] - v[q];
      const dw = w[p] - w[q];
      out[i] = (band > 0 ? out[i] : 0) + du * du + dv * dv + dw * dw;
    }
  }
  for (; band < bands.length; band++) {
    const u = bands[band];
    for (let i = 0; i < count; i++) {
      const du = u[(at + i) | 0] - u[(at + i + shift) | 0];
      out[i] = (band > 0 ? out[i] : 0) + du * du;
    }
  }
}

/** out[i] = the window over source[i] and onwards. Seven taps at a time slide through local variables. */
export function windowAcross(out: Line, count: number, source: Line, taps: number[]): void {
  for (let t = 0; t < taps.length; t += 7) {
    const k0 = tapAt(taps, t),
      k1 = tapAt(taps, t + 1),
      k2 = tapAt(taps, t + 2),
      k3 = tapAt(taps, t + 3),
      k4 = tapAt(taps, t + 4),
      k5 = tapAt(taps, t + 5),
      k6 = tapAt(taps, t + 6);
    let a = source[t],
      b = source[t + 1],
      c = source[t + 2],
      d = source[t + 3],
      e = source[t + 4],
      f = source[t + 5];
    for (let i = 0; i < count; i++) {
      const g = source[(i + t + 6) | 0];
      out[i] = (t > 0 ? out[i] : 0) + (k0 * a + k1 * b + k2 * c) + (k3 * d + k4 * e + k5 * f + k6 * g);
      a = b;
      b = c;
      c = d;
      d = e;
      e = f;
      f = g;
    }
  }
}

function tapAt(taps: number[], t: number): number {
  return t < taps.length ? taps[t] : 0;
}

/** out = the symmetric window down `rows`, whose middle tap is 1. */
export function windowDown(out: Line, count: number, rows: Line[], taps: number[]): void {
  const middle = (rows.length - 1) >> 1;
  let partial = rows[middle];
  let t = 0;
  for (; t + 3 <= middle; t += 3, partial = out) {
    const k0 = taps[t],
      k1 = taps[t + 1],
      k2 = taps[t + 2];
    const a = rows[t],
      b = rows[t + 1],
      c = rows[t + 2],
      x = rows[2 * middle - t - 2],
      y = rows[2 * middle - t - 1],
      z = rows[2 * middle - t];
    for (let i = 0; i < count; i++) out[i] = partial[i] + k0 * (a[i] + z[i]) + k1 * (b[i] + y[i]) + k2 * (c[i] + x[i]);
  }
  for (; t < middle; t++, partial = out) {
    const k = taps[t],
      a = rows[t],
      z = rows[2 * middle - t];
    for (let i = 0; i < count; i++) out[i] = partial[i] + k * (a[i] + z[i]);
  }
  if (middle === 0) out.set(partial);
}

/** Replaces the `oldest` row in the running column sums by `newest`, capped so that no outlier swamps the sums. */
export function slideDown(columns: Line, count: number, newest: Line, oldest: Line, cap: number): void {
  for (let i = 0; i < count; i++) {
    let value = newest[i];
    if (value > cap) newest[i] = value = +cap;
    columns[i] += value - oldest[i];
  }
}

/** Weights below exp(−CUTOFF) are 0. */
export const CUTOFF = 40;
const STEPS_PER_UNIT = 128;
let exponentials: Line | undefined;

/**
 * out[i] = prior · exp(−max(slope · d − offset, 0)), where d is the sum of `span` values from source[i] onwards.
 * The exponential is interpolated in a table (Froment, section 5.3), which is good to 1e-5.
 */
export function toWeights(
  out: Line,
  count: number,
  source: Line,
  span: number,
  slope: number,
  offset: number,
  prior: number,
): void {
  const table = (exponentials ??= new Float64Array(CUTOFF * STEPS_PER_UNIT).map((_, i) =>
    Math.exp(-i / STEPS_PER_UNIT),
  ));
  const end = table.length - 1;
  const scale = 0.5 * STEPS_PER_UNIT;
  const last = span - 1;
  let distance = 0;
  for (let i = 0; i < last; i++) distance += source[i];
  for (let i = 0; i < count; i++) {
    const entering = source[(i + last) | 0];
    const excess = slope * (distance + entering) - offset;
    distance += entering - source[i];
    // max(excess, 0) without a branch, which noise would make unpredictable.
    const position = scale * (excess + Math.abs(excess));
    if (position < end) {
      const step = position | 0;
      const below = table[step];
      out[i] = prior * (below + (position - step) * (table[(step + 1) | 0] - below));
    } else {
      out[i] = 0;
    }
  }
}

/** The number of neighbouring shifts that `exchangePairs` takes at once. */
export const BATCH = 4;

/** Adds each end of each pair, weighted, to the other end's sum. `weights[k]` belongs to `shift + k`. */
export function exchangePairs(
  sums: Line,
  values: Line,
  weights: Line[],
  count: number,
  at: number,
  shift: number,
): void {
  const row0 = weights[0],
    row1 = weights[1],
    row2 = weights[2],
    row3 = weights[3];
  // The values at q, q + 1 and q + 2, and what earlier pairs owe to their sums.
  let v0 = values[at + shift],
    v1 = values[at + shift + 1],
    v2 = values[at + shift + 2];
  let owed0 = 0,
    owed1 = 0,
    owed2 = 0;
  for (let i = 0; i < count; i++) {
    const p = (at + i) | 0;
    const q = (p + shift) | 0;
    const w0 = row0[i],
      w1 = row1[i],
      w2 = row2[i],
      w3 = row3[i];
    const own = values[p];
    const v3 = values[(q + 3) | 0];
    sums[p] += w0 * v0 + w1 * v1 + (w2 * v2 + w3 * v3);
    sums[q] += owed0 + w0 * own;
    owed0 = owed1 + w1 * own;
    owed1 = owed2 + w2 * own;
    owed2 = w3 * own;
    v0 = v1;
    v1 = v2;
    v2 = v3;
  }
}

// The inner loops of shift-wise accumulation on the CPU, each over one row of pairs (p, p + shift).
//
// JavaScript engines check an array's type and reload its address on every turn of a loop, which costs more than the
// arithmetic here. So all rows and planes live in one array, `m`, and the other arguments are offsets into it.
// `| 0` on an index spares an overflow check.

type Memory = Float64Array;

/** out[i] = the squared difference of the pair at `at + i`, summed over `bands` planes that lie `area` apart. */
export function squaredDifferences(
  m: Memory,
  out: number,
  count: number,
  at: number,
  shift: number,
  bands: number,
  area: number,
): void {
  for (let band = 0; band < bands;) {
    const first = (at + band * area) | 0;
    const fresh = band === 0;
    if (band + 3 <= bands) {
      for (let i = 0; i < count; i++) {
        const p = (first + i) | 0;
        const q = (p + shift) | 0;
        const u = m[p] - m[q];
        const v = m[(p + area) | 0] - m[(q + area) | 0];
        const w = m[(p + area + area) | 0] - m[(q + area + area) | 0];
        m[(out + i) | 0] = (fresh ? 0 : m[(out + i) | 0]) + u * u + v * v + w * w;
      }
      band += 3;
    } else {
      for (let i = 0; i < count; i++) {
        const u = m[(first + i) | 0] - m[(first + i + shift) | 0];
        m[(out + i) | 0] = (fresh ? 0 : m[(out + i) | 0]) + u * u;
      }
      band += 1;
    }
  }
}

/** Swaps the `oldest` row of the running column sums for `newest`, capped so that no outlier swamps the sums. */
export function slideDown(
  m: Memory,
  columns: number,
  count: number,
  newest: number,
  oldest: number,
  cap: number,
): void {
  for (let i = 0; i < count; i++) {
    const at = (newest + i) | 0;
    if (m[at] > cap) m[at] = cap;
    m[(columns + i) | 0] += m[at] - m[(oldest + i) | 0];
  }
}

/** out = the symmetric window over `rows`, whose middle tap is 1. Up to three pairs of taps go in one pass. */
export function applyWindow(
  m: Memory,
  out: number,
  count: number,
  rows: readonly number[],
  taps: readonly number[],
): void {
  const middle = rows.length >> 1;
  for (let t = 0, partial = rows[middle]; t === 0 || t < middle; t += 3, partial = out) {
    const [k0, a, z] = pairAt(rows, taps, t);
    const [k1, b, y] = pairAt(rows, taps, t + 1);
    const [k2, c, x] = pairAt(rows, taps, t + 2);
    addPairs(m, out, count, partial, k0, a, z, k1, b, y, k2, c, x);
  }
}

function pairAt(
  rows: readonly number[],
  taps: readonly number[],
  t: number,
): [tap: number, first: number, second: number] {
  return 2 * t + 1 < rows.length ? [taps[t], rows[t], rows[rows.length - 1 - t]] : [0, rows[0], rows[0]];
}

// prettier-ignore
function addPairs(
  m: Memory, out: number, count: number, partial: number,
  k0: number, a: number, z: number, k1: number, b: number, y: number, k2: number, c: number, x: number,
): void {
  for (let i = 0; i < count; i++) {
    m[(out + i) | 0] =
      m[(partial + i) | 0] +
      k0 * (m[(a + i) | 0] + m[(z + i) | 0]) +
      k1 * (m[(b + i) | 0] + m[(y + i) | 0]) +
      k2 * (m[(c + i) | 0] + m[(x + i) | 0]);
  }
}

/** Weights below exp(−CUTOFF) are 0. */
export const CUTOFF = 40;
const STEPS_PER_UNIT = 128;
let exponentials: Float64Array | undefined;

/** The table of exp(−x) that `toWeights` expects at the start of memory. */
export function exponentialTable(): Float64Array {
  return (exponentials ??= new Float64Array(CUTOFF * STEPS_PER_UNIT).map((_, i) => Math.exp(-i / STEPS_PER_UNIT)));
}

/**
 * out[i] = prior · exp(−max(slope · d − offset, 0)), where d is the sum of `span` values from source[i] onwards.
 * The exponential is interpolated in a table (Froment, section 5.3), which is good to 1e-5.
 */
export function toWeights(
  m: Memory,
  out: number,
  count: number,
  source: number,
  span: number,
  slope: number,
  offset: number,
  prior: number,
): void {
  const end = CUTOFF * STEPS_PER_UNIT - 1;
  const halfSlope = 0.5 * STEPS_PER_UNIT * slope;
  const halfOffset = 0.5 * STEPS_PER_UNIT * offset;
  const last = (source + span - 1) | 0;
  let distance = 0;
  for (let at = source; at < last; at++) distance += m[at];
  for (let i = 0; i < count; i++) {
    const entering = m[(last + i) | 0];
    const half = halfSlope * (distance + entering) - halfOffset;
    distance += entering - m[(source + i) | 0];
    // max(x, 0) = x / 2 + |x / 2| needs no branch, which noise would make unpredictable.
    const position = half + Math.abs(half);
    let weight = 0;
    if (position < end) {
      const floor = Math.floor(position);
      const below = m[floor | 0];
      weight = prior * (below + (position - floor) * (m[((floor | 0) + 1) | 0] - below));
    }
    m[(out + i) | 0] = weight;
  }
}

/** The number of neighbouring shifts that `exchangePairs` takes at once. */
export const BATCH = 4;

/**
 * Adds each end of each pair, weighted, to the other end's sum, which lies `toSum` further on.
 * The weights for `shift + k` start at `weights + k * pitch`.
 */
export function exchangePairs(
  m: Memory,
  weights: number,
  pitch: number,
  count: number,
  at: number,
  shift: number,
  toSum: number,
): void {
  // The values at q, q + 1 and q + 2, and what earlier pairs owe to their sums.
  let v0 = m[at + shift],
    v1 = m[at + shift + 1],
    v2 = m[at + shift + 2];
  let owed0 = 0,
    owed1 = 0,
    owed2 = 0;
  for (let i = 0; i < count; i++) {
    const p = (at + i) | 0;
    const q = (p + shift) | 0;
    let row = (weights + i) | 0;
    const w0 = m[row];
    const w1 = m[(row = (row + pitch) | 0)];
    const w2 = m[(row = (row + pitch) | 0)];
    const w3 = m[(row + pitch) | 0];
    const own = m[p];
    const v3 = m[(q + 3) | 0];
    m[(p + toSum) | 0] += w0 * v0 + w1 * v1 + (w2 * v2 + w3 * v3);
    m[(q + toSum) | 0] += owed0 + w0 * own;
    owed0 = owed1 + w1 * own;
    owed1 = owed2 + w2 * own;
    owed2 = w3 * own;
    v0 = v1;
    v1 = v2;
    v2 = v3;
  }
}

// Eigenvectors of small dense matrices: Householder reduction to tridiagonal form, then QL steps with Wilkinson's shift.
// shaders/ops/eigen.wgsl is the same algorithm, for batches.

export interface Eigen {
  /** In no particular order. */
  readonly values: Float64Array;
  /** Row j is the unit vector of values[j]. */
  readonly vectors: Float64Array;
}

const MOST_STEPS = 30;

/** Overwrites `a` with Q A Qᵀ, which is tridiagonal, and returns Q. */
function tridiagonalise(a: Float64Array, n: number): Float64Array {
  const q = new Float64Array(n * n);
  for (let i = 0; i < n; i++) q[i * n + i] = 1;
  const [v, w, overlap] = [new Float64Array(n), new Float64Array(n), new Float64Array(n)];
  for (let k = 0; k < n - 2; k++) {
    let square = 0;
    for (let i = k + 1; i < n; i++) square += (v[i] = a[k * n + i]) ** 2;
    if (square < 1e-200) continue;
    const alpha = v[k + 1] > 0 ? -Math.sqrt(square) : Math.sqrt(square);
    const beta = 1 / (square - alpha * v[k + 1]);
    v[k + 1] -= alpha;
    a[k * n + k + 1] = alpha;
    let along = 0;
    overlap.fill(0);
    for (let i = k + 1; i < n; i++) {
      let product = 0;
      for (let j = k + 1; j < n; j++) product += a[i * n + j] * v[j];
      w[i] = beta * product;
      along += w[i] * v[i];
      for (let j = 0; j < n; j++) overlap[j] += beta * v[i] * q[i * n + j];
    }
    for (let i = k + 1; i < n; i++) w[i] -= 0.5 * beta * along * v[i];
    for (let i = k + 1; i < n; i++) {
      for (let j = k + 1; j < n; j++) a[i * n + j] -= v[i] * w[j] + w[i] * v[j];
      for (let j = 0; j < n; j++) q[i * n + j] -= v[i] * overlap[j];
    }
  }
  return q;
}

/** One QL step on rows `top` and beyond, which drives e[top] towards zero. `d` is the diagonal, and `e` lies beside it. */
function stepQl(d: Float64Array, e: Float64Array, q: Float64Array, top: number): void {
  const n = d.length;
  const slope = (d[top + 1] - d[top]) / (2 * e[top]);
  const shift = d[top] - e[top] / (slope + (slope < 0 ? -1 : 1) * Math.sqrt(slope * slope + 1));
  let [p, c, s] = [d[n - 1] - shift, 1, 0];
  for (let i = n - 2; i >= top; i--) {
    const g = c * e[i];
    const h = c * p;
    const r = Math.sqrt(p * p + e[i] * e[i]);
    e[i + 1] = s * r;
    s = r > 1e-100 ? e[i] / r : 0;
    c = r > 1e-100 ? p / r : 1;
    p = c * (d[i] - shift) - s * g;
    d[i + 1] = h + s * (c * g + s * (d[i] - shift)) + shift;
    for (let at = i * n; at < (i + 1) * n; at++) {
      const below = q[at + n];
      q[at + n] = s * q[at] + c * below;
      q[at] = c * q[at] - s * below;
    }
  }
  e[top] = s * p;
  d[top] = c * p + shift;
}

/** For a real symmetric n × n matrix. */
export function symmetricEigen(matrix: Float64Array, n: number): Eigen {
  let scale = Number.MIN_VALUE;
  for (let at = 0; at < n * n; at++) scale = Math.max(scale, Math.abs(matrix[at]));
  const a = new Float64Array(n * n);
  for (let at = 0; at < n * n; at++) a[at] = matrix[at] / scale;
  const vectors = tridiagonalise(a, n);
  const d = new Float64Array(n).map((_, i) => a[i * n + i]);
  const e = new Float64Array(n).map((_, i) => (i < n - 1 ? a[i * n + i + 1] : 0));
  for (let top = 0; top < n - 1; top++) {
    for (let step = 0; step < MOST_STEPS && Math.abs(e[top]) > Number.EPSILON; step++) stepQl(d, e, vectors, top);
  }
  return { values: d.map((value) => value * scale), vectors };
}

/**
 * The unit eigenvectors of the Hermitian matrix `real` + i `imaginary`, largest eigenvalue first. Each is its n real
 * parts and then its n imaginary parts. Those of a real matrix are real.
 */
export function hermitianEigenvectors(real: Float64Array, imaginary: Float64Array, n: number): Float64Array[] {
  const embedded = new Float64Array(4 * n * n).map((_, at) => {
    const [row, column] = [Math.floor(at / (2 * n)), at % (2 * n)];
    const entry = (row % n) * n + (column % n);
    return row < n === column < n ? real[entry] : row < n ? -imaginary[entry] : imaginary[entry];
  });
  const isReal = imaginary.every((value) => value === 0);
  const order = isReal ? n : 2 * n;
  const { values, vectors } = symmetricEigen(isReal ? real : embedded, order);
  const candidates = Array.from(values, (value, j) => {
    const vector = new Float64Array(2 * n);
    vector.set(vectors.subarray(j * order, (j + 1) * order));
    return { value, vector };
  });
  // The real form has each vector twice, as z and iz. Taking the longest that is left finds n independent ones.
  const chosen = Array.from({ length: n }, () => {
    const { value, vector } = candidates.reduce((a, b) => (Math.hypot(...b.vector) > Math.hypot(...a.vector) ? b : a));
    const length = Math.hypot(...vector);
    const z = vector.map((entry) => entry / length);
    for (const direction of [z, z.map((_, i) => (i < n ? -z[i + n] : z[i - n]))]) {
      for (const other of candidates) {
        const along = other.vector.reduce((total, entry, i) => total + entry * direction[i], 0);
        other.vector = other.vector.map((entry, i) => entry - along * direction[i]);
      }
    }
    return { value, z };
  });
  return chosen.sort((a, b) => b.value - a.value).map(({ z }) => z);
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** Takes `factor` times `b` from `a`. */
export function subtract(a: Float64Array, factor: number, b: ArrayLike<number>): void {
  for (let i = 0; i < a.length; i++) a[i] -= factor * b[i];
}

export interface Orthonormalised {
  /** The columns of Q, in X = QR. */
  readonly basis: Float64Array[];
  /** The columns of R⁻¹, each of which mixes the columns of X into one of Q. */
  readonly mixtures: Float64Array[];
}

/** Gram and Schmidt's process, twice over for accuracy. Returns the index of a column that depends on earlier ones, if any does. */
export function orthonormalise(columns: readonly Float64Array[], tolerance = 1e-7): Orthonormalised | number {
  const [basis, mixtures]: Float64Array[][] = [[], []];
  for (const [k, column] of columns.entries()) {
    const [rest, mixture] = [column.slice(), new Float64Array(columns.length).fill(1, k, k + 1)];
    for (let j = 0; j < 2 * k; j++) {
      const along = dot(rest, basis[j % k]);
      subtract(rest, along, basis[j % k]);
      subtract(mixture, along, mixtures[j % k]);
    }
    const norm = Math.sqrt(dot(rest, rest));
    if (!(norm > tolerance * Math.sqrt(dot(column, column)))) return k;
    basis.push(rest.map((value) => value / norm));
    mixtures.push(mixture.map((value) => value / norm));
  }
  return { basis, mixtures };
}

/** The sum of the vectors, each times its weight. */
export function combine(vectors: readonly Float64Array[], weights: ArrayLike<number>): Float64Array {
  const total = new Float64Array(vectors[0]?.length ?? 0);
  vectors.forEach((vector, j) => subtract(total, -weights[j], vector));
  return total;
}

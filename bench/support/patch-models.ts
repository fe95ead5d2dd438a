// The four patch models of Wen, Li, Li and Bresler, "A Set-Theoretic Study of the Relationships of Image Models and
// Priors for Restoration Problems". A group is a list of patches, and a basis a list of orthonormal atoms.
import { cosineMatrix } from '../../src/math/dct.js';
import { symmetricEigen } from '../../src/math/eigen.js';

export type Vector = Float64Array;
export type Group = Vector[];
/** Fitted to some groups. It applies to any others of the same shape, and is linear. */
export type Projection = (groups: readonly Group[]) => Group[];

const LENGTH = 64;

function dot(a: Vector, b: Vector): number {
  let total = 0;
  for (let at = 0; at < a.length; at++) total += a[at] * b[at];
  return total;
}

function addTo(sum: Vector, scale: number, term: Vector): Vector {
  for (let at = 0; at < sum.length; at++) sum[at] += scale * term[at];
  return sum;
}

export const energyOf = (groups: readonly Group[]): number =>
  groups.flat().reduce((total, patch) => total + dot(patch, patch), 0);

/** p × a + q × b. */
export function mix(p: number, a: readonly Group[], q: number, b: readonly Group[]): Group[] {
  return a.map((group, g) => group.map((patch, m) => patch.map((value, at) => p * value + q * b[g][m][at])));
}

const project = (patch: Vector, atoms: readonly Vector[]): Vector =>
  atoms.reduce((sum, atom) => addTo(sum, dot(atom, patch), atom), new Float64Array(LENGTH));

const largest = (values: ArrayLike<number>, count: number): number[] =>
  Array.from(values, (_, at) => at)
    .sort((a, b) => values[b] - values[a])
    .slice(0, count);

/** The eigenvectors of Σ v vᵀ, largest eigenvalue first. */
function principalAxes(vectors: readonly Vector[]): Vector[] {
  const scatter = new Float64Array(LENGTH ** 2);
  for (const vector of vectors)
    for (let i = 0; i < LENGTH; i++) addTo(scatter.subarray(i * LENGTH, (i + 1) * LENGTH), vector[i], vector);
  const { values, vectors: axes } = symmetricEigen(scatter, LENGTH);
  return largest(values, LENGTH).map((j) => axes.subarray(j * LENGTH, (j + 1) * LENGTH));
}

/**
 * The orthogonal matrix nearest to these columns: S Gᵀ, where they are S Σ Gᵀ. The paper prints its transpose.
 * A trace of the last basis completes it where the columns are singular.
 */
function procrustes(given: readonly Vector[], last: readonly Vector[]): Vector[] {
  const trace = 1e-5 * Math.sqrt(energyOf([[...given]])) || 1;
  const columns = given.map((column, k) => addTo(column.slice(), trace, last[k]));
  const [atoms, rights]: Vector[][] = [last.map(() => new Float64Array(LENGTH)), []];
  for (const left of principalAxes(columns)) {
    const right = Float64Array.from(columns, (column) => dot(column, left));
    addTo(right, -1, project(right, rights));
    rights.push(right.map((value) => value / Math.sqrt(dot(right, right))));
    atoms.forEach((atom, k) => addTo(atom, rights.at(-1)![k], left));
  }
  return atoms;
}

const SIDE_COSINES = cosineMatrix(8);
const cosine = (k: number, at: number): number => SIDE_COSINES[8 * k + at];
const COSINES = Array.from({ length: LENGTH }, (_, k) =>
  Float64Array.from({ length: LENGTH }, (_, at) => cosine(k >> 3, at >> 3) * cosine(k & 7, at & 7)),
);

/**
 * One basis for all the groups, of which each patch, or with `joint` each group, uses `count` atoms (Eq. 6, 7, 10, 11).
 * `objectives` is the energy that is left out, before the first round and after each.
 */
export function sparsity(
  groups: readonly Group[],
  count: number,
  joint: boolean,
  rounds = 4,
  basis: Vector[] = COSINES,
): Projection & { objectives: number[] } {
  const objectives: number[] = [];
  for (;;) {
    const sums = basis.map(() => new Float64Array(LENGTH));
    let kept = 0;
    const supports = groups.map((group) => {
      const codes = group.map((patch) => Float64Array.from(basis, (atom) => dot(atom, patch)));
      const squares = codes.map((code) => code.map((value) => value * value));
      const shared = largest(
        squares.reduce<Vector>((total, each) => addTo(total, 1, each), new Float64Array(LENGTH)),
        count,
      );
      return group.map((patch, m) =>
        (joint ? shared : largest(squares[m], count)).map((k) => {
          addTo(sums[k], codes[m][k], patch);
          kept += squares[m][k];
          return basis[k];
        }),
      );
    });
    objectives.push(energyOf(groups) - kept);
    if (objectives.length > rounds) {
      const apply: Projection = (others) =>
        others.map((group, g) => group.map((patch, m) => project(patch, supports[g][m])));
      return Object.assign(apply, { objectives });
    }
    basis = procrustes(sums, basis);
  }
}

/** A basis of its own for each group (Eq. 8, 9). Starting from its principal axes, it can only improve on low rank. */
export function groupSparsity(groups: readonly Group[], count: number, rounds = 4): Projection {
  const fits = groups.map((group) => sparsity([group], count, false, rounds, principalAxes(group)));
  return (others) => others.map((group, g) => fits[g]([group])[0]);
}

/** Eq. 12 and 13. */
export function lowRankModel(groups: readonly Group[], count: number): Projection {
  const axes = groups.map((group) => principalAxes(group).slice(0, count));
  return (others) => others.map((group, g) => group.map((patch) => project(patch, axes[g])));
}

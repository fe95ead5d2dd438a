// Scaling functions and wavelets on the line, as tables from the cascade algorithm. Read as steps, they are exactly biorthogonal.
import type { FilterBank } from '../../wavelets/filters.js';
import { isOrthogonal } from '../../wavelets/pyramid.js';

/** A table has 2^DEPTH steps to each unit of its support. */
export const DEPTH = 11;

export interface Basis {
  /** Every function is zero outside 0 to this. */
  readonly support: number;
  /** The low-pass and high-pass filters that give each function from the scaling functions one level finer. */
  readonly filters: readonly (readonly number[])[];
  /** φ and ψ: the primal ones synthesise, and the dual ones analyse. They are one array if orthogonal. */
  readonly primal: readonly Float64Array[];
  readonly dual: readonly Float64Array[];
}

function cascade(low: readonly number[], high: readonly number[]): Float64Array[] {
  return [low, high].map((first) => {
    let values = Float64Array.of(1);
    for (let level = 0; level < DEPTH; level++) {
      const filter = level === 0 ? first : low;
      const finer = new Float64Array(2 * values.length + filter.length - 2);
      for (let k = 0; k < values.length; k++)
        for (let t = 0; t < filter.length; t++) finer[2 * k + t] += Math.SQRT2 * filter[t] * values[k];
      values = finer;
    }
    const table = new Float64Array((low.length - 1) << DEPTH);
    table.set(values, low.length / 2 - 1);
    return table;
  });
}

export function tabulateBasis(bank: FilterBank): Basis {
  const { decLo, decHi, recLo, recHi } = bank;
  const primal = cascade(recLo, recHi);
  const dual = isOrthogonal(bank) ? primal : cascade([...decLo].reverse(), [...decHi].reverse());
  return { support: recLo.length - 1, filters: [recLo, recHi], primal, dual };
}

/** The cells across the unit cube at a level, which may be negative. */
export const cellsAt = (level: number): number => Math.ceil(2 ** level);

/** How many shifts of a function meet the unit interval. Shift s covers cells s − support + 1 to s. */
export const shiftsAt = ({ support }: Basis, level: number): number => cellsAt(level) + support - 1;

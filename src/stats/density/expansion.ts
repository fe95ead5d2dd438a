// The root of a density as scaling coefficients at one level, in the unit cube.
import { dot } from '../../math/qr.js';
import { DEPTH, shiftsAt, type Basis } from './basis.js';

export interface Expansion {
  readonly basis: Basis;
  readonly dimensions: number;
  readonly level: number;
  /** The shifts along each axis. Shift s starts at cell s − `lead`. */
  readonly side: number;
  readonly lead: number;
  readonly coefficients: Float64Array;
}

export interface Term {
  readonly level: number;
  readonly kind: number;
  readonly index: number;
  readonly coefficient: number;
}

/** The scaling functions that meet the unit cube. */
export function expansionOf(basis: Basis, dimensions: number, level: number, coefficients: Float64Array): Expansion {
  return { basis, dimensions, level, side: shiftsAt(basis, level), lead: basis.support - 1, coefficients };
}

/** One level finer, with this level's `details` added. All that spills out of the cube is kept, since it counts in the norm. */
export function refine(coarse: Expansion, details: readonly Term[]): Expansion {
  const { basis, dimensions: d, level, side, lead } = coarse;
  const finer = 2 * side + basis.support - 1;
  const coefficients = new Float64Array(finer ** d);
  const scatter = (value: number, kind: number, shifts: number[], axis = d - 1, at = 0): void => {
    if (axis < 0) coefficients[at] += value;
    else
      basis.filters[(kind >> axis) & 1].forEach((tap, t) =>
        scatter(value * tap, kind, shifts, axis - 1, at * finer + 2 * shifts[axis] + t),
      );
  };
  const shiftsOf = (index: number, count: number, offset: number): number[] =>
    [0, 1, 2].map((axis) => (Math.floor(index / count ** axis) % count) + offset);
  coarse.coefficients.forEach((value, index) => value && scatter(value, 0, shiftsOf(index, side, 0)));
  for (const { kind, index, coefficient } of details)
    scatter(coefficient, kind, shiftsOf(index, shiftsAt(basis, level), lead - basis.support + 1));
  return { ...coarse, level: level + 1, side: finer, lead: 2 * lead, coefficients };
}

/** Scales the square's integral to 1, through the Gram matrix of the shifts, which is the identity only if they are orthogonal. */
export function normalise(expansion: Expansion): Expansion {
  const { basis, dimensions, side, coefficients } = expansion;
  const [phi] = basis.primal;
  const overlaps = Array.from({ length: basis.support }, (_, lag) => dot(phi.subarray(lag << DEPTH), phi) / 2 ** DEPTH);
  let product = coefficients;
  for (let axis = 0; axis < dimensions && basis.dual !== basis.primal; axis++) {
    const stride = side ** axis;
    product = product.map((_, at, before) => {
      const shift = Math.floor(at / stride) % side;
      let total = 0;
      for (let lag = Math.max(1 - basis.support, -shift); lag < Math.min(basis.support, side - shift); lag++)
        total += overlaps[Math.abs(lag)] * before[at + lag * stride];
      return total;
    });
  }
  const norm = Math.sqrt(dot(coefficients, product));
  return { ...expansion, coefficients: coefficients.map((value) => value / norm) };
}

import type { Matching } from '../../patches/matching.js';
import type { PatchBasis } from './bases.js';

export const KNOTS = 8;

/** The noise as a stage sees it, in the bands that it filters. */
export interface StageNoise {
  /** For each band, the deviation of each of a patch's 64 coefficients. */
  readonly sigmas: readonly (readonly number[])[];
  /** A factor on all of those at KNOTS even steps of the first band's value. */
  readonly gains: readonly number[];
  /** That value at the first knot, and knots per unit of it. */
  readonly curve: readonly [number, number];
}

/** One round of grouping, collaborative filtering and aggregation. */
export interface Stage {
  readonly matching: Matching;
  readonly basis: PatchBasis;
  readonly noise: StageNoise;
  /** The hard threshold in deviations. Absent: a Wiener filter, piloted by the stage before. */
  readonly threshold?: number;
}

/** An output pixel belongs to patches matched from references whose own search reaches as far again. */
export function reachOf(stages: readonly Stage[]): number {
  return stages.reduce((total, { matching }) => total + 2 * matching.searchRadius + 8, 0);
}

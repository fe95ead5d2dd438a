import type { Matching } from '../../patches/matching.js';
import type { PatchNoise } from '../common/band-noise.js';
import type { PatchBasis } from './bases.js';

/** One round of grouping, collaborative filtering and aggregation. */
export interface Stage {
  readonly matching: Matching;
  readonly basis: PatchBasis;
  readonly noise: PatchNoise;
  /** The hard threshold in deviations. Absent: a Wiener filter, piloted by the stage before. */
  readonly threshold?: number;
}

import { integer, oneOf, type Rules } from '../../options.js';
import { MAX_SEARCH_RADIUS } from '../../patches/matching.js';

/** Options for `tsvd`. */
export interface TsvdOptions {
  /**
   * `'colour'` (CMSt-SVD) matches patches and fits each group's basis on the sum of the channels, and `'multispectral'`
   * (MSt-SVD) on all of them. @default 'colour' for three channels, and otherwise 'multispectral'
   */
  variant?: 'colour' | 'multispectral';
  /** Swaps this axis with the channels, against stripes: `'x'` for vertical ones. It may be up to 1,024 long. */
  twist?: 'x' | 'y';
  /** How far to look for like patches. From 1 to 22. @default 20, or 16 with more than three channels */
  searchRadius?: number;
  /** The distance between reference patches; time falls with its square. From 1 to 8. @default 4 */
  step?: number;
  /** The patches in a group. From 2 to 30. @default 30 */
  groupSize?: number;
}

/** @internal */
export const TSVD_RULES: Rules<TsvdOptions> = {
  variant: oneOf('colour', 'multispectral'),
  twist: oneOf('x', 'y'),
  searchRadius: integer(1, MAX_SEARCH_RADIUS),
  step: integer(1, 8),
  groupSize: integer(2, 30),
};

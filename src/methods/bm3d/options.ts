import { integer, rule, type Rules } from '../../options.js';
import { MAX_SEARCH_RADIUS } from '../../patches/matching.js';

/** Options for `bm3d`. */
export interface Bm3dOptions {
  /** How far to look for like patches. From 1 to 22. @default 19 */
  searchRadius?: number;
  /** The distance between reference patches; time falls with its square. From 1 to 8. @default 3 */
  step?: number;
  /** The most patches in a group: 4, 8, 16 or 32. The first stage takes half as many. @default 32 */
  groupSize?: number;
  /** 1 stops after hard thresholding; 2 goes on to the Wiener filter. @default 2 */
  stages?: number;
}

/** @internal */
export const BM3D_RULES: Rules<Bm3dOptions> = {
  searchRadius: integer(1, MAX_SEARCH_RADIUS),
  step: integer(1, 8),
  groupSize: rule('4, 8, 16 or 32', (value) => [4, 8, 16, 32].includes(value as number)),
  stages: integer(1, 2),
};

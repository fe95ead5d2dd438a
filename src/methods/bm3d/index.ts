import { checkOptions } from '../../options.js';
import type { Method } from '../method.js';
import { BM3D_RULES, type Bm3dOptions } from './options.js';
import { planBm3d } from './plan.js';

/**
 * Block matching and 3-D filtering: like patches are stacked, and shrunk together in a transform domain.
 * Takes images. Three channels are filtered in opponent colour; patches are matched on luma, or on the first channel.
 *
 * @example
 * await denoise(photo, { method: bm3d(), sigma: 25 });
 */
export function bm3d(options: Bm3dOptions = {}): Method {
  const checked = checkOptions('bm3d', options, BM3D_RULES);
  return { name: 'bm3d', plan: (problem) => planBm3d(checked, problem) };
}

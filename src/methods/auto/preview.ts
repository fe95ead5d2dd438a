import type { Method } from '../method.js';
import { planPreview } from '../preview/index.js';
import { choosing } from './choose.js';

/**
 * The same as `auto({ quality: 'preview' })`, for apps that use no other quality: it brings no denoising network into a bundle.
 *
 * @example
 * const filter = await denoiser.createFilter({ method: preview(), width, height, sigma: 12 });
 */
export function preview(): Method {
  return choosing({ images: { name: 'preview', plan: planPreview }, mostBands: Infinity });
}

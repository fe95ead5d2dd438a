import type { Method } from './method.js';
import { nlm } from './nlm/index.js';
import { wavelet } from './wavelet/index.js';

/** Non-local means for images, and wavelets for signals and volumes. */
export const BY_SHAPE: Method = {
  name: 'auto',
  plan(problem) {
    const [width, height, depth] = problem.size;
    const method = width > 1 && height > 1 && depth === 1 ? nlm() : wavelet();
    const plan = method.plan(problem);
    return plan && { ...plan, name: method.name };
  },
};

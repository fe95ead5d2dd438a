// What the default call runs on images: the network of `cnn`, at a third of its cost.
import type { Shipped } from '../../network/shipped.js';
import { planCnn } from '../cnn/plan.js';
import { learnedMethod } from '../common/learned.js';
import type { Method } from '../method.js';
import type { Quality } from './choose.js';

const WEIGHTS: Shipped = () => import('../../../weights/default.safetensors');

export const defaultNetwork = (): Method =>
  learnedMethod({ name: 'cnn', shipped: () => WEIGHTS, takesGrey: true, plan: planCnn });

export function balanced(): Quality {
  // The network takes more bands than these one by one, whereas non-local means draws on all of them for every weight.
  return { images: { ...defaultNetwork(), name: 'auto', isSteady: () => true }, mostBands: 4 };
}

// What the default call runs on images: the network of `cnn`, at a third of its cost.
import type { Shipped } from '../../network/shipped.js';
import { planCnn } from '../cnn/plan.js';
import { learnedMethod } from '../common/learned.js';
import type { Quality } from './choose.js';

const WEIGHTS: Shipped = () => import('../../../weights/default.safetensors');

export function balanced(): Quality {
  const network = learnedMethod({ name: 'cnn', shipped: () => WEIGHTS, takesGrey: true, plan: planCnn });
  // The network takes more bands than these one by one, whereas non-local means draws on all of them for every weight.
  return { images: { ...network, name: 'auto', isSteady: () => true }, mostBands: 4 };
}

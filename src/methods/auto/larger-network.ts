// `cnn`, for the best quality. No bundler can see which quality `auto` is given, so imported weights would be in every
// single-file bundle that names it. scripts/weights-plugin.js turns these imports into URLs of separate files.
import type { Shipped } from '../../network/shipped.js';
import { planCnn } from '../cnn/plan.js';
import { learnedMethod } from '../common/learned.js';
import type { Method } from '../method.js';
import { defaultNetwork } from './balanced.js';

const GREY: Shipped = () => import('../../../weights/cnn-grey.safetensors');
const COLOUR: Shipped = () => import('../../../weights/cnn-colour.safetensors');

const WARNING =
  "The weights of quality 'best' could not be fetched, so it used the smaller network. " +
  'If your bundler copies no assets, as with esbuild, name cnn() or quaternion() to bundle them.';

export function largerNetwork(): Method {
  const larger = learnedMethod({ name: 'cnn', shipped: (isColour) => (isColour ? COLOUR : GREY), plan: planCnn });
  let standIn: Method | undefined;
  return {
    ...larger,
    async load(raster) {
      if (standIn) return;
      await larger.load!(raster).catch(async () => {
        const smaller = defaultNetwork();
        await smaller.load!(raster);
        standIn = smaller;
      });
    },
    plan(problem) {
      if (!standIn) return larger.plan(problem);
      const plan = standIn.plan(problem);
      return plan && { ...plan, warnings: [WARNING] };
    },
  };
}

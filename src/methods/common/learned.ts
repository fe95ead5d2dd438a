// What the learned methods share: finding their weights, and the data that they all decline.
import { DenoiseError } from '../../errors.js';
import { refuseVolumes, type Method, type Plan, type Problem } from '../method.js';
import { planNlmInstead } from '../nlm/instead.js';
import { kebabCase } from '../../names.js';
import { measureNoise, sparingConstants } from '../../noise/estimate.js';
import { isGreyAsRgb } from '../../raster/colour.js';
import { bandsOf } from '../../raster/raster.js';
import type { Model } from '../../network/model.js';
import { loadedShipped, loadShipped, type Shipped } from '../../network/shipped.js';

export interface LearnedSpec {
  /** As its factory is called. */
  readonly name: string;
  /** The caller's, in place of the shipped one. */
  readonly own?: Model;
  shipped(isColour: boolean): Shipped;
  /** Whether a model of three bands can take any other data too. */
  readonly takesGrey?: boolean;
  plan(model: Model, problem: Problem): Plan;
}

export function learnedMethod({ name, own, shipped, takesGrey, plan }: LearnedSpec): Method {
  const kebabName = kebabCase(name);
  return {
    name: kebabName,
    async load(raster) {
      if (!own) await loadShipped(shipped(!raster || (bandsOf(raster) === 3 && !isGreyAsRgb(raster))), name);
    },
    *measure(raster, stated) {
      return sparingConstants(raster, stated ?? (yield* measureNoise(raster)));
    },
    plan(problem) {
      const { size, sigma, level, greyAsRgb } = problem;
      refuseVolumes(kebabName, size);
      if (level === 0) return undefined;
      // A network of pictures has nothing to go on in a single row.
      if (Math.min(size[0], size[1]) === 1) return planNlmInstead(problem);
      const isColour = sigma.length === 3 && !greyAsRgb;
      const model = own ?? loadedShipped(shipped(isColour));
      if (model.bands === 3 && !isColour && !takesGrey)
        throw new DenoiseError(
          'unsupported',
          `${name}: these weights are for colour, and the data is not. Train with --grey.`,
        );
      // A band with no noise is put back afterwards, and meanwhile must be on the scale of the others.
      return plan(model, { ...problem, sigma: sigma.map((value) => value || level) });
    },
  };
}

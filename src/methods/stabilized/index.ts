import { DenoiseError } from '../../errors.js';
import { measureNoise, sparingConstants } from '../../noise/estimate.js';
import type { NoiseModel, PhotonNoise } from '../../noise/model.js';
import { fitGrowth } from '../../noise/growth.js';
import { withPhotons } from '../../noise/photons.js';
import { checkOptions, isNumber, nonNegative, positive, rule, type Rules } from '../../options.js';
import { bandsOf, type Raster } from '../../raster/raster.js';
import type { Work } from '../../work.js';
import { methodRule, type Method } from '../method.js';
import { planStabilized } from './plan.js';

/** A sensor's calibration, in the data's own units. Without `gain`, all three are measured. */
export interface StabilizedOptions {
  /** The value of one photon; 1 for counts. */
  gain?: number;
  /** The value in the dark. @default 0 */
  offset?: number;
  /** The deviation in the dark. @default 0 */
  readSigma?: number;
}

/** @internal */
export const STABILIZED_RULES: Rules<StabilizedOptions> = {
  gain: positive,
  offset: rule('a number', isNumber),
  readSigma: nonNegative,
};

function refuse(problem: string): never {
  throw new DenoiseError('invalid-option', `stabilized: ${problem}.`);
}

function* measure(raster: Raster, stated?: NoiseModel, given?: PhotonNoise): Work<NoiseModel> {
  if (stated && (given || stated.photons)) return stated;
  const fits = Array.from({ length: bandsOf(raster) }, (_, band) => fitGrowth(raster, [band]));
  if (given) return { sigma: fits.map(({ sigma }) => sigma), photons: fits.map(() => given) };
  return { ...(yield* withPhotons(raster, stated ?? (yield* measureNoise(raster)), fits)), ...stated };
}

/**
 * Fits a method for Gaussian noise to photon noise, which grows with brightness. The data is made to have even noise by
 * the generalised Anscombe transform, and is brought back by its exact unbiased inverse.
 *
 * @example
 * await denoise(frame, { method: stabilized(bm3d(), { gain: 2.1, offset: 100, readSigma: 3 }) });
 */
export function stabilized(method: Method, options: StabilizedOptions = {}): Method {
  checkOptions('stabilized', { method }, { method: methodRule }, ['method']);
  const { gain, ...dark } = checkOptions('stabilized', options, STABILIZED_RULES);
  if (method.absolute) refuse(`${method.name} has a model of the noise already`);
  if (gain === undefined && Object.keys(dark).length > 0) refuse('offset and readSigma need gain');
  const given = gain === undefined ? undefined : { gain, offset: 0, readSigma: 0, ...dark };
  return {
    name: 'stabilized',
    load: method.load,
    *measure(raster, stated) {
      // The inverse allows for noise that a constant band does not have, and so would change it.
      return sparingConstants(raster, yield* measure(raster, stated, given));
    },
    plan(problem) {
      const photons = given ? problem.sigma.map(() => given) : problem.noise.photons;
      if (!photons)
        throw new DenoiseError('unsupported', 'stabilized: a filter cannot measure the noise, so give gain.');
      return planStabilized(method, problem, photons);
    },
  };
}

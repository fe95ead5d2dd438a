import { DenoiseError } from '../../errors.js';
import { measureNoise } from '../../noise/estimate.js';
import { fitPhotons, withPhotons } from '../../noise/photons.js';
import { checkOptions, isNumber, nonNegative, positive, rule, type Rules } from '../../options.js';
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
    *measure(raster, stated) {
      if (stated && (given || stated.photons)) return stated;
      const usual = stated ?? (yield* measureNoise(raster));
      const fits = usual.sigma.map((_, band) => fitPhotons(raster, band));
      if (given) return { sigma: fits.map(({ sigma }) => sigma), photons: fits.map(() => given) };
      const { photons, sigma } = yield* withPhotons(raster, usual, fits);
      return { ...usual, sigma: stated?.sigma ?? sigma, photons };
    },
    plan(problem) {
      const photons = given ? problem.sigma.map(() => given) : problem.noise.photons;
      return planStabilized(method, problem, photons ?? refuse('a filter cannot measure the noise, so give gain'));
    },
  };
}

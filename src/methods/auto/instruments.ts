// What `auto` does for data that is not a photograph. Each step wraps the next, down to a method for Gaussian noise.
import { DenoiseError } from '../../errors.js';
import type { Plan, Problem } from '../method.js';
import { planStabilized } from '../stabilized/plan.js';
import { planGuided } from './guided.js';
import { planMosaic } from './mosaic.js';
import { keepingPoints } from './point-sources.js';
import { withoutFireflies } from './render.js';

export { nlm } from '../nlm/index.js';
export { wavelet } from '../wavelet/index.js';

type Planner = (problem: Problem) => Plan | undefined;

export function planInstrument(gaussian: Planner, problem: Problem): Plan | undefined {
  const { size, sigma, guides } = problem;
  const { photons, fireflies, bayer, pointWidth } = problem.noise;
  const isImage = size[2] === 1 && Math.min(size[0], size[1]) > 1;
  if (guides && !(isImage && sigma.length <= 4 && !bayer))
    throw new DenoiseError('unsupported', 'albedo and normal guide images of up to four channels. Use nlm({ guide }).');
  if (bayer && !(isImage && sigma.length === 1))
    throw new DenoiseError(
      'invalid-option',
      'noise describes a Bayer mosaic, but the data is not an image of one channel.',
    );

  const even: Planner = (inner) => {
    if (guides) return planGuided(gaussian, inner, photons?.[0]);
    const plan = bayer ? planMosaic(gaussian, inner, bayer) : gaussian(inner);
    return plan && pointWidth && isImage ? keepingPoints(plan, inner, pointWidth) : plan;
  };
  if (!photons) return even(problem);
  const plan = planStabilized({ name: 'auto', plan: even }, problem, photons);
  return plan && fireflies && isImage ? withoutFireflies(plan, problem, photons) : plan;
}

// The kernels that the default call runs only for an instrument's data, for `npm run shader-stats`.
import { planInstrument } from '../../src/methods/auto/instruments.js';
import type { Problem } from '../../src/methods/method.js';
import { nlm } from '../../src/methods/nlm/index.js';
import type { Suite } from '../support/suite.js';

const SIDE = 256;
const guide = {
  data: Float32Array.from({ length: 3 * SIDE ** 2 }, (_, at) => at % 7),
  width: SIDE,
  height: SIDE,
  channels: 3,
};
const photons = Array(3).fill({ gain: 1, offset: 0, readSigma: 0, proportional: 0.2 });

function kernel(bands: number, noise: Partial<Problem['noise']>, guides?: Problem['guides']): Suite['kernels'][number] {
  const plan = (problem: Problem): ReturnType<typeof planInstrument> =>
    planInstrument((inner) => nlm().plan(inner), { ...problem, guides, noise: { ...problem.noise, ...noise } });
  return { method: { name: 'auto', plan }, size: [SIDE, SIDE, 1], bands };
}

export const instrumentsSuite: Suite = {
  speed: [],
  figures: [],
  kernels: [
    kernel(3, { photons, fireflies: true }, { albedo: guide, normal: guide }),
    kernel(3, {}, { normal: guide }),
    kernel(1, { bayer: 'RGGB', pointWidth: 2.4 }),
  ],
};

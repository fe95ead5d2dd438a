import { auto, bilateral, bm3d, fuzzyNlm, likelihoodHaar, nlm, pcaNlm } from '../../../src/index.js';
import { poissonNlm, poissonTv, stabilized, tsvd, wavelet } from '../../../src/index.js';
import { fuse, impulse, lowRank, quaternion } from '../../../src/index.js';
import { blindFusion, blindSpot, cnn, compression } from '../../../src/learned.js';
import { miniature } from '../../support/models.js';
import { mapSamples, noisyScene, speckledScene } from '../../support/rasters.js';

/** The suite's scenes have Gaussian noise, which a method for counts would refuse. So it is shown them rounded. */
function forCounts(name, method, rest) {
  const rounded = (raster) => mapSamples(raster, (value) => (value < -1e30 ? NaN : Math.max(Math.round(value), 0)));
  const measure = (raster, stated) => method.measure(rounded(raster), stated);
  return { name, method: { ...method, measure }, counts: true, ...rest };
}

/**
 * Every method under test. One line here gives a new method the whole suite.
 *
 * `maxError` is how far the GPU may be from the CPU on a scale of 0 to 255; where a threshold or a tie can flip,
 * `leastPsnr` takes its place. `tileSide` is for methods that reach too far for tiles of 64.
 * `costly` ones get smaller inputs. Those for `counts` neither scale nor go below zero, and `whole` ones are never tiled.
 * `looser` widens the bounds on change for a method that replaces samples outright, or rounds them coarsely.
 * `noisy` makes its test scenes, where Gaussian noise will not do.
 * `tileError` is for running sums, whose rounding depends on where they start.
 * `mirrors` is false for a method whose result depends on more than its neighbourhood, so that padding an image by hand would change it.
 */
const ALL = [
  { name: 'nlm', method: nlm(), maxError: 0.01, mirrors: true },
  { name: 'nlm, froment', method: nlm({ preset: 'froment', patchRadius: 1 }), maxError: 0.01, mirrors: true },
  { name: 'wavelet', method: wavelet({ levels: 3 }), maxError: 0.1 },
  {
    name: 'wavelet, decimated',
    method: wavelet({ levels: 2, stationary: false, wavelet: 'db2', threshold: 'mixture' }),
    maxError: 0.1,
  },
  {
    name: 'bm3d',
    method: bm3d({ searchRadius: 4, groupSize: 8, step: 4 }),
    leastPsnr: 55,
    costly: true,
    tileSide: 100,
  },
  { name: 'tsvd', method: tsvd({ searchRadius: 4, groupSize: 4 }), leastPsnr: 55, costly: true },
  { name: 'preview', method: auto({ quality: 'preview' }), maxError: 0.1, tileSide: 450 },
  { name: 'auto', method: auto(), leastPsnr: 55, costly: true, tileSide: 450 },
  { name: 'fuzzy-nlm', method: fuzzyNlm({ patchRadius: 1, searchRadius: 3 }), maxError: 0.01 },
  { name: 'bilateral', method: bilateral(), maxError: 0.01, mirrors: true },
  { name: 'bilateral, clustered', method: bilateral({ clusters: 6 }), leastPsnr: 60, costly: true, tileError: 0.05 },
  { name: 'pca-nlm', method: pcaNlm({ searchRadius: 2, clusters: 6 }), leastPsnr: 60, costly: true, tileError: 0.05 },
  { name: 'stabilized', method: stabilized(nlm()), maxError: 0.01, counts: true },
  forCounts('poisson-nlm', poissonNlm({ patchRadius: 1, searchRadius: 3 }), {
    maxError: 0.01,
    costly: true,
    tileSide: 100,
  }),
  forCounts('likelihood-haar', likelihoodHaar({ levels: 3, threshold: 4, boundary: 'reflect' }), {
    leastPsnr: 60,
    costly: true,
  }),
  forCounts('poisson-tv', poissonTv({ mu: 8, iterations: 8 }), { maxError: 0.01, costly: true, whole: true }),
  { name: 'cnn', method: cnn({ weights: miniature('cnn') }), maxError: 0.01, costly: true, tileSide: 160 },
  { name: 'blind-fusion', method: blindFusion({ weights: miniature('blind-fusion') }), maxError: 0.01, costly: true },
  {
    name: 'blind-spot',
    method: blindSpot({ weights: miniature('blind-spot') }),
    maxError: 0.01,
    costly: true,
    tileSide: 260,
  },
  {
    name: 'compression',
    method: compression({ perception: 0 }),
    looser: 1.5,
    leastPsnr: 50,
    costly: true,
    tileSide: 260,
  },
  {
    name: 'low-rank',
    method: lowRank({ searchRadius: 3, groupSize: 16, step: 5, iterations: 2 }),
    leastPsnr: 55,
    costly: true,
    tileSide: 100,
  },
  {
    name: 'impulse',
    method: impulse({ patchRadius: 7, iterations: 4 }),
    leastPsnr: 45,
    costly: true,
    tileSide: 220,
    noisy: speckledScene,
    looser: 2,
  },
  {
    name: 'quaternion',
    method: quaternion({ prior: nlm(), searchRadius: 3, step: 5 }),
    leastPsnr: 55,
    costly: true,
    tileSide: 128,
  },
  {
    name: 'fuse',
    method: fuse(nlm(), wavelet({ levels: 3 })),
    maxError: 0.1,
    costly: true,
    tileSide: 256,
    tileError: 0.01,
  },
].map((entry) => ({ noisy: noisyScene, ...entry }));

/** `npm test` holds these to the promises, and `npm run test:matrix` the rest. The run under Deno takes all. */
const CORE = ['nlm', 'preview', 'auto'];
const isChosen = ({ name }) => Boolean(globalThis.Deno) || CORE.includes(name) !== (import.meta.env.MODE === 'matrix');

export const METHODS = ALL.filter(isChosen);

/** For tests that need a device of their own, and so compile afresh. The rest are made of these methods' parts. */
export const LEAN_METHODS = [
  ...ALL.filter(({ costly }) => !costly),
  { name: 'bm3d', method: bm3d({ searchRadius: 4, groupSize: 4, stages: 1 }) },
  { name: 'tsvd', method: tsvd({ searchRadius: 4, groupSize: 4 }) },
  ...ALL.filter(({ name }) =>
    ['auto', 'pca-nlm', 'poisson-nlm', 'likelihood-haar', 'poisson-tv', 'blind-fusion', 'low-rank', 'impulse'].includes(
      name,
    ),
  ),
].filter(isChosen);

// The second run, under Deno, is only about wgpu.
const ROUTES = globalThis.Deno ? ['gpu'] : ['cpu', 'simd', 'gpu'];
export const CASES = METHODS.flatMap((entry) => ROUTES.map((route) => ({ ...entry, route })));

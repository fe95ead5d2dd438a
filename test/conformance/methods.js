import { auto, bm3d, nlm, tsvd, wavelet } from '../../src/index.js';

/**
 * Every method under test. One line here gives a new method the whole suite.
 *
 * `maxError` is how far the GPU may be from the CPU on a scale of 0 to 255; where a threshold or a tie can flip,
 * `leastPsnr` takes its place. `tileSide` is for methods that reach too far for tiles of 64.
 * `costly` ones get smaller inputs.
 * `mirrors` is false for a method whose
 * result depends on more than its neighbourhood, so that padding an image by hand would change it.
 */
export const METHODS = [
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
];

/** For tests that need a device of their own, and so compile afresh. `auto` only ever runs one of these. */
export const LEAN_METHODS = [
  ...METHODS.filter(({ costly }) => !costly),
  { name: 'bm3d', method: bm3d({ searchRadius: 4, groupSize: 4, stages: 1 }) },
  { name: 'tsvd', method: tsvd({ searchRadius: 4, groupSize: 4 }) },
];

export const CASES = METHODS.flatMap((entry) => ['cpu', 'gpu'].map((route) => ({ ...entry, route })));

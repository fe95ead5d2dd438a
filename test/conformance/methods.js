import { nlm } from '../../src/index.js';

/**
 * Every method under test. One line here gives a new method the whole suite.
 *
 * `maxError` is how far the GPU may be from the CPU on a scale of 0 to 255. `mirrors` is false for a method whose
 * result depends on more than its neighbourhood, so that padding an image by hand would change it.
 */
export const METHODS = [
  { name: 'nlm', method: nlm(), maxError: 0.01, mirrors: true },
  { name: 'nlm, froment', method: nlm({ preset: 'froment', patchRadius: 1 }), maxError: 0.01, mirrors: true },
];

export const CASES = METHODS.flatMap((entry) => ['cpu', 'gpu'].map((route) => ({ ...entry, route })));

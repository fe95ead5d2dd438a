import { describe, expect, test } from 'vitest';
import { nlm } from '../../../src/index.js';
import { engineFor, ROUTES } from '../../support/engines.js';
import { maxDifference, noisyScene } from '../../support/rasters.js';
import { bruteForceNlm } from './brute-force.js';

describe.each([
  { width: 37, height: 23, channels: 1, ds: 3, Ds: 10, h: 22 },
  { width: 70, height: 14, channels: 1, ds: 3, Ds: 3, h: 22, a: 1.4 },
  { width: 33, height: 17, channels: 3, ds: 3, Ds: 4, h: 20 },
  { width: 33, height: 17, channels: 3, ds: 1, Ds: 6, h: 20, a: 0.9 },
  { width: 20, height: 13, channels: 2, ds: 0, Ds: 2, h: 30 },
  { width: 20, height: 13, channels: 4, ds: 2, Ds: 2, h: 25 },
  { width: 19, height: 9, channels: 9, ds: 2, Ds: 3, h: 25, a: 1 },
  { width: 29, height: 7, channels: 1, ds: 5, Ds: 2, h: 25, a: 3 },
  { width: 12, height: 9, channels: 3, ds: 10, Ds: 1, h: 40 },
  { width: 2, height: 3, channels: 1, ds: 3, Ds: 5, h: 30 },
  { width: 90, height: 1, channels: 1, ds: 3, Ds: 5, h: 30 },
])('%o', ({ ds, Ds, h, a, ...shape }) => {
  const input = noisyScene(shape, 20);
  const expected = bruteForceNlm(input, { ds, Ds, h, a });
  const method = nlm({ preset: 'froment', patchRadius: ds, searchRadius: Ds, h, kernelSigma: a });

  test.each(Object.keys(ROUTES).filter((route) => route !== 'gpu'))('agrees with Algorithm 1 on %s', async (route) => {
    const { image } = await engineFor(route).run(input, { method, sigma: 20 });
    expect(maxDifference(image, expected)).toBeLessThan(0.01);
  });
});

test.each([
  ['flat', 1, 7, { ds: 1, Ds: 3, h: 10.5 }],
  ['flat', 1, 19.5, { ds: 2, Ds: 6, h: 21.45 }],
  ['flat', 3, 24, { ds: 1, Ds: 6, h: 26.4 }],
  ['flat', 3, 120, { ds: 2, Ds: 10, h: 108 }],
  ['gaussian', 1, 3, { ds: 3, Ds: 3, h: 5.1, a: 0.9 }],
  ['gaussian', 1, 20, { ds: 3, Ds: 5, h: 24, a: 2 }],
  ['gaussian', 3, 2, { ds: 1, Ds: 5, h: 3.2, a: 0.4 }],
  ['gaussian', 3, 46, { ds: 1, Ds: 9, h: 46, a: 4.6 }],
])("takes the paper's parameters for the %s kernel, %i channels and σ = %d", async (kernel, channels, sigma, row) => {
  const input = noisyScene({ width: 14, height: 11, channels }, sigma);
  const { image } = await engineFor('cpu').run(input, { method: nlm({ preset: 'froment', kernel }), sigma, peak: 255 });
  expect(maxDifference(image, bruteForceNlm(input, row))).toBeLessThan(0.01);
});

test('an option overrides its own column of the table and no other', async () => {
  const input = noisyScene({ width: 14, height: 11 }, 25);
  const { image } = await engineFor('cpu').run(input, {
    method: nlm({ preset: 'froment', searchRadius: 2 }),
    sigma: 25,
    peak: 255,
  });
  expect(maxDifference(image, bruteForceNlm(input, { ds: 2, Ds: 2, h: 27.5 }))).toBeLessThan(0.01);
});

import { expect, test } from 'vitest';
import { addNoise, nlm, psnr } from '../../../src/index.js';
import { readRaster } from '../../../src/node/index.js';
import { engineFor, expectRefusal } from '../../support/engines.js';
import { mapSamples, maxDifference, noisyScene, paint, rmsDifference, scene } from '../../support/rasters.js';

const run = async (source, options, route = 'gpu') =>
  (await engineFor(route).run(source, { method: nlm(), ...options })).image;

test("the default beats the paper's preset on a photograph", async () => {
  const clean = await readRaster('examples/astronaut.png');
  const noisy = addNoise(
    mapSamples(clean, (value) => value, Float32Array),
    { sigma: 25 },
  );
  const paper = psnr(clean, await run(noisy, { method: nlm({ preset: 'froment' }), sigma: 25 }));
  expect(paper).toBeGreaterThan(29.5);
  expect(psnr(clean, await run(noisy))).toBeGreaterThan(paper + 0.5);
});

test('grey stored as RGB comes out as grey does', async () => {
  const grey = noisyScene({ width: 60, height: 50 });
  const asRgb = (raster) => paint({ width: 60, height: 50, channels: 3 }, (x, y) => raster.data[y * 60 + x]);
  expect(
    maxDifference(await run(asRgb(grey), { sigma: 15, peak: 255 }), asRgb(await run(grey, { sigma: 15, peak: 255 }))),
  ).toBeLessThan(0.01);
});

test("each channel's own sigma does better than their mean", async () => {
  const shape = { width: 80, height: 60, channels: 3 };
  const noisy = noisyScene(shape, [4, 10, 30]);
  const error = async (sigma) => rmsDifference(scene(shape), await run(noisy, { sigma }));
  expect(await error([4, 10, 30])).toBeLessThan(await error(14.7));
});

test.each([nlm(), nlm({ h: 12 })])('more strength smooths more %#', async (method) => {
  const noisy = noisyScene({ width: 60, height: 50 });
  const changes = [];
  for (const strength of [0.4, 1, 3])
    changes.push(rmsDifference(noisy, await run(noisy, { method, sigma: 15, strength })));
  expect(changes[1]).toBeGreaterThan(1.1 * changes[0]);
  expect(changes[2]).toBeGreaterThan(1.1 * changes[1]);
});

test.each(['cpu', 'gpu'])('an extreme h or sigma gives finite results on %s', async (route) => {
  const noisy = noisyScene({ width: 30, height: 20 });
  const paper = (h) => ({ method: nlm({ preset: 'froment', h }), sigma: 15 });
  expect(maxDifference(await run(noisy, paper(1e-30), route), noisy)).toBeLessThan(1e-3);
  expect(maxDifference(await run(noisy, { sigma: 1e-30 }, route), noisy)).toBeLessThan(1e-3);
  for (const options of [paper(1e300), { sigma: 1e12 }, { sigma: 1e300 }]) {
    const { data } = await run(noisy, options, route);
    expect(data.every((value) => value > 40 && value < 215)).toBe(true);
  }
});

test.each(['cpu', 'gpu'])('a very bright pixel does not disturb distant ones on %s', async (route) => {
  const noisy = noisyScene({ width: 90, height: 40 });
  const options = { method: nlm({ kernel: 'flat' }), sigma: 15, peak: 255 };
  const lit = await run(
    mapSamples(noisy, (value, at) => (at === 0 ? 1e10 : value)),
    options,
    route,
  );
  expect(maxDifference(lit, await run(noisy, options, route), (at) => at % 90 > 10 || at > 90 * 11)).toBeLessThan(0.01);
});

test.each([
  { patchRadius: 1.5 },
  { patchRadius: 11 },
  { searchRadius: -1 },
  { h: 0 },
  { kernel: 'box' },
  { patchSize: 7 },
  { kernel: 'flat', kernelSigma: 1 },
  7,
  null,
])('refuses %o', (options) => expectRefusal(() => nlm(options), 'invalid-option', /^nlm: /));

import { expect, test } from 'vitest';
import { addNoise, denoise } from '../../src/index.js';
import { readRaster } from '../../src/node/index.js';
import { estimateWhiteNoise } from '../../src/noise/white.js';
import { drive } from '../../src/work.js';
import { mapSamples, noisyScene, paint, scene } from '../support/rasters.js';

const measure = async (source) => (await denoise(source, { backend: 'cpu', strength: 0 })).noise.sigma;
const expectNear = (values, expected, tolerance) =>
  values.forEach((value, at) => expect(Math.abs(value / expected[at] - 1), `${values}`).toBeLessThan(tolerance));

test('synthetic noise is Gaussian, white, repeatable and leaves alpha alone', () => {
  const zeros = paint({ width: 400, height: 250, channels: 2, alpha: true }, () => 0);
  const { data } = addNoise(zeros, { sigma: 2, seed: 5 });
  const noise = data.filter((_, at) => at % 2 === 0);
  const moment = (term) => noise.reduce((total, value, at) => total + term(value / 2, at), 0) / noise.length;
  expect(moment((z) => z)).toBeCloseTo(0, 1.7);
  expect(moment((z) => z ** 2)).toBeCloseTo(1, 1.5);
  expect(moment((z) => z ** 4)).toBeCloseTo(3, 0.7);
  expect(moment((z, at) => z * noise.at(at - 1))).toBeCloseTo(0, 1.4);
  expect(data.some((value, at) => at % 2 === 1 && value !== 0)).toBe(false);
  expect(addNoise(zeros, { sigma: 2, seed: 5 }).data[10]).toBe(data[10]);
  expect(addNoise(zeros, { sigma: 2, seed: 6 }).data[10]).not.toBe(data[10]);
});

test('synthetic noise saturates integers', () => {
  expect(Math.min(...addNoise(new Uint8Array(500).fill(255), { sigma: 10 }))).toBeGreaterThan(200);
});

test.each([8, 25, 60])('measures σ = %i in a photograph', async (sigma) => {
  const photo = mapSamples(await readRaster('examples/astronaut.png'), (value) => value, Float32Array);
  expectNear(await measure(addNoise(photo, { sigma })), [sigma, sigma, sigma], 0.07);
});

test.each([
  { width: 200, height: 200, channels: 3 },
  { width: 20000, height: 1, channels: 3 },
  { width: 3, height: 9000, channels: 3 },
  { width: 40, height: 40, depth: 30, channels: 3 },
])('measures each channel of %o', async (shape) => {
  expectNear((await drive(estimateWhiteNoise(noisyScene(shape, [12, 20, 30])), () => {})).sigma, [12, 20, 30], 0.12);
});

test('is not misled by a burnt-out sky', async () => {
  const picture = paint({ width: 256, height: 256 }, (x, y) => (y < 150 ? 262 + x / 4 : 100));
  expectNear(
    await measure(mapSamples(addNoise(picture, { sigma: 10 }), (value) => value, Uint8ClampedArray)),
    [10],
    0.08,
  );
});

test('finds no noise in flat artwork, and next to none in a smooth picture', async () => {
  expect(await measure(paint({ width: 99, height: 99 }, (x, y) => (x % 13 < 3 || y % 11 === 0 ? 0 : 255)))).toEqual([
    0,
  ]);
  expect((await measure(scene({ width: 200, height: 200 })))[0]).toBeLessThan(0.5);
});

import { expect, test } from 'vitest';
import { denoise, estimateNoise, nlm } from '../../src/index.js';
import { engineFor, expectRefusal } from '../support/engines.js';
import { mapSamples, maxDifference, noisyScene, paint } from '../support/rasters.js';

const shape = { width: 72, height: 64 };
const isVoid = (at) => at % 53 === 0 || (at % 72 < 20 && at < 72 * 30);
const whole = mapSamples(noisyScene(shape, 10), (value) => Math.round(value) + 1000);
const withVoids = (marker, Type) => mapSamples(whole, (value, at) => (isVoid(at) ? marker : value), Type);

test.each([
  ['cpu', Int16Array, -9999],
  ['gpu', Uint16Array, 0],
  ['gpu', Float32Array, -9999.9],
  ['cpu', Float64Array, -9999.9],
])('samples marked noData are holes, as NaN is (%s, %o, %d)', async (route, Type, noData) => {
  const [marked, options] = [withVoids(noData, Type), { method: nlm({ searchRadius: 3 }) }];
  const expected = await engineFor(route).run(withVoids(NaN, Float32Array), options);
  const { image, noise } = await engineFor(route).run(marked, { ...options, noData });
  expect(image.data).toBeInstanceOf(Type);
  expect(noise.sigma[0]).toBeCloseTo(expected.noise.sigma[0], 3);
  expect(maxDifference(image, marked, isVoid)).toBe(0);
  expect(maxDifference(image, expected.image, (at) => !isVoid(at))).toBeLessThan(1.5);
});

test('estimateNoise leaves them out', async () => {
  const { sigma } = await estimateNoise(withVoids(-9999, Int16Array), { noData: -9999 });
  expect(Math.abs(sigma[0] / 10 - 1)).toBeLessThan(0.15);
});

test('a valid sample never becomes a hole', async () => {
  const around = paint({ ...shape, Type: Int16Array }, (x, y) => ((x + y) % 2 ? 1 : -1));
  const options = { method: nlm({ searchRadius: 3 }), sigma: 20, backend: 'cpu' };
  expect((await denoise(around, options)).image.data).toContain(0);
  expect((await denoise(around, { ...options, noData: 0 })).image.data).not.toContain(0);
});

test('data that is all holes comes back, and a marker must be a number', async () => {
  const empty = paint({ ...shape, Type: Int16Array }, () => -1);
  expect((await denoise(empty, { noData: -1, backend: 'cpu' })).image).toEqual(empty);
  await expectRefusal(() => denoise(empty, { noData: '-1' }), 'invalid-option', /noData must be a number/);
});

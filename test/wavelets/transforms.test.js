import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { createDenoiser } from '../../src/index.js';
import { iswt, swt, wavedec, waverec } from '../../src/wavelets.js';
import { BOUNDARIES } from '../../src/wavelets/boundary.js';
import { engineFor, expectRefusal, watchedDevice } from '../support/engines.js';
import { maxDifference, noisyScene, paint } from '../support/rasters.js';

const VECTORS = JSON.parse(readFileSync('test/fixtures/pywavelets.json'));
const PAIRS = { decimated: [wavedec, waverec], stationary: [swt, iswt] };
const largest = (values) => Math.max(1, ...values.map(Math.abs));

/** The data that scripts/wavelet-data.py transforms. */
function vectorInput(shape, Type) {
  const [width, height = 1, depth] = shape.toReversed();
  return paint({ width, height, depth, Type }, (x, y, _, z) => {
    const at = (z * height + y) * width + x;
    return ((at * at * 7 + at * 13) % 101) - 40;
  });
}

describe.each([
  ['cpu', Float64Array, 1e-9],
  ['gpu', Float32Array, 1e-5],
])('on %s', (route, Type, tolerance) => {
  const denoiser = engineFor(route);

  // Each wavelet is a pipeline of its own, so the GPU takes every seventh of the one-per-name cases.
  const cases = VECTORS.filter(({ shape }, at) => route === 'cpu' || shape[0] !== 21 || at % 7 === 0);
  test.each(cases)(
    'matches PyWavelets and inverts: $shape $options $stationary',
    async ({ shape, options, stationary, ...expected }) => {
      const [forward, inverse] = PAIRS[stationary ? 'stationary' : 'decimated'];
      const input = vectorInput(shape, Type);
      const ours = await forward(input, { ...options, denoiser });
      const scale = largest([expected.approximation, ...expected.details.flatMap(Object.values)].flat());
      expect(maxDifference(ours.approximation, expected.approximation)).toBeLessThan(tolerance * scale);
      expect(ours.details.map(Object.keys)).toEqual(expected.details.map(Object.keys));
      expected.details.forEach((level, at) => {
        for (const key in level)
          expect(maxDifference(ours.details[at][key], level[key])).toBeLessThan(tolerance * scale);
      });
      const { data, ...size } = await inverse(ours, { denoiser });
      expect(input).toMatchObject(size);
      expect(maxDifference(data, input)).toBeLessThan(tolerance * scale);
    },
  );

  test.each([...BOUNDARIES.map((boundary) => ['decimated', { boundary }]), ['stationary', {}]])(
    'reconstructs every length: %s %o',
    async (kind, options) => {
      const [forward, inverse] = PAIRS[kind];
      for (const width of [...Array.from({ length: 40 }, (_, i) => i + 1), 151, 36755]) {
        const { data } = noisyScene({ width, height: 1, Type });
        const coefficients = await forward(data, { wavelet: 'db3', levels: width > 3 ? 3 : 1, ...options, denoiser });
        const error = maxDifference(await inverse(coefficients, { denoiser }), data);
        expect(error, `length ${width}`).toBeLessThan(
          (route === 'cpu' ? 1e-14 : 2e-6) * largest([...coefficients.approximation.data.subarray(0, 99), 255]),
        );
      }
    },
  );
});

test.each(Object.keys(PAIRS))(
  'the %s transform is the same in hardware shapes, and in slabs under a small budget',
  async (kind) => {
    const [forward, inverse] = PAIRS[kind];
    const input = noisyScene({ width: 50, height: 37, depth: 9, channels: 2, Type: Uint8Array });
    const options = { wavelet: 'db2', levels: 2 };
    const expected = await forward(input, { ...options, backend: 'cpu' });
    const { device, log } = await watchedDevice();
    for (const denoiser of [engineFor('hardware kernels'), await createDenoiser({ device, memoryBudget: 30_000 })]) {
      const ours = await forward(input, { ...options, denoiser });
      expect(maxDifference(ours.approximation, expected.approximation)).toBeLessThan(1e-3);
      expect(maxDifference(ours.details[1].dad, expected.details[1].dad)).toBeLessThan(1e-3);
      expect(maxDifference(await inverse(ours, { denoiser }), input)).toBeLessThan(1e-3);
    }
    expect(log.peakBytes).toBeLessThanOrEqual(30_000);
  },
);

test("takes filters of one's own, and picks PyWavelets' number of levels", async () => {
  const { data } = noisyScene({ width: 100, height: 1, Type: Float64Array });
  const means = { decLo: [0.5, 0.5], decHi: [-0.5, 0.5], recLo: [1, 1], recHi: [1, -1] };
  const coefficients = await wavedec(data, { wavelet: means, levels: 1 });
  expect(coefficients.approximation.data[3]).toBeCloseTo((data[6] + data[7]) / 2, 12);
  expect(maxDifference(await waverec(structuredClone(coefficients)), data)).toBeLessThan(1e-12);
  expect((await wavedec(data, { wavelet: 'cdf9/7' })).details).toHaveLength(3);
  await expectRefusal(() => wavedec(data, { wavelet: { ...means, recHi: [-1, 1] } }), 'invalid-option', /reconstruct/);
});

test('refuses what it cannot use', async () => {
  const data = new Float64Array(20);
  await expectRefusal(() => wavedec(data), 'invalid-option', /wavelet is required/);
  await expectRefusal(() => wavedec(data, { wavelet: 'db99' }), 'invalid-option', /db1-20/);
  await expectRefusal(() => wavedec(data, { wavelet: 'db2', mode: 'zero' }), 'invalid-option', /boundary/);
  await expectRefusal(() => swt(data, { wavelet: 'db2', levels: 9 }), 'invalid-option', /wider/);
  const coefficients = await wavedec(data, { wavelet: 'db2', levels: 2 });
  await expectRefusal(() => iswt(coefficients), 'invalid-input', /swt returns/);
  await expectRefusal(() => waverec(null), 'invalid-input', /wavedec returns/);
  await expectRefusal(
    () => waverec({ ...coefficients, details: coefficients.details.toReversed() }),
    'invalid-input',
    /details\[0\]\.d must be 7/,
  );
});

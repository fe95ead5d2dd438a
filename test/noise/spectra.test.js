// Signals and volumes whose noise is not white, with no options.
import { describe, expect, test } from 'vitest';
import { SIGNALS, testSignal } from '../../bench/support/signals.js';
import { addNoise, auto, denoise, estimateNoise } from '../../src/index.js';
import { engineFor, expectRefusal } from '../support/engines.js';
import { mapSamples, maxDifference, paint, reflect, rmsDifference } from '../support/rasters.js';

const LENGTH = 6000;
const white = (sigma, seed = 1) => addNoise(new Float64Array(LENGTH), { sigma, seed });
const trend = white(0).map((_, at) => 20 + 3 * Math.sin(at / 500) + Math.sin(at / 170) + (at > 3700 ? 2 : 0));
const plus = (a, b) => a.map((value, at) => value + b[at]);
const lagged = (values, keep) => {
  let state = 0;
  return values.map((value) => (state = keep * state + (1 - keep) * value));
};
const held = (values, hold) => values.map((_, at) => values[Math.floor(Math.floor(at / hold) * hold)]);
const run = (source, options) => denoise(source, { backend: 'cpu', ...options });

describe('a signal', () => {
  test.each([
    ['behind an RC filter', plus(trend, lagged(white(1), 0.7))],
    ['behind a steeper filter', plus(trend, lagged(lagged(lagged(white(1.5), 0.55), 0.55), 0.55))],
    ['held for 3 samples', held(plus(trend, white(0.4)), 3)],
    ['held for 8.3 samples', held(plus(trend, white(0.4)), 8.3)],
    ['coarsely rounded', plus(trend, white(0.4)).map((value) => 1.5 * Math.round(value / 1.5))],
  ])('%s loses most of its noise', async (_, noisy) => {
    const before = rmsDifference(noisy, trend);
    const { image, noise } = await run(noisy);
    expect(rmsDifference(image, trend)).toBeLessThan(0.4 * before);
    expect(Math.abs(noise.sigma[0] / before - 1)).toBeLessThan(0.3);
  });

  test('comes out the same on the GPU, from a stored model', async () => {
    const noisy = plus(trend, lagged(white(1), 0.7));
    const { image, noise } = await run(noisy);
    const again = await engineFor('gpu').run(noisy, { method: auto(), noise: JSON.parse(JSON.stringify(noise)) });
    expect(maxDifference(again.image, image)).toBeLessThan(0.01);
  });

  test('has a spectrum for each channel, at any scale and despite gaps', async () => {
    const channels = [plus(trend, lagged(white(1), 0.7)), plus(trend, white(0.2, 2))];
    const table = paint({ width: LENGTH, height: 1, channels: 2, Type: Float64Array }, (x, _, c) =>
      x % 701 === 0 ? NaN : 1e-25 * channels[c][x],
    );
    const { sigma, octaves } = await estimateNoise(table);
    expect(sigma.map((value) => value / 1e-25)).toEqual([expect.closeTo(0.42, 1), expect.closeTo(0.2, 1)]);
    expect(octaves[0][0].at(-1)).toBeGreaterThan(3 * octaves[0][0][0]);
    expect(octaves[1]).toEqual([[1], [1], [1]]);
  });

  test.each(Object.keys(SIGNALS))('%s is not taken for noise, with white noise or with none', async (name) => {
    for (const length of [512, 2048, 8192])
      for (const sigma of [0, 0.3, 1, 3])
        expect(Object.keys(await estimateNoise(addNoise(testSignal(name, length), { sigma })))).toEqual(['sigma']);
  });

  test.each([
    ['a random wave under white noise', plus(trend, lagged(lagged(white(4, 5), 0.85), 0.85)), 0.3],
    ['a chord', trend.map((value, at) => [0.11, 0.23, 0.37, 0.6].reduce((all, f) => all + Math.sin(f * at), value)), 0],
    ['a staircase', trend.map((_, at) => Math.floor(at / 40) % 7), 0],
  ])('that is %s is not harmed', async (_, clean, sigma) => {
    const { image } = await run(plus(clean, white(sigma)));
    expect(rmsDifference(image, clean)).toBeLessThan(sigma || 0.05);
  });
});

describe('a magnitude image', () => {
  const shape = { width: 64, height: 64, depth: 24 };
  const head = paint(shape, (x, y, _, z) => {
    const inside = 1 / (1 + Math.exp(Math.hypot(x - 32, y - 32, z - 12) - 27));
    return inside * (550 + 120 * Math.tanh(4 * Math.sin(x / 7 + z / 9) * Math.cos(y / 6)));
  });
  const inTissue = (raster) => raster.data.filter((_, at) => head.data[at] > 200);
  const errorOf = (raster) => rmsDifference(inTissue(raster), inTissue(head));
  /** Along x, with the deviation kept. */
  const interpolated = ({ data }) =>
    paint(shape, (x, y, _, z) =>
      [1, 2, 1].reduce(
        (total, tap, k) => total + (tap * data[(z * 64 + y) * 64 + reflect(x + k - 1, 64)]) / 6 ** 0.5,
        0,
      ),
    );
  function scan(colour) {
    const zeros = paint(shape, () => 0);
    const [real, imaginary] = [1, 2].map((seed) => colour(addNoise(zeros, { sigma: 30, seed })).data);
    return mapSamples(head, (value, at) => Math.round(Math.hypot(value + real[at], imaginary[at])), Int16Array);
  }

  test('is measured in the tissue, and not in the air', async () => {
    const { image, noise } = await run(scan((same) => same));
    expect(noise).toEqual({ sigma: [expect.closeTo(30, -0.6)] });
    expect(errorOf(image)).toBeLessThan(14);
  });

  test('that is interpolated along one axis has a spectrum along that one', async () => {
    const noisy = scan(interpolated);
    const { image, noise } = await run(noisy);
    expect(noise.sigma[0] / 30).toBeCloseTo(1, 0.5);
    expect(noise.octaves[0].map((levels) => levels.length > 1)).toEqual([true, false, false]);
    expect(errorOf(image)).toBeLessThan(0.65 * errorOf(noisy));
  });

  test('with no noise is found to have next to none', async () => {
    expect((await estimateNoise(head)).sigma[0]).toBeLessThan(1);
  });
});

test('a malformed spectrum is refused', async () => {
  await expectRefusal(() => run(trend, { noise: { sigma: [1], octaves: [[[], [1], [1]]] } }), 'invalid-option');
  const two = Array(2).fill([[1], [1], [1]]);
  await expectRefusal(() => run(trend, { noise: { sigma: [1], octaves: two } }), 'invalid-option', /2 channel/);
});

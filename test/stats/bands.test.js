import { describe, expect, test } from 'vitest';
import { autoregressive } from '../../bench/support/scenes.js';
import { testSignal } from '../../bench/support/signals.js';
import { addNoise } from '../../src/index.js';
import { fitJohnson } from '../../src/math/johnson.js';
import { density } from '../../src/math/normal.js';
import { dot } from '../../src/math/qr.js';
import { normalStream, uniformStream } from '../../src/math/random.js';
import { CUMULANTS } from '../../src/stats/bands/cumulants.js';
import { fitDecay } from '../../src/stats/decay.js';
import { credibleBands } from '../../src/stats/index.js';
import { filterBank } from '../../src/wavelets/filters.js';
import { Pyramid } from '../../src/wavelets/pyramid.js';
import { engineFor, expectRefusal } from '../support/engines.js';
import { maxDifference } from '../support/rasters.js';
import { cumulantsOf } from '../support/statistics.js';

const noisy = (length, seed = 1, name = 'Blocks') => addNoise(testSignal(name, length, 4), { sigma: 1, seed });
const grid = Array.from({ length: 48001 }, (_, at) => (at - 24000) / 2000);

test.each([
  [0, 3],
  [0, 40],
  [-2, 120],
  [0.5, 3.6],
  [1.75, 8.898],
  [0, 1.8],
  [0.01, 2.995],
  [1, 2.3],
  [-3, 14],
  [6, 60],
])('the Johnson curve of skewness %f and kurtosis %f has them', (skewness, kurtosis) => {
  const [mean, variance, third, fourth] = cumulantsOf(grid.map(fitJohnson(skewness, kurtosis)), grid.map(density));
  expect([mean, variance, third]).toEqual([0, 1, skewness].map((value) => expect.closeTo(value, 2)));
  expect((fourth + 3) / kurtosis).toBeCloseTo(1, 2);
});

test('no curve is claimed for a law on two points', () => expect(fitJohnson(1, 2.001)).toBeUndefined());

test.each(['gaussian', 'laplace'])("a detail's cumulants under the %s prior match quadrature", (name) => {
  for (const [z, variance] of [
    [0, 4],
    [2.9, 25],
    [-4, 2],
    [1.5, 0.02],
    [7, 100],
  ]) {
    const rate = Math.sqrt(2 / variance);
    const law = (x) =>
      name === 'laplace'
        ? (rate / 2) * Math.exp(-rate * Math.abs(x))
        : density(x / Math.sqrt(variance)) / Math.sqrt(variance);
    const weights = grid.map((x) => ((0.2 * law(x)) / 2000 + (x === 0 ? 0.8 : 0)) * density(z - x));
    expect(CUMULANTS[name](z, { weight: 0.2, variance })).toEqual(
      cumulantsOf(grid, weights).map((value) => expect.closeTo(value, 3)),
    );
  }
});

test("a signal's cumulants and intervals match draws from its posterior", async () => {
  const samples = noisy(64);
  const bands = await credibleBands(samples, { sigma: 1, level: 0.9, boundary: 'periodic' });
  const pyramid = new Pyramid(filterBank('sym8'), 64);
  const seen = pyramid.analyse(Float64Array.from(samples));
  const priors = fitDecay(pyramid.levelsOf(seen), 0.5, 1);
  const [uniform, normal] = [uniformStream(1), normalStream(2)];
  const draw = (z, at) => {
    if (at === 0) return z + normal();
    const { weight, variance } = priors[5 - Math.floor(Math.log2(at))];
    const rho = variance / (1 + variance);
    const against = ((1 - weight) / weight) * Math.sqrt(1 + variance) * Math.exp((-rho * z * z) / 2);
    return uniform() < 1 / (1 + against) ? rho * z + Math.sqrt(rho) * normal() : 0;
  };
  const draws = Array.from({ length: 60000 }, () => pyramid.synthesise(seen.map(draw)));
  for (let i = 0; i < 64; i += 3) {
    const values = draws.map((signal) => signal[i]);
    const [mean, variance, third, fourth] = cumulantsOf(values);
    expect(Math.abs(bands.mean[i] - mean)).toBeLessThan(0.02);
    expect(bands.deviation[i] / Math.sqrt(variance)).toBeCloseTo(1, 1.5);
    expect(Math.abs(bands.skewness[i] - third / variance ** 1.5)).toBeLessThan(0.07);
    expect(bands.kurtosis[i] / (3 + fourth / variance ** 2)).toBeCloseTo(1, 0.8);
    expect(values.filter((value) => value > bands.lower[i] && value < bands.upper[i]).length / 60000).toBeCloseTo(
      0.9,
      1.5,
    );
  }
});

test.each([
  [1024, 'gaussian'],
  [1500, 'gaussian'],
  [1025, 'laplace'],
])('%i samples with the %s prior are mostly covered, and the GPU agrees', async (length, prior) => {
  const [clean, samples] = [testSignal('Doppler', length, 4), noisy(length, 3, 'Doppler')];
  const bands = await credibleBands(samples, { prior });
  expect(clean.filter((value, at) => bands.lower[at] < value && value < bands.upper[at]).length).toBeGreaterThan(
    0.82 * length,
  );
  expect(Math.hypot(...bands.estimate.map((value, at) => value - clean[at]))).toBeLessThan(0.45 * Math.sqrt(length));
  const onGpu = await credibleBands(samples, { prior, denoiser: engineFor('gpu') });
  expect(Math.max(maxDifference(onGpu.lower, bands.lower), maxDifference(onGpu.upper, bands.upper))).toBeLessThan(1e-3);
});

describe('correlated noise', () => {
  const clean = testSignal('HeaviSine', 1024, 4);
  const withNoise = (rho, seed) =>
    autoregressive(new Float64Array(1024).map(normalStream(seed)), rho).map((noise, at) => noise + clean[at]);
  const coverage = ({ lower, upper }) =>
    clean.filter((value, at) => lower[at] < value && value < upper[at]).length / 1024;

  test("is measured and covered, where the paper's model warns that it is not", async () => {
    let [ours, papers] = [0, 0];
    for (let seed = 1; seed <= 3; seed++) {
      const [bands, white] = [
        await credibleBands(withNoise(0.5, seed)),
        await credibleBands(withNoise(0.5, seed), { noise: 'white' }),
      ];
      expect(bands).toMatchObject({
        autocorrelation: expect.closeTo(0.5, 0.6),
        sigma: expect.closeTo(1, 0.5),
        warnings: [],
      });
      expect(white.warnings).toEqual([expect.stringMatching(/correlated.*too narrow/)]);
      [ours, papers] = [ours + coverage(bands) / 3, papers + coverage(white) / 3];
    }
    expect([ours > 0.9, papers < 0.8]).toEqual([true, true]);
  });

  test('is warned of if it is very slow', async () =>
    expect((await credibleBands(withNoise(0.9, 1))).warnings).toEqual([
      expect.stringMatching(/hard to tell from signal/),
    ]));

  test('is not found in white noise under bumps', async () =>
    expect(await credibleBands(noisy(1024, 1, 'Bumps'))).toMatchObject({ autocorrelation: 0, warnings: [] }));

  test('does not swallow a fast oscillation, which it warns may be the cause', async () => {
    const wave = new Float64Array(1024).map((_, at) => 3 * Math.sin((2 * Math.PI * at) / 12));
    const { mean, warnings } = await credibleBands(noisy(1024).map((value, at) => value + wave[at]));
    expect(dot(mean, wave) / dot(wave, wave)).toBeGreaterThan(0.75);
    expect(warnings).toEqual([expect.stringMatching(/oscillation/)]);
  });
});

test.each([16, 512])('the ends of a ramp of %i samples do not feel each other', async (length) => {
  const { mean } = await credibleBands(
    addNoise(
      new Float32Array(length).map((_, at) => (20 * at) / length),
      { sigma: 1, seed: 2 },
    ),
  );
  expect(Math.max(Math.abs(mean[0]), Math.abs(mean.at(-1) - 20))).toBeLessThan(length > 16 ? 1.2 : 3.5);
});

test('the units do not matter, and pure noise and steep priors get finite bands', async () => {
  const samples = Float64Array.from(noisy(256));
  const [plain, scaled] = [
    await credibleBands(samples),
    await credibleBands(samples.map((value) => 1e-9 * value + 1e-3)),
  ];
  expect(
    maxDifference(
      scaled.upper.map((value) => (value - 1e-3) * 1e9),
      plain.upper,
    ),
  ).toBeLessThan(1e-3);
  for (const options of [{}, { prior: 'laplace', varianceDecay: 4 }, { wavelet: 'haar', sparsityDecay: 0 }]) {
    const { lower, upper, estimate } = await credibleBands(Array.from({ length: 300 }, normalStream(4)), options);
    expect(lower.every((value, at) => value < upper[at] && upper[at] < 4 && Math.abs(estimate[at]) < 2)).toBe(true);
  }
});

test('a posterior on two points is flagged, and both lie in its interval', async () => {
  // Under so sparse a prior, a detail of about 21 deviations is either all there or all noise.
  const samples = new Float64Array(4096).map((_, at) => (at & 1 ? -1 : 1) * (13 + (at >> 1) / 400));
  const { fallback, lower, upper } = await credibleBands(samples, {
    sigma: 1,
    wavelet: 'haar',
    sparsityDecay: 30,
    boundary: 'periodic',
  });
  const flagged = [...fallback.keys()].filter((at) => fallback[at] && at % 2 === 0);
  expect(flagged.length).toBeGreaterThan(0);
  expect(flagged.every((at) => lower[at] < 0.2 && upper[at] > 0.98 * samples[at])).toBe(true);
});

test.each([
  [[1, 2, 3], {}, 'invalid-input', /3 number\(s\), and needs 16/],
  [[...Array(20).fill(1), NaN], {}, 'invalid-input', /NaN at index 20/],
  [Array(32).fill(7), {}, 'invalid-input', /Pass a sigma/],
  ['signal', {}, 'invalid-input', /array of numbers/],
  [noisy(32), { wavelet: 'bior2.2' }, 'invalid-option', /orthogonal/],
  [noisy(32), { level: 95 }, 'invalid-option', /between 0 and 1/],
])('refusal %#', (samples, options, code, message) =>
  expectRefusal(() => credibleBands(samples, options), code, message),
);

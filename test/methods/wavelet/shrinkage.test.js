// The fits and rules against the papers' equations, worked by quadrature and by sorting on unbinned data.
import { describe, expect, test } from 'vitest';
import { addNoise, wavelet } from '../../../src/index.js';
import { cumulative, mills } from '../../../src/math/normal.js';
import { fitSubband } from '../../../src/methods/wavelet/fit.js';
import { BINS, positionOf, standardise } from '../../../src/methods/wavelet/histogram.js';
import { settleShrinkage } from '../../../src/methods/wavelet/options.js';
import { posteriorMean, posteriorMedian, PRIORS, thresholdOf, weightOf } from '../../../src/methods/wavelet/priors.js';
import { wavedec, waverec } from '../../../src/wavelets.js';
import { engineFor } from '../../support/engines.js';

const phi = (x) => Math.exp((-x * x) / 2) / Math.sqrt(2 * Math.PI);
const DENSITIES = {
  laplace: (u, a) => 0.5 * a * Math.exp(-a * Math.abs(u)),
  cauchy: (u) => phi(0) * (1 - Math.abs(u) * mills(Math.abs(u))),
  gaussian: (u, tau) => phi(u / tau) / tau,
};

test('the normal distribution has its tabulated values', () => {
  expect(cumulative(1.959963984540054)).toBeCloseTo(0.975, 10);
  expect(cumulative(-8) / 6.220960574271786e-16).toBeCloseTo(1, 9);
  expect(1e6 * mills(1e6)).toBeCloseTo(1, 9);
});

describe.each([
  ['laplace', 0.5],
  ['cauchy', 1],
  ['gaussian', 3],
])('the %s prior', (name, scale) => {
  const mixture = { prior: PRIORS[name], weight: 0.1, scale };

  test.each([0.01, 1, 3, 5, 25])('has the posterior that quadrature gives at z = %d', (z) => {
    const grid = Array.from({ length: 80_000 }, (_, i) => (i + 0.5) / 1000 - 40);
    const masses = grid.map((u) => (0.1 * DENSITIES[name](u, scale) * phi(z - u)) / 1000);
    const total = masses.reduce((a, b) => a + b, 0.9 * phi(z));
    let above = 0;
    const median = Math.max(grid.findLast((_, i) => (above += masses[i]) > total / 2) ?? 0, 0);
    expect(posteriorMean(z, mixture)).toBeCloseTo(masses.reduce((sum, mass, i) => sum + mass * grid[i], 0) / total, 5);
    expect(posteriorMedian(z, mixture)).toBeCloseTo(median, 2.5);
  });

  test('turns a weight into a threshold and back', () => {
    expect(weightOf(thresholdOf(mixture), mixture.prior, scale)).toBeCloseTo(0.1, 6);
  });
});

const N = 4000;
/** A tenth of these have variance 11, and the rest 1. */
const mixed = addNoise(addNoise(new Float64Array(N), { sigma: Math.sqrt(10), seed: 1 }).fill(0, N / 10), {
  sigma: 1,
  seed: 2,
});
const descending = [...mixed].map(Math.abs).sort((a, b) => b - a);
const universal = Math.sqrt(2 * Math.log(N));
const argmax = (candidates, value) =>
  candidates.map((each) => [value(each), each]).reduce((a, b) => (b[0] > a[0] ? b : a))[1];
const steps = (from, to, count) => Array.from({ length: count }, (_, i) => from + ((to - from) * i) / (count - 1));

function fit(options, values = mixed) {
  const histogram = new Uint32Array(BINS);
  for (const value of values) histogram[Math.floor(positionOf(Math.abs(value)))]++;
  return fitSubband(standardise(histogram, 1), values.length, settleShrinkage(options));
}

test.each([
  [{}, 'laplace', steps(0.3, 0.8, 26)],
  [{ prior: 'cauchy' }, 'cauchy', [1]],
  [{ prior: 'gaussian' }, 'gaussian', steps(2.5, 4, 31)],
  [{ threshold: 'mixture' }, 'gaussian', steps(2.5, 4, 31)],
])('%o maximises the marginal likelihood', (options, name, scales) => {
  const likelihood = ({ weight, scale }) =>
    descending.reduce(
      (sum, z) =>
        sum + Math.log((1 - weight) * phi(z) + weight * phi(0) * Math.exp(PRIORS[name].logMarginal(z, scale))),
      0,
    );
  const best = argmax(
    scales.flatMap((scale) => steps(0.06, 0.26, 21).map((weight) => ({ weight, scale }))),
    likelihood,
  );
  expect(likelihood(fit(options).mixture)).toBeGreaterThan(likelihood(best) - 0.05);
});

test('CML keeps the best number of largest coefficients', () => {
  const count = argmax(steps(1, 600, 600), (k) => {
    const S = descending.slice(0, k).reduce((sum, z) => sum + z * z, 0);
    return k * Math.log(k / N) + (N - k) * Math.log(1 - k / N) - (k / 2) * Math.log(S / k) + (S - k) / 2;
  });
  expect(Math.abs(fit({ threshold: 'cml' }).mixture.weight * N - count)).toBeLessThan(4);
});

test('SURE, FDR, BayesShrink and the universal threshold follow their definitions', () => {
  const risk = (t) => descending.reduce((sum, z) => sum + Math.min(z, t) ** 2 - (z <= t ? 2 : 0), N);
  const sure = argmax(
    descending.filter((z) => z <= universal),
    (t) => -risk(t),
  );
  expect(risk(fit({ threshold: 'sure' }).threshold)).toBeLessThan(risk(sure) + 0.005 * N);
  const crossing = descending.findLastIndex((z, k) => cumulative(-z) <= (0.05 * (k + 1)) / (2 * N)) + 1;
  expect(cumulative(-fit({ threshold: 'fdr' }).threshold) / ((0.05 * crossing) / (2 * N))).toBeCloseTo(1, 1);
  const variance = descending.reduce((sum, z) => sum + z * z, 0) / N;
  expect(fit({ threshold: 'bayes-shrink' }).threshold).toBeCloseTo(1 / Math.sqrt(variance - 1), 2);
  expect(fit({ threshold: 'universal' }).threshold).toBeCloseTo(universal, 9);
});

test('pure noise gets the universal threshold, raised for a derivative', () => {
  const quiet = addNoise(new Float64Array(N), { sigma: 0.95 });
  expect(fit({}, quiet).threshold).toBeCloseTo(universal, 3);
  expect(fit({ derivative: 1 }, quiet).threshold).toBeCloseTo(Math.sqrt(3) * universal, 6);
  const dense = addNoise(quiet, { sigma: 3, seed: 9 });
  expect(fit({ derivative: 1 }, dense).threshold).toBe(fit({}, dense).threshold);
});

describe.each(['cpu', 'gpu'])('on %s', (route) => {
  const { mixture } = fit({});
  test.each([
    [{ threshold: 'universal', rule: 'hard' }, (z) => (z > universal ? z : 0)],
    [{ threshold: 'universal' }, (z) => Math.max(z - universal, 0)],
    [{ threshold: 'universal', rule: 'garrote' }, (z) => Math.max(z - universal ** 2 / z, 0)],
    [{}, (z) => posteriorMedian(z, mixture)],
    [{ rule: 'mean' }, (z) => posteriorMean(z, mixture)],
  ])('%o applies its rule to each coefficient', async (options, rule) => {
    const form = { wavelet: 'haar', levels: 1, boundary: 'periodization' };
    const coefficients = await wavedec(new Float64Array(2 * N), form);
    coefficients.details[0].d.data.set(mixed.map((z) => 3 * z));
    const method = wavelet({ ...form, stationary: false, ...options });
    const { image } = await engineFor(route).run(await waverec(coefficients), { method, sigma: 3 });
    const shrunk = (await wavedec(image, form)).details[0].d.data;
    // The posterior rules are interpolated between bins, which shows where the median leaps up from its threshold.
    const fits = (z, at) => {
      const result = (Math.sign(z) * shrunk[at]) / 3;
      return result > rule(Math.max(Math.abs(z) - 0.04, 0)) - 0.01 && result < rule(Math.abs(z) + 0.04) + 0.01;
    };
    expect([...mixed].filter((z, at) => !fits(z, at))).toEqual([]);
  });
});

import { expect, test } from 'vitest';
import { autoregressive, fractionalNoise } from '../../bench/support/scenes.js';
import { SIGNALS } from '../../bench/support/signals.js';
import { normalStream } from '../../src/math/random.js';
import { longMemoryRegression } from '../../src/stats/index.js';
import { autocovariance } from '../../src/stats/long-memory/arfima.js';
import { findCycles } from '../../src/stats/long-memory/cycles.js';
import { summarise } from '../../src/stats/long-memory/summary.js';
import { groupDetails, variancesOf } from '../../src/stats/long-memory/variances.js';
import { filterBank } from '../../src/wavelets/filters.js';
import { Pyramid } from '../../src/wavelets/pyramid.js';
import { finish } from '../../src/work.js';
import { expectRefusal } from '../support/engines.js';
import { maxDifference } from '../support/rasters.js';

test('the autocovariance is the integral of the spectrum', () => {
  expect([0.2, 0.4].map((d) => autocovariance(1, d, [], [])[0])).toEqual([
    expect.closeTo(1.0987, 4),
    expect.closeTo(2.0701, 4),
  ]);
  const [d, ar, ma, steps] = [0.2, [0.5, -0.3], [0.4], 20000];
  const power = (taps, w) =>
    Math.hypot(...[Math.cos, Math.sin].map((wave) => taps.reduce((total, tap, k) => total + tap * wave(k * w), 0))) **
    2;
  autocovariance(6, d, ar, ma).forEach((value, lag) => {
    let total = 0;
    // In u, where w = πu⁵, the pole at zero is gone.
    for (let u = 0.5 / steps; u < 1; u += 1 / steps) {
      const w = Math.PI * u ** 5;
      total +=
        (((5 * u ** 4) / steps) * Math.cos(lag * w) * (2 * Math.sin(w / 2)) ** (-2 * d) * power([1, ...ma], w)) /
        power([1, -ar[0], -ar[1]], w);
    }
    expect(value).toBeCloseTo(total, 5);
  });
});

test.each([
  [128, 'db4'],
  [215, 'db4'],
  [99, 'haar'],
  [255, 'sym6'],
])('at length %i, %s is orthonormal and its variances are the diagonal of W Σ Wᵀ', (length, name) => {
  const pyramid = new Pyramid(filterBank(name), length);
  const signal = new Float64Array(length).map(normalStream(1));
  expect(Math.hypot(...pyramid.analyse(signal.slice()))).toBeCloseTo(Math.hypot(...signal), 7);
  expect(maxDifference(pyramid.synthesise(pyramid.analyse(signal.slice())), signal)).toBeLessThan(1e-8);
  const [gamma, groups] = [autocovariance(length, 0.35, [], [0.3]), finish(groupDetails(pyramid))];
  variancesOf(groups, gamma).forEach((variance, g) => {
    for (let at = groups[g].from; at < groups[g].to; at++) {
      const w = pyramid.basisVector(at);
      expect(variance).toBeCloseTo(
        w.reduce((total, a, i) => total + a * w.reduce((row, b, j) => row + b * gamma[Math.abs(i - j)], 0), 0),
        7,
      );
    }
  });
});

test('the diagnostics tell sticky chains and chains that disagree', () => {
  const chains = (rho, gap) =>
    [0, 1, 2].map((seed) => {
      const normal = normalStream(seed);
      let state = 0;
      return new Float64Array(4000).map(() => gap * seed + (state = rho * state + normal()));
    });
  expect(summarise(chains(0, 0), 0.95)).toMatchObject({ rHat: expect.closeTo(1, 2), upper: expect.closeTo(1.96, 0.8) });
  expect(summarise(chains(0.8, 0), 0.95).effectiveSize / (12000 / 9)).toBeCloseTo(1, 0.4);
  expect(summarise(chains(0, 1), 0.95).rHat).toBeGreaterThan(1.25);
});

const x = Array.from({ length: 700 }, normalStream(50));
const design = x.map((value, at) => [value, at]);
const bump = (at) => 20 + 12 * Math.exp(-(((at - 300) / 8) ** 2));
const series = fractionalNoise(700, 0.3, 1).map((noise, at) => 2 * x[at] + 0.01 * at + bump(at) + 0.5 * noise);

test('it recovers the effects, the memory, the variance and the signal, and repeats itself', async () => {
  const result = await longMemoryRegression(series, design, { level: 0.999 });
  const { coefficients, d, variance, signal } = result;
  [...coefficients, d, variance].forEach(({ lower, upper, rHat, effectiveSize }, at) => {
    const truth = [2, 0.01, 0.3, 0.25][at];
    expect([lower < truth && truth < upper, upper - lower < 1.2 * truth, rHat < 1.1, effectiveSize > 40]).toEqual([
      true,
      true,
      true,
      true,
    ]);
  });
  expect(signal.mean[300] - signal.mean[250]).toBeCloseTo(12, -0.5);
  expect(
    signal.mean.filter((_, at) => signal.lower[at] < bump(at) && bump(at) < signal.upper[at]).length,
  ).toBeGreaterThan(600);
  expect(await longMemoryRegression(series, design, { level: 0.999 })).toEqual(result);
});

test('a smooth signal with two jumps does not pass for memory', async () => {
  let total = 0;
  for (let seed = 0; seed < 8; seed++) {
    const values = fractionalNoise(512, 0.05, seed).map((noise, at) => noise + 3 * SIGNALS.HeaviSine((at + 1) / 512));
    total += (await longMemoryRegression(values, [], { chains: 1, iterations: 300, seed })).d.mean;
  }
  expect(total / 8).toBeLessThan(0.18);
});

test("a season counts as signal, where the paper's model reads it as memory", async () => {
  const season = (at) => 1.5 * Math.sin((Math.PI * at) / 6) + 0.7 * Math.cos((Math.PI * at) / 3);
  const values = fractionalNoise(500, 0.2, 3).map((noise, at) => noise + season(at));
  const quick = { chains: 1, iterations: 300 };
  const { d, periods, signal, warnings } = await longMemoryRegression(values, [], quick);
  expect([periods, warnings]).toEqual([[expect.closeTo(12, 1), expect.closeTo(6, 1)], []]);
  expect([d.lower < 0.2, d.upper > 0.2]).toEqual([true, true]);
  expect(signal.mean[243] - signal.mean[249]).toBeCloseTo(season(243) - season(249), 0);
  expect((await longMemoryRegression(values, [], { ...quick, cycles: false })).d.lower).toBeGreaterThan(0.3);
});

test('cycles are seldom found in noise, never twice, and at any period', () => {
  const periodsOf = (values, columns = []) => finish(findCycles(values, columns)).map(({ period }) => period);
  const seeds = Array.from({ length: 200 }, (_, seed) => seed);
  expect(seeds.filter((seed) => periodsOf(fractionalNoise(200, 0.4, seed)).length > 0).length).toBeLessThan(6);
  for (const period of [2, 7, 29.53]) {
    const wave = new Float64Array(400).map((_, at) => Math.cos((2 * Math.PI * at) / period));
    const values = fractionalNoise(400, 0.2, 1).map((noise, at) => noise + 20 * wave[at]);
    expect([periodsOf(values), periodsOf(values, [wave])]).toEqual([[expect.closeTo(period, 1)], []]);
  }
});

test('short memory is warned of, and with an ar term the chains agree', async () => {
  const values = autoregressive(fractionalNoise(256, 0.2, 4), 0.5);
  const { warnings } = await longMemoryRegression(values, [], { iterations: 200 });
  expect(warnings).toContainEqual(expect.stringMatching(/Set ar to 1/));
  const result = await longMemoryRegression(values, [], { ar: 1, iterations: 600 });
  expect([result.warnings, result.d.effectiveSize > 100]).toEqual([[], true]);
  expect((await longMemoryRegression(values, [], { ar: 1, iterations: 20 })).warnings[0]).toMatch(/chains disagree/);
});

test.each([{ varianceDecay: 0, sparsityDecay: 0 }, { varianceDecay: 500 }, { sparsityDecay: 500 }])(
  'the extreme prior %o still finds the effect',
  async (options) => {
    const { coefficients, d } = await longMemoryRegression(series, design, { ...options, chains: 1, iterations: 200 });
    expect(coefficients[0].mean).toBeCloseTo(2, 0.7);
    expect(d.deviation).toBeGreaterThan(0);
  },
);

test.each([
  ['ma', 0.5],
  ['ar', -0.5],
])('it finds an %s term', async (name, truth) => {
  const noise = fractionalNoise(1024, 0.2, 2);
  const filtered = noise.slice();
  for (let at = 1; at < 1024; at++) filtered[at] += truth * (name === 'ma' ? noise : filtered)[at - 1];
  const result = await longMemoryRegression(filtered, [], { [name]: 1, level: 0.99, chains: 2, iterations: 400 });
  const [[term], { d }] = [result[name], result];
  expect([term.lower < truth && truth < term.upper, d.lower < 0.2 && 0.2 < d.upper]).toEqual([true, true]);
  expect(term.lower * term.upper).toBeGreaterThan(0);
});

test.each([
  [series, x.map((value) => [value, 1]), /column 2 .* constant/],
  [series, x.map((value) => [value, 3 - value]), /column 2 .* combination/],
  [series, design.slice(1), /699 row/],
  [series, x, /array of rows/],
  [series.slice(0, 9), [], /needs 32/],
  [Array(64).fill(3), [], /no noise/],
  [series.slice(0, 63), Array.from({ length: 63 }, (_, at) => [Number(at === 62)]), /column 1/],
])('refusal %#', (values, rows, message) =>
  expectRefusal(() => longMemoryRegression(values, rows), 'invalid-input', message),
);

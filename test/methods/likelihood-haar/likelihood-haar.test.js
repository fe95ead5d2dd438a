import { describe, expect, test } from 'vitest';
import { counted } from '../../../bench/support/counts.js';
import { likelihoodHaar } from '../../../src/index.js';
import { uniformStream } from '../../../src/math/random.js';
import { inverseLikelihoodTransform, likelihoodTransform } from '../../../src/wavelets.js';
import { engineFor, expectRefusal } from '../../support/engines.js';
import { mapSamples, maxDifference, paint, rmsDifference, scene } from '../../support/rasters.js';

const meanOf = (values) => values.reduce((a, b) => a + b) / values.length;
const xLogX = (x) => (x > 0 ? x * Math.log(x) : 0);
/** Equations 5, 6 and 8, squared, for a block of n with the halves' means u and v. */
const STATISTICS = {
  'poisson likelihood': (n, u, v) => n * (xLogX(u) + xLogX(v) - 2 * xLogX((u + v) / 2)),
  'chi-squared likelihood': (n, u, v) => 2 * n * (Math.log((u + v) / 2) - Math.log(u * v) / 2),
  'poisson fisz': (n, u, v) => (n * (u - v) ** 2) / (2 * (u + v)),
  'chi-squared fisz': (n, u, v) => (n * (u - v) ** 2) / (u + v) ** 2,
};
const KINDS = Object.keys(STATISTICS).map((name) => ({
  distribution: name.split(' ')[0],
  statistic: name.split(' ')[1],
}));

function observe(clean, distribution) {
  const uniform = uniformStream(4);
  return distribution === 'poisson' ? counted(clean) : mapSamples(clean, (mean) => -mean * Math.log(uniform()));
}

function plainSmoother(values, squared, limit, mean = meanOf(values)) {
  if (values.length === 1) return [mean];
  const halves = [values.slice(0, values.length / 2), values.slice(values.length / 2)];
  const [u, v] = halves.map(meanOf);
  const detail = squared(values.length, u, v) > limit + 1e-9 ? (u - v) / 2 : 0;
  return [
    ...plainSmoother(halves[0], squared, limit, mean + detail),
    ...plainSmoother(halves[1], squared, limit, mean - detail),
  ];
}

const steps = (width) => paint({ width, height: 1 }, (x) => [0.3, 12, 4, 40, 2][Math.floor((5 * x) / width)]);

describe.each(['cpu', 'gpu'])('on %s', (route) => {
  const run = async (source, options) =>
    (await engineFor(route).run(source, { method: likelihoodHaar(options) })).image;

  test.each(KINDS)('the smoother for %o is that of section 2.1, and its mean over all shifts', async (kind) => {
    const input = observe(steps(64), kind.distribution);
    const shifted = (by) => {
      const result = plainSmoother(
        [...input.data.slice(by), ...input.data.slice(0, by)],
        STATISTICS[`${kind.distribution} ${kind.statistic}`],
        2 * Math.log(64),
      );
      return result.map((_, at) => result[(at - by + 64) % 64]);
    };
    const all = Array.from({ length: 64 }, (_, by) => shifted(by));
    expect(maxDifference(await run(input, { ...kind, nonNegative: false, stationary: false }), all[0])).toBeLessThan(
      1e-4,
    );
    expect(
      maxDifference(
        await run(input, { ...kind, nonNegative: false }),
        all.map((_, at) => meanOf(all.map((each) => each[at]))),
      ),
    ).toBeLessThan(1e-4);
  });

  test.each([
    { width: 1001, height: 1 },
    { width: 77, height: 53 },
    { width: 30, height: 21, depth: 9 },
  ])('%o comes back whole at a threshold of 0, and cleaner at the default', async (shape) => {
    const clean = mapSamples(scene(shape), (value) => value / 16);
    const counts = counted(clean);
    for (const stationary of [true, false])
      for (const boundary of ['periodic', 'reflect'])
        expect(maxDifference(await run(counts, { threshold: 0, stationary, boundary }), counts)).toBeLessThan(1e-4);
    expect(rmsDifference(await run(counts, {}), clean)).toBeLessThan(0.65 * rmsDifference(counts, clean));
  });

  test("no estimate is negative, where the paper's are, and no light is added", async () => {
    const counts = counted(paint({ width: 64, height: 64 }, (x, y) => (Math.hypot(x - 30, y - 33) < 9 ? 8 : 0.05)));
    const [ours, papers] = [await run(counts, { boundary: 'periodic' }), await run(counts, { nonNegative: false })];
    expect([Math.min(...ours.data) >= 0, Math.min(...papers.data) < -0.01]).toEqual([true, true]);
    expect(meanOf(ours.data)).toBeCloseTo(meanOf(counts.data), 4);
  });

  test('a flat field has no specks, as it has at one threshold for all levels', async () => {
    const clean = paint({ width: 96, height: 96 }, () => 10);
    const specks = async (options) =>
      (await run(counted(clean), options)).data.filter((value) => Math.abs(value - 10) > 1.5).length;
    const plain = await specks({ threshold: 3 });
    expect([plain > 20, (await specks({})) < plain / 10]).toEqual([true, true]);
  });

  test('dropped levels leave pairs equal', async () => {
    const { data } = await run(counted(steps(64)), { threshold: 0, stationary: false, droppedLevels: 1 });
    expect(data.filter((_, at) => at % 2)).toEqual(data.filter((_, at) => at % 2 === 0));
  });
});

test.each(KINDS)('the transform for %o has the statistic as its detail, and inverts at any size', (kind) => {
  const [a, b] = likelihoodTransform(Float64Array.of(9, 2), kind).data;
  expect((a - b) ** 2 / 2).toBeCloseTo(STATISTICS[`${kind.distribution} ${kind.statistic}`](2, 9, 2), 9);
  for (const clean of [steps(1001), scene({ width: 13, height: 7, depth: 3, channels: 2 })]) {
    const input = observe(clean, kind.distribution);
    expect(maxDifference(inverseLikelihoodTransform(likelihoodTransform(input, kind), kind), input)).toBeLessThan(1e-6);
  }
});

test.each(['poisson', 'chi-squared'])('the transform gives %s noise a deviation near 1', (distribution) => {
  const clean = mapSamples(steps(8192), (mean) => mean + 2);
  const [noisy, truth] = [observe(clean, distribution), clean].map((each) =>
    likelihoodTransform(each, { distribution }),
  );
  expect(rmsDifference(noisy, truth)).toBeCloseTo(1.04, 0.8);
});

test('the transform refuses what has no likelihood', async () => {
  await expectRefusal(() => likelihoodTransform(Float32Array.of(1, -1)), 'invalid-input', /never negative/);
  await expectRefusal(
    () => likelihoodTransform(Float32Array.of(1, 0), { distribution: 'chi-squared' }),
    'invalid-input',
    /above 0/,
  );
});

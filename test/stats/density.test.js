import { expect, test } from 'vitest';
import { drawMixture, MIXTURES, mixtureDensity } from '../../bench/support/scenes.js';
import { kernelDensity } from '../../bench/support/simple-fits.js';
import { nearestNeighbours } from '../../src/math/neighbours.js';
import { density as bell } from '../../src/math/normal.js';
import { normalStream } from '../../src/math/random.js';
import { tabulateBasis } from '../../src/stats/density/basis.js';
import { Influence, Level } from '../../src/stats/density/level.js';
import { weigh } from '../../src/stats/density/sample.js';
import { Score } from '../../src/stats/density/score.js';
import { waveletDensity } from '../../src/stats/index.js';
import { filterBank } from '../../src/wavelets/filters.js';
import { finish } from '../../src/work.js';
import { engineFor, expectRefusal } from '../support/engines.js';
import { maxDifference } from '../support/rasters.js';

const SQUARE = {
  dimensions: 2,
  bounds: [
    [0, 1],
    [0, 1],
  ],
};
const gaussian = (count, seed = 1) => new Float64Array(count).map(normalStream(seed));

test.each([1, 2, 3])('the neighbours in %i dimension(s) are the nearest', (d) => {
  const points = gaussian(300 * d).map((value) => Math.round(40 * value));
  const { squaredDistances } = finish(nearestNeighbours(points, d, 3));
  const between = (i, j) =>
    points.slice(i * d, (i + 1) * d).reduce((total, value, a) => total + (value - points[j * d + a]) ** 2, 0);
  const expected = Array.from({ length: 300 }, (_, i) => [
    ...new Float64Array(300)
      .map((_, j) => between(i, j))
      .sort()
      .slice(1, 4),
  ]);
  expect([...squaredDistances]).toEqual(expected.flat());
});

test.each([
  ['normalised', 1],
  ['unnormalised', 2],
])('the %s score with k = %i is that of refitting without each point', (criterion, k) => {
  const [basis, n] = [tabulateBasis(filterBank('db2')), 120];
  const sample = finish(weigh(drawMixture(MIXTURES.b, n, 1), 2, k));
  const level = new Level(sample, basis, 1);
  const functions = [0, 2].flatMap((kind) => Array.from({ length: level.functions }, (_, index) => [kind, index]));
  const measured = (of, at) => {
    const [binned, influence] = [new Level(of, basis, 1), new Influence(n)];
    return functions.map(
      ([kind, index]) => (
        binned.measure(basis.primal, kind, index, influence),
        at === undefined ? influence.coefficient : influence.values[at]
      ),
    );
  };
  let expected = criterion === 'normalised' ? 0 : -(Math.hypot(...measured(sample)) ** 2) / 2;
  for (let i = 0; i < n; i++) {
    const without = measured(
      finish(
        weigh(
          sample.points.filter((_, at) => at >> 1 !== i),
          2,
          k,
        ),
      ),
    );
    const root = measured(sample, i).reduce((total, value, at) => total + value * without[at], 0);
    expected += (sample.weights[i] * Math.abs(root)) / (criterion === 'normalised' ? Math.hypot(...without) : 1);
  }
  const score = new Score(sample, basis, criterion);
  for (const [kind, index] of functions) score.add(level, kind, index);
  expect(score.value).toBeCloseTo(expected, 4);
});

test.each([
  {},
  { grids: 3 },
  { ranking: 'magnitude', criterion: 'unnormalised' },
  { ranking: 'level', detailLevels: 3 },
  { wavelet: 'bior4.4' },
  { wavelet: 'rbio2.6', neighbours: 3 },
])('with %j a mixture is found, and the square integrates to 1', async (options) => {
  const density = await waveletDensity(drawMixture(MIXTURES.second, 1000, 500), { ...SQUARE, grids: 1, ...options });
  const truth = mixtureDensity(MIXTURES.second, 64);
  const { data } = await density.grid(64);
  expect(data.reduce((total, value, at) => total + Math.sqrt(value * truth[at]), 0) / 64 ** 2).toBeGreaterThan(0.95);
  const wide = await density.evaluate(
    new Float64Array(2 * 500 ** 2).map((_, at) => 0.006 * (Math.floor(at / 2 / 500 ** (at % 2)) % 500) - 1),
  );
  expect(wide.reduce((a, b) => a + b) * 0.006 ** 2).toBeCloseTo(1, 2.3);
});

test.each([1, 2, 3])('in %i dimension(s) it has the units of the data, and the GPU agrees', async (d) => {
  const scales = [1e3, 0.01, 1].slice(0, d);
  const points = Array.from({ length: 3000 }, (_, at) =>
    Array.from(gaussian(d, at), (value, axis) => 50 + scales[axis] * value),
  );
  const [reference, ours] = [
    await waveletDensity(points, { wavelet: 'sym4', grids: d < 3 ? 2 : 1 }),
    await waveletDensity(points, { wavelet: 'sym4', grids: d < 3 ? 2 : 1, denoiser: engineFor('gpu') }),
  ];
  const peak = scales.reduce((product, scale) => (product * bell(0)) / scale, 1);
  const truthAt = (point) =>
    point.reduce((product, value, axis) => (product * bell((value - 50) / scales[axis])) / scales[axis], 1);
  const ratios = (await reference.evaluate(points)).map((value, at) => value / truthAt(points[at]));
  expect(ratios.sort()[1500]).toBeCloseTo(1, 0.7);
  for (const density of [reference, ours])
    expect([...(await density.evaluate([scales.map(() => -1e30)]))]).toEqual([0]);
  expect(maxDifference((await ours.grid(20)).data, (await reference.grid(20)).data)).toBeLessThan(1e-5 * peak);
});

test('on a smooth density the average over grids is as good as a kernel estimate, and one grid is not', async () => {
  const places = Array.from({ length: 80 }, (_, at) => [at / 10 - 4]);
  const errors = [0, 0, 0];
  for (let seed = 1; seed <= 12; seed++) {
    const points = Array.from(gaussian(300, seed), (value) => [value]);
    const ours = async (options) => (await waveletDensity(points, options)).evaluate(places);
    [places.map(kernelDensity(points)), await ours(), await ours({ grids: 1 })].forEach((values, k) =>
      values.forEach((value, at) => (errors[k] += (value - bell(places[at][0])) ** 2)),
    );
  }
  expect(errors[1]).toBeLessThan(1.2 * errors[0]);
  expect(errors[2]).toBeGreaterThan(1.5 * errors[1]);
});

test('rounded data, nearly all of it ties, gives much the same density', async () => {
  const density = await waveletDensity(gaussian(4000).map((value) => Math.round(3 * value)));
  expect(density.ties).toBeGreaterThan(3990);
  const places = [-4, -1.5, 0, 0.5, 3];
  expect(
    maxDifference(
      await density.evaluate(places),
      places.map((x) => bell(x / 3) / 3),
    ),
  ).toBeLessThan(0.02);
});

test.each([
  [[1, 2, 3], {}, 'invalid-input', /3 point\(s\), and it takes 20/],
  [Array(30).fill([1, 2]), {}, 'invalid-input', /coordinate 1 is 1 at every point/],
  [[...Array(30).fill([1, 2]), [1]], {}, 'invalid-input', /point 31/],
  [Array(30).fill([1, 2, 3, 4]), {}, 'invalid-input', /needs 1 to 3/],
  [gaussian(61), { dimensions: 2 }, 'invalid-input', /do not make points/],
  [gaussian(60), SQUARE, 'invalid-input', /outside the bounds/],
  [gaussian(60), { dimensions: 3, resolution: 12 }, 'invalid-option', /resolution must be an integer from 0 to 7/],
  [undefined, {}, 'invalid-input', /must be an array/],
])('refusal %#', (points, options, code, message) =>
  expectRefusal(() => waveletDensity(points, options), code, message),
);

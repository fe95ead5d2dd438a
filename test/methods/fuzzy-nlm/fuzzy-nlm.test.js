import { expect, test } from 'vitest';
import { fuzzyNlm } from '../../../src/index.js';
import { engineFor } from '../../support/engines.js';
import { maxDifference, noisyScene, paint } from '../../support/rasters.js';

const sum = (values) => values.reduce((a, b) => a + b);
const square = (radius) =>
  Array.from({ length: (2 * radius + 1) ** 2 }, (_, at) => [
    (at % (2 * radius + 1)) - radius,
    Math.floor(at / (2 * radius + 1)) - radius,
  ]);
const fold = (index, length) =>
  index < 0 ? fold(-1 - index, length) : index < length ? index : fold(2 * length - 1 - index, length);

/** Algorithm 1 with equations 6, 7, 9 and 10, over the endless mirrored image. */
function plainFuzzy(raster, sigma, { patchRadius, searchRadius, iterations, spatialSigma = Infinity }) {
  const { data, width, height } = raster;
  const [h, shifts] = [2.74 * sigma, square(searchRadius)];
  const noisy = (x, y) => square(patchRadius).map(([i, j]) => data[fold(y + j, height) * width + fold(x + i, width)]);
  const known = new Map();
  const state = (x, y, t) => {
    if (t === 0) return { patch: noisy(x, y), weights: shifts.map(([i, j]) => Number(i === 0 && j === 0)) };
    if (known.has(`${[x, y, t]}`)) return known.get(`${[x, y, t]}`);
    const { patch, weights } = state(x, y, t - 1);
    const raw = shifts.map(([i, j], at) => {
      const bias = patch.length * (sum(weights.map((w) => w * w)) - 2 * weights[at] + 1) * sigma ** 2;
      const unbiased = sum(noisy(x + i, y + j).map((value, e) => (patch[e] - value) ** 2)) - bias;
      const gap = (sum(patch) - sum(state(x + i, y + j, t - 1).patch)) / patch.length;
      return Math.exp(
        -(0.5 * Math.max(0, unbiased) + 3 * gap ** 2) / h ** 2 - (i * i + j * j) / (2 * spatialSigma ** 2),
      );
    });
    const next = raw.map((w) => w / sum(raw));
    const result = {
      weights: next,
      patch: patch.map((_, e) => sum(shifts.map(([i, j], at) => next[at] * noisy(x + i, y + j)[e]))),
    };
    return known.set(`${[x, y, t]}`, result).get(`${[x, y, t]}`);
  };
  return paint(raster, (x, y) => state(x, y, iterations).patch[square(patchRadius).length >> 1]);
}

test.each(
  ['cpu', 'gpu', 'hardware kernels'].flatMap((route) =>
    [1, 2, 3].map((iterations) => [route, iterations, iterations === 2 ? undefined : 2]),
  ),
)('on %s, %i pass(es) match the algorithm', async (route, iterations, spatialSigma) => {
  const input = noisyScene({ width: 26, height: 5 }, 20);
  const options = { patchRadius: 1, searchRadius: 2, iterations, spatialSigma };
  const { image } = await engineFor(route).run(input, { method: fuzzyNlm(options), sigma: 20 });
  expect(maxDifference(image, plainFuzzy(input, 20, options))).toBeLessThan(0.01);
});

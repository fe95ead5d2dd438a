import { expect, test } from 'vitest';
import { counted } from '../../../bench/support/counts.js';
import { poissonNlm } from '../../../src/index.js';
import { engineFor } from '../../support/engines.js';
import { mapSamples, maxDifference, paint, reflect, rmsDifference, scene } from '../../support/rasters.js';

const sum = (values) => values.reduce((a, b) => a + b, 0);
const square = (radius) =>
  Array.from({ length: (2 * radius + 1) ** 2 }, (_, at) => [
    (at % (2 * radius + 1)) - radius,
    Math.floor(at / (2 * radius + 1)) - radius,
  ]);
const reader =
  ({ data, width, height }) =>
  (x, y) =>
    data[reflect(y, height) * width + reflect(x, width)];
const average = (offsets, weight, value) =>
  sum(offsets.map((each) => weight(...each) * value(...each))) / sum(offsets.map((each) => weight(...each)));
const gaussian = (deviation) => (i, j) => Math.exp(-(i * i + j * j) / (2 * deviation ** 2));

/** The algorithm of section 4.1, with equation 30 corrected. */
function plainFilter(
  counts,
  { patchRadius, searchRadius, kernel, kernelSigma, mu, smoothRadius, smoothSigma, smoothBelow },
) {
  const nested = (i, j) =>
    sum(
      Array.from({ length: patchRadius }, (_, at) =>
        at + 1 >= Math.max(Math.abs(i), Math.abs(j)) ? (2 * at + 3) ** -2 : 0,
      ),
    );
  const kappa = { nested, flat: () => 1, gaussian: gaussian(kernelSigma) }[kernel];
  const Y = reader(counts);
  const first = reader(
    paint(counts, (x, y) => {
      const near = (i, j) => Y(x + i, y + j);
      const mean = average(square(searchRadius), () => 1, near);
      const distance = (i, j) => average(square(patchRadius), kappa, (u, v) => (near(u, v) - near(i + u, j + v)) ** 2);
      return (
        mean &&
        average(
          square(searchRadius),
          (i, j) => Math.exp(-Math.max(distance(i, j) - 2 * mean, 0) / (mu * Math.sqrt(mean))),
          near,
        )
      );
    }),
  );
  return paint(counts, (x, y) => {
    const local = (weight) => average(square(smoothRadius), weight, (i, j) => first(x + i, y + j));
    return local(() => 1) < smoothBelow ? local(gaussian(smoothSigma)) : first(x, y);
  });
}

test.each(
  ['cpu', 'gpu', 'hardware kernels'].flatMap((route) =>
    ['nested', 'gaussian', 'flat'].map((kernel) => [route, kernel]),
  ),
)('on %s, both steps with the %s kernel match the algorithm, empty windows included', async (route, kernel) => {
  const counts = counted(paint({ width: 24, height: 35 }, (x, y) => (x < 7 ? 0 : y < 17 ? 2 : 9)));
  const options = {
    patchRadius: 3,
    searchRadius: 2,
    kernel,
    kernelSigma: 1.4,
    mu: 0.8,
    smoothRadius: 1,
    smoothSigma: 0.9,
    smoothBelow: 5,
  };
  const { image } = await engineFor(route).run(counts, { method: poissonNlm({ ...options, keepMean: false }) });
  expect(maxDifference(image, plainFilter(counts, options))).toBeLessThan(1e-3);
});

test.each([1, 8, 100])('the automatic rule works at %i counts, and keeps the mean', async (level) => {
  const clean = mapSamples(scene({ width: 96, height: 80 }), (value) => (level * value) / 128);
  const counts = counted(clean);
  const { image } = await engineFor('gpu').run(counts, { method: poissonNlm() });
  expect(rmsDifference(image, clean)).toBeLessThan(0.5 * rmsDifference(counts, clean));
  expect(sum(image.data) / sum(counts.data)).toBeCloseTo(1, 1.7);
});

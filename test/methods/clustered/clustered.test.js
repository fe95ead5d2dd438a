import { describe, expect, test } from 'vitest';
import { bilateral, createDenoiser, pcaNlm } from '../../../src/index.js';
import { invertPositive } from '../../../src/math/cholesky.js';
import { cosineWindow } from '../../../src/methods/clustered/window.js';
import { readRaster } from '../../../src/node/index.js';
import { crop, subsample } from '../../../bench/support/data.js';
import { engineFor, expectRefusal } from '../../support/engines.js';
import { mapSamples, maxDifference, noisyScene, paint, reflect, rmsDifference } from '../../support/rasters.js';

const photo = subsample(crop(await readRaster('examples/astronaut.png'), 256, 60, 20), 4);

/** Equations 1 and 2. `vectorAt` gives the guide, and `spatial` the weight of a shift. */
function plainFilter(raster, vectorAt, radius, spatial, rangeSigma) {
  const { data, width, height, channels } = raster;
  return paint(raster, (x, y, c) => {
    let [sum, total] = [0, 0];
    const own = vectorAt(x, y);
    for (let j = -radius; j <= radius; j++) {
      for (let i = -radius; i <= radius; i++) {
        const [u, v] = [reflect(x + i, width), reflect(y + j, height)];
        const distance = vectorAt(u, v).reduce((squares, value, d) => squares + (value - own[d]) ** 2, 0);
        const weight = spatial(i, j) * Math.exp(-distance / (2 * rangeSigma ** 2));
        [sum, total] = [sum + weight * data[(v * width + u) * channels + c], total + weight];
      }
    }
    return sum / total;
  });
}

const pixelsOf =
  ({ data, width, channels }) =>
  (x, y) =>
    data.subarray((y * width + x) * channels, (y * width + x + 1) * channels);
const plainBilateral = (raster, guide, { spatialSigma, rangeSigma }) =>
  plainFilter(
    raster,
    pixelsOf(guide),
    Math.ceil(3 * spatialSigma),
    (i, j) => Math.exp(-(i * i + j * j) / (2 * spatialSigma ** 2)),
    rangeSigma,
  );

describe.each(['cpu', 'gpu'])('on %s', (route) => {
  const run = async (source, method) => (await engineFor(route).run(source, { method, sigma: 15 })).image;

  test.each([1, 3, 6])(
    'the exact filter is equation 1, on %i channel(s), by itself or with a guide',
    async (channels) => {
      const input = noisyScene({ width: 25, height: 12, channels });
      const guide = noisyScene({ width: 25, height: 12, channels: 2, Type: Uint8Array }, 30, 5);
      const options = { spatialSigma: 1.3, rangeSigma: 40, clusters: 0 };
      expect(maxDifference(await run(input, bilateral(options)), plainBilateral(input, input, options))).toBeLessThan(
        0.01,
      );
      expect(
        maxDifference(await run(input, bilateral({ ...options, guide })), plainBilateral(input, guide, options)),
      ).toBeLessThan(0.01);
    },
  );

  test("the hard assignment weighs a pixel against its own cluster's centre, as equations 3 to 8 do", async () => {
    // Two clusters, whose centres are 50 and 150 by symmetry.
    const guide = paint({ width: 24, height: 12 }, (x, y) => (x < 12 ? 50 : 150) + ((x + y) % 2 ? 15 : -15));
    const input = noisyScene({ width: 24, height: 12 });
    const expected = paint(input, (x, y) => {
      let [sum, total] = [0, 0];
      for (let j = -6; j <= 6; j++) {
        for (let i = -6; i <= 6; i++) {
          const at = reflect(y + j, 12) * 24 + reflect(x + i, 24);
          const weight = Math.exp(-(i * i + j * j) / 8 - (guide.data[at] - (x < 12 ? 50 : 150)) ** 2 / 3200);
          [sum, total] = [sum + weight * input.data[at], total + weight];
        }
      }
      return sum / total;
    });
    const options = { spatialSigma: 2, rangeSigma: 40, clusters: 2, guide };
    expect(maxDifference(await run(input, bilateral({ ...options, assignment: 'hard' })), expected)).toBeLessThan(0.05);
    expect(maxDifference(await run(input, bilateral(options)), expected)).toBeGreaterThan(0.2);
  });

  test.each([0.6, 2.5, 10])(
    'with a cluster for every value, it is the exact filter at σs = %f',
    async (spatialSigma) => {
      const shape = { width: 31, height: 14 };
      const guide = paint({ ...shape, channels: 2 }, (x, y, c) => 30 * ((c ? y >> 1 : x * x) % (3 + c)));
      const options = { spatialSigma, rangeSigma: 35, clusters: 13 };
      const input = noisyScene({ ...shape, channels: 5 });
      expect(
        maxDifference(await run(input, bilateral({ ...options, guide })), plainBilateral(input, guide, options)),
      ).toBeLessThan(0.03);
      expect(maxDifference(await run(guide, bilateral(options)), plainBilateral(guide, guide, options))).toBeLessThan(
        0.03,
      );
    },
  );

  test('the error falls as clusters are added', async () => {
    const filter = (clusters) => run(photo, bilateral({ spatialSigma: 4, rangeSigma: 51, clusters }));
    const exact = await filter(0);
    const errors = [];
    for (const clusters of [3, 7, 15, 31]) errors.push(rmsDifference(await filter(clusters), exact));
    expect(errors).toEqual(errors.toSorted((a, b) => b - a));
    expect(errors[2]).toBeLessThan(2);
  });

  test('a pixel far from every centre is filtered exactly', async () => {
    const input = mapSamples(noisyScene({ width: 40, height: 30 }), (value, at) =>
      at === 615 ? 1500 : at === 616 ? 1510 : value,
    );
    const options = { spatialSigma: 2, rangeSigma: 20, clusters: 1 };
    expect(
      maxDifference(await run(input, bilateral(options)), plainBilateral(input, input, options), (at) => at === 615),
    ).toBeLessThan(0.01);
  });

  test('with all components and a cluster for every patch, pcaNlm is non-local means', async () => {
    const input = noisyScene({ width: 12, height: 9 });
    const patchAt = (x, y) =>
      [-1, 0, 1].flatMap((j) => [-1, 0, 1].map((i) => input.data[reflect(y + j, 9) * 12 + reflect(x + i, 12)]));
    const method = pcaNlm({ patchRadius: 1, searchRadius: 3, components: 9, clusters: 108, rangeSigma: 45 });
    expect(
      maxDifference(
        await run(input, method),
        plainFilter(input, patchAt, 3, () => 1, 45),
      ),
    ).toBeLessThan(0.02);
  });
});

test('the cheaper form is chosen', async () => {
  const filter = async (options) =>
    (await engineFor('gpu').run(photo, { method: bilateral({ rangeSigma: 51, ...options }), sigma: 1 })).image;
  expect(maxDifference(await filter({ spatialSigma: 2 }), await filter({ spatialSigma: 2, clusters: 0 }))).toBe(0);
  const error = rmsDifference(await filter({ spatialSigma: 10 }), await filter({ spatialSigma: 10, clusters: 0 }));
  expect(error).toBeGreaterThan(0.01);
  expect(error).toBeLessThan(2);
});

test('a filter, which cannot learn, runs the exact bilateral filter and refuses pcaNlm', async () => {
  const denoiser = await createDenoiser({ backend: 'gpu' });
  const options = { width: 32, height: 32, sigma: 10 };
  expect(await denoiser.createFilter({ ...options, method: bilateral({ clusters: 8 }) })).toHaveProperty('encode');
  await expectRefusal(() => denoiser.createFilter({ ...options, method: pcaNlm() }), 'unsupported', /Use nlm/);
  denoiser.destroy();
});

test.each([0.3, 1, 3.3, 10, 50, 200])('the cosines are within a thousandth of the Gaussian of %f', (deviation) => {
  const { radius, taps, amplitudes, period } = cosineWindow(Math.ceil(3 * deviation), deviation);
  const fitted = taps.map((_, at) =>
    amplitudes.reduce((total, a, k) => total + a * Math.cos((2 * Math.PI * k * (at - radius)) / period), 0),
  );
  expect(maxDifference(fitted, taps) / taps[radius]).toBeLessThan(1e-3);
});

test('a positive definite matrix is inverted', () => {
  const inverse = invertPositive(Float64Array.of(2, -1, 0, -1, 2, -1, 0, -1, 2), 3);
  expect(
    maxDifference(
      inverse,
      [3, 2, 1, 2, 4, 2, 1, 2, 3].map((each) => each / 4),
    ),
  ).toBeLessThan(1e-12);
});

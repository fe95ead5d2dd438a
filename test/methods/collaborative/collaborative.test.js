import { expect, test } from 'vitest';
import { counted } from '../../../bench/support/counts.js';
import { addNoise, auto, bm3d, psnr, stabilized } from '../../../src/index.js';
import { mean } from '../../../src/math/statistics.js';
import { bandNoise } from '../../../src/methods/common/band-noise.js';
import { pyramidLevels } from '../../../src/methods/collaborative/level.js';
import { engineFor } from '../../support/engines.js';
import { mapSamples, maxDifference, noisyScene, paint, reflect, rmsDifference } from '../../support/rasters.js';
import { plainAverage, plainGroups, plainSpectrum, range, transpose } from '../../support/stacks.js';
import { readRaster } from '../../../src/node/index.js';

const SIGMA = 20;
const COSINES = range(8).map((k) =>
  range(8).map((i) => Math.cos((Math.PI * k * (i + 0.5)) / 8) / (k ? 2 : Math.sqrt(8))),
);
const OPPONENT = [
  [1, 1, 1],
  [1, 0, -1],
  [1, -2, 1],
].map((row) => row.map((entry) => entry / Math.hypot(...row)));

/** One level of the filter, as docs/photographs.md states it. Only the fitted constants come from the library. */
function plainFilter(image) {
  const { width, height, channels, data } = image;
  const [{ thresholds, contexts }] = pyramidLevels(bandNoise({ sigma: Array(channels).fill(1) }), [SIGMA, SIGMA]);
  const basis = channels === 3 ? OPPONENT : range(channels).map((i) => range(channels).map((j) => Number(i === j)));
  const planes = basis.map((row) =>
    range(width * height).map((at) => row.reduce((sum, entry, c) => sum + entry * data[at * channels + c], 0)),
  );
  const groups = plainGroups(planes[0], image, { group: 16, step: 5, search: 15 }).map((members) => {
    const spectra = planes.map((plane) => plainSpectrum(plane, width, members, COSINES));
    const energy = (band, m, k) => (m + k === 0 ? 0 : (spectra[band][m][k] / thresholds[band][m ? 64 + k : k]) ** 2);
    const shrink = (value, band, m, k) => {
      const [around, ...across] = contexts[channels === 3 && band > 0 ? 1 : 0];
      const [u, v] = [k % 8, k >> 3];
      let evidence = energy(band, m, k);
      for (const side of [-1, 1])
        evidence +=
          around * (energy(band, m, 8 * v + reflect(u + side, 8)) + energy(band, m, 8 * reflect(v + side, 8) + u));
      if (channels === 3)
        range(3)
          .filter((other) => other !== band)
          .forEach((other, at) => (evidence += across[at] * energy(other, m, k)));
      return m + k === 0 ? value : (value * evidence ** 5) / (1 + evidence ** 5);
    };
    return spectra.map((rows, band) => ({
      members,
      spectrum: rows.map((row, m) => row.map((value, k) => shrink(value, band, m, k))),
    }));
  });
  const results = planes.map((_, band) =>
    plainAverage(
      groups.map((group) => group[band]),
      image,
      transpose(COSINES),
    ),
  );
  return paint(image, (x, y, c) => basis.reduce((sum, row, band) => sum + row[c] * results[band][y * width + x], 0));
}

// Both are too low to be halved, and the second has too few patches to fill a group.
const SHAPES = [1, 2, 3].flatMap((channels) => [
  { width: 44, height: 15, channels },
  { width: 10, height: 9, channels },
]);

test.each(SHAPES)('agrees with a plain transcription at $width × $height × $channels', async (shape) => {
  const input = noisyScene(shape, SIGMA);
  const expected = plainFilter(input);
  expect(rmsDifference(expected, input)).toBeGreaterThan(SIGMA / 2);
  for (const route of ['cpu', 'gpu']) {
    const { image } = await engineFor(route).run(input, { method: auto(), sigma: SIGMA });
    // Near ties between matches may fall either way.
    expect(rmsDifference(image, expected), route).toBeLessThan(0.2);
  }
});

test('is ahead of a BM3D that does more work', async () => {
  const photo = mapSamples(await readRaster('examples/astronaut.png'), (value) => value, Float32Array);
  const noisy = addNoise(photo, { sigma: SIGMA });
  const score = async (method) =>
    psnr(photo, (await engineFor('gpu').run(noisy, { method, sigma: SIGMA })).image, { peak: 255 });
  expect(await score(auto())).toBeGreaterThan(await score(bm3d({ searchRadius: 15, step: 4, groupSize: 8 })));
});

test('keeps the brightness of one count a pixel, alike on both backends and in tiles', async () => {
  const counts = counted(paint({ width: 700, height: 60 }, (x, y) => 1 + 0.5 * Math.sin(x / 30) * Math.cos(y / 20)));
  const method = stabilized(auto(), { gain: 1, offset: 0, readSigma: 0 });
  const [whole, tiled, cpu] = await Promise.all(
    [engineFor('gpu'), engineFor('gpu', { tileSide: 520 }), engineFor('cpu')].map(
      async (engine) => (await engine.run(counts, { method })).image,
    ),
  );
  expect(Math.abs(mean([...whole.data]) / mean([...counts.data]) - 1)).toBeLessThan(0.01);
  expect(maxDifference(whole, tiled)).toBeLessThan(1e-4);
  expect(rmsDifference(whole, cpu)).toBeLessThan(0.01);
});

test('its sums and energies do not overflow on a signal of a million deviations', async () => {
  const bright = mapSamples(
    noisyScene({ width: 37, height: 26, channels: 3 }, SIGMA),
    (value, at) => value + (at % 111 < 60 ? 0 : 2e7),
  );
  const [gpu, cpu] = await Promise.all(
    ['gpu', 'cpu'].map((route) => engineFor(route).run(bright, { method: auto(), sigma: SIGMA })),
  );
  expect(rmsDifference(gpu.image, cpu.image)).toBeLessThan(SIGMA / 4);
  expect(rmsDifference(gpu.image, bright)).toBeGreaterThan(SIGMA / 2);
});

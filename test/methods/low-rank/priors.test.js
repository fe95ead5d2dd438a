import { describe, expect, test } from 'vitest';
import { crop } from '../../../bench/support/data.js';
import {
  addNoise,
  bilateral,
  fuse,
  inpaint,
  lowRank,
  nlm,
  poissonNlm,
  psnr,
  quaternion,
  wavelet,
} from '../../../src/index.js';
import { cnn } from '../../../src/learned.js';
import { dot } from '../../../src/math/qr.js';
import { uniformStream } from '../../../src/math/random.js';
import { engineFor, expectRefusal } from '../../support/engines.js';
import { portrait } from '../../support/photograph.js';
import { mapSamples, maxDifference, noisyScene, paint, rmsDifference } from '../../support/rasters.js';
import { shrinkPlainly } from './plain.js';

const run = async (source, method, sigma, route = 'gpu') =>
  (await engineFor(route).run(source, { method, sigma })).image;
const range = (n) => [...Array(n).keys()];

test('one pass of lowRank is WNNM on each group, averaged', async () => {
  // Each of the four reference patches of a 9 × 9 image has all four in its group.
  const [noisy, sigma] = [noisyScene({ width: 9, height: 9 }, 30), 10];
  const [sums, counts] = [Array(81).fill(0), Array(81).fill(0)];
  for (const inset of [0, 2, 18, 20]) {
    const pixels = range(36).map((at) => [0, 1, 9, 10].map((corner) => corner + 9 * Math.floor(at / 6) + (at % 6)));
    const means = pixels.map((column) => column.reduce((total, at) => total + noisy.data[at + inset] / 4, 0));
    const weight = (sigma * (6 + 2)) ** 2 / 4;
    let rank = 0;
    const shrunk = shrinkPlainly(
      pixels.map((column, j) => column.map((at) => noisy.data[at + inset] - means[j])),
      (value) => {
        // Reweighting until the weights settle.
        const gain = range(500).reduce((kept) => Math.max(value - weight / (kept + 1e-16), 0), value) / (value || 1);
        rank += gain;
        return gain;
      },
    );
    pixels.forEach((column, j) =>
      column.forEach((at, i) => {
        sums[at + inset] += (shrunk[j][i] + means[j]) / Math.sqrt(1 + rank);
        counts[at + inset] += 1 / Math.sqrt(1 + rank);
      }),
    );
  }
  for (const route of ['cpu', 'gpu']) {
    const ours = await run(noisy, lowRank({ iterations: 1, groupSize: 16 }), sigma, route);
    expect(
      maxDifference(
        ours,
        sums.map((sum, at) => sum / counts[at]),
      ),
    ).toBeLessThan(0.01);
    expect(maxDifference(ours, noisy)).toBeGreaterThan(3);
  }
});

test('lowRank beats non-local means on a photograph', async () => {
  const clean = portrait(110, 1);
  const noisy = addNoise(clean, { sigma: 25 });
  expect(psnr(clean, await run(noisy, lowRank({ step: 4, iterations: 4 }), 25))).toBeGreaterThan(
    psnr(clean, await run(noisy, nlm(), 25)) + 0.3,
  );
});

describe('quaternion', () => {
  const clean = paint(
    { width: 64, height: 64, channels: 3 },
    (x, y, c) => 128 + (40 - 9 * c) * Math.sign(Math.sin(x * 1.3 + c) * Math.sin(y * 0.9)),
  );
  const noisy = addNoise(clean, { sigma: 40 });

  test.each([
    ['its default', undefined, 1],
    ['non-local means', nlm(), 1],
    ['the bilateral filter, given three iterations,', bilateral(), 3],
  ])('gives back repeating texture that %s lost', async (_, prior, iterations) => {
    const alone = psnr(clean, await run(noisy, prior ?? cnn(), 40));
    expect(psnr(clean, await run(noisy, quaternion({ prior, iterations }), 40))).toBeGreaterThan(alone + 0.2);
  });

  test("at the paper's group size it gains too, and the GPU matches the CPU", async () => {
    const [truth, seen] = [clean, noisy].map((raster) => crop(raster, 24));
    const method = quaternion({ prior: nlm(), groupSize: 70, step: 5 });
    const gpu = await run(seen, method, 40);
    expect(psnr(truth, gpu)).toBeGreaterThan(psnr(truth, await run(seen, nlm(), 40)) + 0.2);
    expect(rmsDifference(gpu, await run(seen, method, 40, 'cpu'))).toBeLessThan(0.5);
  });

  test('refuses a prior that is not for Gaussian noise', async () => {
    await expectRefusal(() => quaternion({ prior: poissonNlm() }), 'invalid-option', /Gaussian/);
    await expectRefusal(() => quaternion({ prior: 'cnn' }), 'invalid-option', /factory/);
  });
});

describe('inpaint', () => {
  const clean = mapSamples(portrait(48), (value) => value, Uint8Array);
  const uniform = uniformStream(1);
  const mask = paint({ width: 48, height: 48, Type: Uint8Array }, () => 255 * (uniform() < 0.5));
  const isKnown = (at) => mask.data[Math.floor(at / 3)] === 0;
  const damaged = (fill) => mapSamples(clean, (value, at) => (isKnown(at) ? value : fill));
  const denoiser = engineFor('gpu');

  test('gains from its prior, leaves known pixels alone, and reports progress', async () => {
    const fractions = [];
    const filled = await inpaint(damaged(0), mask, { denoiser, onProgress: (done) => fractions.push(done) });
    const plain = await inpaint(damaged(0), mask, { denoiser, prior: null });
    expect(filled.data).toBeInstanceOf(Uint8Array);
    expect(maxDifference(filled, clean, isKnown)).toBe(0);
    expect(psnr(clean, plain)).toBeGreaterThan(27);
    expect(psnr(clean, filled)).toBeGreaterThan(psnr(clean, plain) + 1.5);
    expect(fractions).toEqual([...new Set(fractions)].sort((a, b) => a - b));
    expect([fractions.length > 24, fractions.at(-1)]).toEqual([true, 1]);
  });

  test('ignores what lies under the mask, and agrees on both backends and in tiles', async () => {
    const options = { prior: null, iterations: 4 };
    const expected = await inpaint(damaged(0), mask, { ...options, backend: 'cpu' });
    for (const each of [denoiser, engineFor('gpu', { tileSide: 64 })])
      expect(
        maxDifference(await inpaint(damaged(255), mask.data, { ...options, denoiser: each }), expected),
      ).toBeLessThanOrEqual(1);
  });

  test('keeps alpha, fills NaN only under the mask, and takes constant data', async () => {
    const image = paint({ width: 20, height: 9, channels: 2, alpha: true }, (x, y, c) =>
      c ? x + 1 : y === 4 && x < 2 ? NaN : 7,
    );
    const { data } = await inpaint(
      image,
      paint({ width: 20, height: 9 }, (x) => Number(x === 1)),
      { prior: null, backend: 'cpu' },
    );
    expect(data).toEqual(image.data.map((value, at) => (at === 2 * 81 ? 7 : value)));
  });

  test('stops when aborted, and refuses a mask that cannot be right', async () => {
    const controller = new AbortController();
    const aborted = inpaint(clean, mask, { denoiser, signal: controller.signal, onProgress: () => controller.abort() });
    await expect(aborted).rejects.toHaveProperty('name', 'AbortError');
    await expectRefusal(() => inpaint(clean, portrait(9)), 'invalid-input', /9×9.*48×48/);
    await expectRefusal(
      () =>
        inpaint(
          clean,
          mapSamples(mask, () => 1),
        ),
      'invalid-input',
      /every pixel/,
    );
    await expectRefusal(() => inpaint(clean), 'invalid-input', /mask/);
  });
});

describe('fuse', () => {
  const clean = portrait(160, 1);
  const noisy = addNoise(clean, { sigma: 25 });

  test("is the paper's convex combination", async () => {
    const [a, b] = [await run(noisy, nlm(), 25), await run(noisy, wavelet(), 25)];
    const expected = noisy.data.map((y, at) => (0.1 * y + 0.3 * a.data[at] + 0.7 * b.data[at]) / 1.1);
    expect(
      maxDifference(await run(noisy, fuse(nlm(), wavelet(), { share: 0.3, noisyWeight: 0.1 }), 25), expected),
    ).toBeLessThan(1e-3);
  });

  test.each([
    ['equals', wavelet()],
    ['a much worse partner', bilateral({ rangeSigma: 20 })],
  ])('comes near the weight that the clean image would choose, for %s', async (_, partner) => {
    const [a, b] = [await run(noisy, nlm(), 25), await run(noisy, partner, 25)];
    const errorAt = (mu) =>
      rmsDifference(
        clean,
        a.data.map((value, at) => mu * value + (1 - mu) * b.data[at]),
      );
    const oracle = Math.min(...range(21).map((at) => errorAt(at / 20)));
    expect(rmsDifference(clean, await run(noisy, fuse(nlm(), partner, { noisyWeight: 0 }), 25))).toBeLessThan(
      1.015 * oracle,
    );
  });

  test("beats the better of two methods at just those shares where the paper's Eq. 20 says that it will", async () => {
    const methods = [nlm(), wavelet({ stationary: false })];
    const errorOf = async (method) => (await run(noisy, method, 25)).data.map((value, at) => value - clean.data[at]);
    const [better, worse] = [await errorOf(methods[0]), await errorOf(methods[1])];
    const gamma = Math.hypot(...worse) / Math.hypot(...better) - 1;
    const cosine = dot(better, worse) / Math.hypot(...better) / Math.hypot(...worse);
    const shares = [0.1, 0.3, 0.5, 0.7, 0.9, 0.97];
    const predicted = shares.map((mu) => cosine < 1 - (gamma * (2 + (1 - mu) * gamma)) / (2 * mu * (1 + gamma)));
    const found = [];
    for (const share of shares)
      found.push(Math.hypot(...(await errorOf(fuse(...methods, { share, noisyWeight: 0 })))) < Math.hypot(...better));
    expect([gamma > 0, predicted[0], predicted.at(-1)]).toEqual([true, false, true]);
    expect(found).toEqual(predicted);
  });

  test('takes volumes, and refuses methods for different noise', async () => {
    const volume = noisyScene({ width: 12, height: 10, depth: 9 });
    const [a, b] = [await run(volume, nlm(), 15, 'cpu'), await run(volume, wavelet(), 15, 'cpu')];
    const fused = await run(volume, fuse(nlm(), wavelet(), { noisyWeight: 0 }), 15, 'cpu');
    expect(
      maxDifference(
        fused,
        a.data.map((value, at) => (value + b.data[at]) / 2),
      ),
    ).toBeLessThan(1e-3);
    await expectRefusal(() => fuse(nlm(), poissonNlm()), 'invalid-option', /kinds of noise/);
    await expectRefusal(() => fuse(nlm()), 'invalid-option', /second/);
  });
});

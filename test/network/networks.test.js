import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { withRandomPixels } from '../../bench/support/blobs.js';
import { counted } from '../../bench/support/counts.js';
import { addNoise, auto, bm3d, psnr } from '../../src/index.js';
import { ensemble } from '../../src/methods/auto/ensemble.js';
import { posterior } from '../../src/methods/blind-spot/posterior.js';
import { blindFusion, blindSpot, cnn } from '../../src/learned.js';
import { mean } from '../../src/math/statistics.js';
import { engineFor, expectRefusal } from '../support/engines.js';
import { evaluate, pixelOf } from '../support/graphs.js';
import { miniature, redescribed } from '../support/models.js';
import { portrait } from '../support/photograph.js';
import { mapSamples, maxDifference, paint } from '../support/rasters.js';

const run = (source, options, route = 'gpu') => engineFor(route).run(source, options);
const scoreOf = async (clean, noisy, options) => psnr(clean, (await run(noisy, options)).image, { peak: 255 });

/** Noise that rises from left to right. */
function withRamp(clean, sigmaAt) {
  const white = addNoise(
    mapSamples(clean, () => 0),
    { sigma: 1 },
  ).data;
  return mapSamples(clean, (value, at) => value + white[at] * sigmaAt(Math.floor(at / clean.channels) % clean.width));
}

describe('cnn', () => {
  test.each([
    [3, 15],
    [3, 25],
    [1, 25],
    [1, 75],
  ])('beats bm3d on a photograph of %i channels at σ = %i', async (channels, sigma) => {
    const clean = portrait(96, channels);
    const noisy = addNoise(clean, { sigma });
    const rival = psnr(clean, (await run(noisy, { method: bm3d(), sigma }, 'cpu')).image, { peak: 255 });
    expect(await scoreOf(clean, noisy, { method: cnn(), sigma })).toBeGreaterThan(rival);
  });

  test('follows a map of the noise', async () => {
    const clean = portrait(96);
    const gainAt = (x) => 0.2 + x / 60;
    const noisy = withRamp(clean, (x) => 25 * gainAt(x));
    const noiseMap = paint({ width: 96, height: 96 }, gainAt);
    const without = await scoreOf(clean, noisy, { method: cnn(), sigma: 25 });
    expect(await scoreOf(clean, noisy, { method: cnn({ noiseMap }), sigma: 25 })).toBeGreaterThan(without + 2);
    await expectRefusal(() => run(portrait(32), { method: cnn({ noiseMap }), sigma: 1 }), 'invalid-option', /96×96/);
    await expectRefusal(() => cnn({ noiseMap: mapSamples(noiseMap, () => -1) }), 'invalid-option', /0 or more/);
  });

  test.each([cnn, blindSpot, blindFusion])('%o treats grey that is stored as colour as grey', async (create) => {
    const grey = addNoise(portrait(40, 1), { sigma: 20 });
    const copies = paint({ ...grey, channels: 3 }, (x, y) => grey.data[40 * y + x]);
    const [one, three] = await Promise.all(
      [grey, copies].map((each) => run(each, { method: create(), sigma: 20, peak: 255 })),
    );
    expect(
      maxDifference(
        three.image,
        paint(copies, (x, y) => one.image.data[40 * y + x]),
      ),
    ).toBeLessThan(0.05);
  });
});

test.each([
  [1, 'fuse'],
  [3, 'quaternion'],
])("quality 'best' beats 'balanced' on %i channels, by %s", async (channels, name) => {
  const clean = portrait(96, channels);
  const noisy = addNoise(clean, { sigma: 25 });
  const best = await run(noisy, { method: auto({ quality: 'best' }) });
  const balanced = await run(noisy, { method: auto() }, 'cpu');
  expect(best.method).toBe(name);
  expect(psnr(clean, best.image)).toBeGreaterThan(psnr(clean, balanced.image) + 0.2);
});

test('the self-ensemble beats its network, and is alike in tiles and on both backends', async () => {
  const clean = portrait(96, 3);
  const noisy = addNoise(clean, { sigma: 25 });
  const [one, two] = [cnn(), ensemble(cnn())].map((method) => ({ method, sigma: 25 }));
  expect(await scoreOf(clean, noisy, two)).toBeGreaterThan((await scoreOf(clean, noisy, one)) + 0.03);

  const strip = addNoise(
    paint({ width: 301, height: 13 }, (x, y) => 60 + 5 * ((x + y) % 23)),
    { sigma: 25 },
  );
  const options = { method: ensemble(cnn({ weights: miniature('cnn') })), sigma: 25 };
  const { image } = await run(strip, options, 'cpu');
  expect(maxDifference((await engineFor('gpu', { tileSide: 160 }).run(strip, options)).image, image)).toBeLessThan(
    0.01,
  );
});

test("blindFusion's map follows a ramp of noise, in tiles too", async () => {
  const sigmaAt = (x) => 5 + x / 3;
  const noisy = withRamp(portrait(120, 1), sigmaAt);
  const { noiseMap } = (await run(noisy, { method: blindFusion() })).details;
  for (let left = 0; left < 120; left += 20) {
    const strip = noiseMap.data.filter((_, at) => at % 120 >= left && at % 120 < left + 20);
    expect(Math.abs(mean([...strip]) - sigmaAt(left + 10))).toBeLessThan(3.5);
  }
  const tiled = await engineFor('gpu', { tileSide: 100 }).run(noisy, { method: blindFusion() });
  expect(maxDifference(tiled.details.noiseMap, noiseMap)).toBeLessThan(1e-3);
});

test("blindFusion's colour model beats its grey one on a colour picture", async () => {
  const clean = portrait(64);
  const noisy = addNoise(clean, { sigma: 25 });
  const grey = blindFusion({ weights: readFileSync('weights/blind-fusion.safetensors') });
  const { image, details } = await run(noisy, { method: blindFusion() });
  expect(psnr(clean, image)).toBeGreaterThan(psnr(clean, (await run(noisy, { method: grey })).image));
  expect(details.noiseMap.data[32 * 65] / 25).toBeCloseTo(1, 0.3);
});

describe('blindSpot', () => {
  test.each([1, 3])('has models for counts and for impulses, in %i channel(s)', async (channels) => {
    const clean = portrait(64, channels);
    const dim = mapSamples(clean, (value) => value / 25);
    const counts = counted(dim);
    const { image } = await run(counts, { method: blindSpot({ noise: 'poisson' }) });
    expect(psnr(dim, image, { peak: 10 })).toBeGreaterThan(psnr(dim, counts, { peak: 10 }) + 6);
    expect(Math.min(...image.data)).toBeGreaterThanOrEqual(0);
    const spoilt = withRandomPixels(clean, 0.3);
    const scoreWith = async (share) =>
      psnr(clean, (await run(spoilt, { method: blindSpot({ noise: 'impulse', share }) })).image);
    const measured = await scoreWith();
    expect(measured).toBeGreaterThan(psnr(clean, spoilt) + 9);
    expect(Math.abs(measured - (await scoreWith(0.3)))).toBeLessThan(0.3);
  });

  test('refuses a family that its weights or its data do not have', async () => {
    await expectRefusal(
      () => blindSpot({ noise: 'poisson', weights: miniature('blind-spot') }),
      'invalid-option',
      /gaussian/,
    );
    await expectRefusal(() => blindSpot({ share: 0.1 }), 'invalid-option', /impulse/);
    const fractions = mapSamples(portrait(16), (value) => value + 0.5);
    await expectRefusal(
      () => run(fractions, { method: blindSpot({ noise: 'poisson' }) }),
      'invalid-input',
      /not a count/,
    );
  });

  test.each(['cpu', 'gpu', 'hardware kernels'])(
    "leaves a pixel's prior bit-identical when it changes, on %s",
    async (route) => {
      const [width, height] = [21, 13];
      const noisy = addNoise(
        paint({ width, height, channels: 3 }, (x, y, c) => 9 * x + 5 * y * c),
        { sigma: 25 },
      );
      // Working values are measured from the median, which the pixel could otherwise move.
      const method = { ...blindSpot({ estimate: 'prior' }), absolute: true };
      const before = (await run(noisy, { method, sigma: 25 }, route)).image;
      for (const pixel of [0, 7, 6 * width + 10, 7 * width - 1, width * height - 1]) {
        const isIt = (at) => Math.floor(at / 3) === pixel;
        const changed = mapSamples(noisy, (value, at) => (isIt(at) ? value + 99 : value));
        const after = (await run(changed, { method, sigma: 25 }, route)).image;
        expect(maxDifference(after, before, isIt)).toBe(0);
        expect(maxDifference(after, before)).toBeGreaterThan(1);
      }
    },
  );

  test('gains from the pixel itself', async () => {
    const clean = portrait(64);
    const noisy = addNoise(clean, { sigma: 25 });
    const prior = await scoreOf(clean, noisy, { method: blindSpot({ estimate: 'prior' }), sigma: 25 });
    expect(await scoreOf(clean, noisy, { method: blindSpot(), sigma: 25 })).toBeGreaterThan(prior + 1);
  });

  test('takes the level from a model that was trained on one', async () => {
    const weights = redescribed(miniature('blind-spot'), (model) => (model.scale = 170));
    const { noise } = await run(portrait(16, 1), { method: blindSpot({ weights }) }, 'cpu');
    expect(noise.sigma[0]).toBeCloseTo(17, 4);
  });

  const normal = (value, variance) => Math.exp((-value * value) / 2 / variance) / Math.sqrt(2 * Math.PI * variance);
  const [seen, centre] = [
    [0.5, 0.33, 0.7],
    [0.42, 0.3, 0.55],
  ];
  const factor = [
    [0.09, 0.04, 0.05],
    [0, 0.06, -0.02],
    [0, 0, 0.07],
  ];

  /** The mean of x = centre + Aᵀz over a grid of standard normal z, weighted by its likelihood. Also their total. */
  function integrate(bands, likelihood) {
    const [steps, sums] = [61, Array(bands + 1).fill(0)];
    for (let cell = 0; cell < steps ** bands; cell++) {
      const z = [0, 1, 2].slice(0, bands).map((k) => ((Math.floor(cell / steps ** k) % steps) - 30) / 5);
      const x = z.map((_, i) => z.reduce((total, each, k) => total + factor[k][i] * each, centre[i]));
      const weight = x.reduce((all, each, i) => (all * normal(z[i], 1) * likelihood(each, i)) / 5, 1);
      [...x, 1].forEach((each, i) => (sums[i] += weight * each));
    }
    return [sums.slice(0, bands).map((sum) => sum / sums[bands]), sums[bands]];
  }

  const EXPECTED = {
    gaussian: (bands, level) => integrate(bands, (x, i) => normal(seen[i] - x, level ** 2))[0],
    // The paper takes a Gaussian whose variance follows the prior's mean.
    poisson: (bands, level) => integrate(bands, (x, i) => normal(seen[i] - x, level * centre[i]))[0],
    impulse(bands, level) {
      // A sound pixel is the clean one exactly, so that part of the integral is the prior's density there.
      const z = [];
      for (let i = 0; i < bands; i++)
        z[i] = z.reduce((rest, each, k) => rest - factor[k][i] * each, seen[i] - centre[i]) / factor[i][i];
      const sound = z.reduce((all, each, i) => (all * normal(each, 1)) / factor[i][i], 1 - level);
      const [blind, total] = integrate(bands, () => 1);
      return blind.map((each, i) => (sound * seen[i] + level * total * each) / (sound + level * total));
    },
  };

  test.each(
    [1, 3].flatMap((bands) =>
      [
        ['gaussian', 0.1],
        ['poisson', 0.03],
        ['impulse', 0.8],
      ].map((each) => [...each, bands]),
    ),
  )('the posterior for %s noise of level %f in %i bands matches integration', async (family, level, bands) => {
    const triangle = factor.slice(0, bands).flatMap((row, k) => row.slice(k, bands));
    const node = posterior(
      { family, level },
      pixelOf(seen.slice(0, bands)),
      pixelOf([...centre.slice(0, bands), ...triangle]),
    );
    const expected = EXPECTED[family](bands, level);
    for (const route of ['cpu', 'gpu']) expect(maxDifference(await evaluate(route, node), expected)).toBeLessThan(2e-5);
  });
});

// The default call, with no options, on each kind of picture that it once harmed or left noisy.
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { counted } from '../../../bench/support/counts.js';
import { addNoise, auto, estimateNoise, psnr, stabilized } from '../../../src/index.js';
import { normalStream } from '../../../src/math/random.js';
import { mean, rootMeanSquare } from '../../../src/math/statistics.js';
import { readRaster } from '../../../src/node/index.js';
import { engineFor } from '../../support/engines.js';
import { mapSamples, maxDifference, paint, rmsDifference } from '../../support/rasters.js';

const astronaut = await readRaster('examples/astronaut.png');
const Type = Uint8ClampedArray;
const sampleOf = ({ data, width, channels }, x, y, c) => data[(y * width + x) * channels + c];
const part = (from, side, left, top) =>
  paint({ width: side, height: side, channels: from.channels, Type }, (x, y, c) =>
    sampleOf(from, left + x, top + y, c),
  );
const photo = part(astronaut, 256, 96, 16);

const run = (noisy, options, route = 'gpu', overrides) =>
  engineFor(route, overrides).run(noisy, { method: auto(), ...options });
const score = (clean, picture) => psnr(clean, picture, { peak: 255 });
const gainOn = async (clean, noisy, options) => score(clean, (await run(noisy, options)).image) - score(clean, noisy);

async function bySharp({ data, width, height, channels }, change) {
  const file = await change(sharp(data, { raw: { width, height, channels } })).toBuffer();
  const { data: samples, info } = await sharp(file).raw().toBuffer({ resolveWithObject: true });
  return { data: Type.from(samples), width: info.width, height: info.height, channels };
}

/** Rows of glyphs that are made of random strokes, with soft edges and no margin. */
function page(paper) {
  const hasStroke = (column, row, stroke) => Math.sin(column * 12.9 + row * 78.2 + stroke * 37.7) ** 2 > 0.55;
  const ink = (x, y) => {
    const [u, v] = [x % 9, y % 15];
    const strokes = [u < 2, u > 4 && u < 7, v < 2, v > 4 && v < 7, v > 8];
    return Number(
      u < 7 && v < 11 && strokes.some((on, at) => on && hasStroke(Math.floor(x / 9), Math.floor(y / 15), at)),
    );
  };
  const soft = (x, y) => (2 * ink(x, y) + ink(x + 1, y) + ink(x, y + 1)) / 4;
  return paint({ width: 256, height: 256, Type }, (x, y) => paper - (paper - 30) * soft(x, y));
}

describe('clean pictures', () => {
  test('a page of text comes back as it was, and the result says why and what to try', async () => {
    const { image, unchanged } = await run(page(230));
    expect(maxDifference(image, page(230))).toBe(0);
    expect(unchanged).toMatch(/No noise.*sigma/);
    expect(await run(page(230), { sigma: 5 })).not.toHaveProperty('unchanged');
  });

  test('a sharp photograph stays within 40 dB', async () => {
    expect(score(astronaut, (await run(astronaut)).image)).toBeGreaterThan(40);
  });
});

test.each([
  ['faint noise', 230, 3],
  ['noise that clips at white', 248, 12],
])('dense text with %s is read rightly, and gains', async (_, paper, sigma) => {
  const noisy = addNoise(page(paper), { sigma });
  expect(Math.abs((await estimateNoise(noisy)).sigma[0] / sigma - 1)).toBeLessThan(0.25);
  expect(await gainOn(page(paper), noisy)).toBeGreaterThan(2);
});

test('noise that was enlarged three times is removed', async () => {
  const small = part(astronaut, 96, 170, 60);
  const enlarge = (picture) => bySharp(picture, (image) => image.resize(288, 288).png());
  expect(await gainOn(await enlarge(small), await enlarge(addNoise(small, { sigma: 14 })))).toBeGreaterThan(4);
});

test('noise that was saved as JPEG is removed', async () => {
  const noisy = await bySharp(addNoise(photo, { sigma: 15 }), (image) => image.jpeg({ quality: 75 }));
  expect(await gainOn(photo, noisy)).toBeGreaterThan(3.5);
});

test('a noisy photograph in a screenshot is denoised, and the text around it is not touched', async () => {
  const inset = part(photo, 112, 70, 40);
  const [noisy, text] = [addNoise(inset, { sigma: 15 }), page(245)];
  const screenshot = paint({ width: 384, height: 320, channels: 3, Type }, (x, y, c) => {
    if (x >= 40 && x < 152 && y >= 24 && y < 136) return sampleOf(noisy, x - 40, y - 24, c);
    return y > 250 ? sampleOf(text, x % 256, y - 250, 0) : 245;
  });
  const { image } = await run(screenshot);
  expect(score(inset, part(image, 112, 40, 24)) - score(inset, noisy)).toBeGreaterThan(7);
  expect(maxDifference(image, screenshot, (at) => at > 3 * 384 * 200)).toBeLessThanOrEqual(1);
});

test('noise that rises from 2 to 24 across the frame is followed, in tiles too', async () => {
  const normal = normalStream(1);
  const noisy = paint({ ...photo, Type }, (x, y, c) => sampleOf(photo, x, y, c) + (2 + (22 * x) / 255) * normal());
  const { image, noise } = await run(noisy);
  const { width, gains } = noise.map;
  const column = (x) => mean(gains.filter((_, at) => at % width === x));
  expect(column(width - 2) / column(1)).toBeGreaterThan(3);
  expect(score(photo, image) - score(photo, noisy)).toBeGreaterThan(6);
  const stored = JSON.parse(JSON.stringify(noise));
  expect(maxDifference((await run(noisy, { noise: stored }, 'gpu', { tileSide: 240 })).image, image)).toBe(0);
  expect(maxDifference((await run(noisy, { noise: stored }, 'cpu')).image, image)).toBeLessThanOrEqual(1);
});

test('shadows whose noise was clipped at black keep their level', async () => {
  const clean = paint({ width: 192, height: 192, channels: 3, Type }, (x) => (x < 96 ? 5 : 120));
  const noisy = addNoise(clean, { sigma: 25 });
  const shadow = (picture) => mean([...part(picture, 64, 16, 64).data]);
  expect(shadow(noisy)).toBeGreaterThan(12);
  expect(Math.abs(shadow((await run(noisy)).image) - 5)).toBeLessThan(3);
});

describe('stripes', () => {
  const even = addNoise(
    mapSamples(photo, (value) => 30 + 0.7 * value, Float32Array),
    { sigma: 8 },
  );
  const clean = mapSamples(photo, (value) => 30 + 0.7 * value, Float32Array);
  const offsets = Array.from({ length: 256 }, normalStream(2));

  test.each(['rows', 'columns'])(
    'on %s are measured and removed, alike on both backends and in tiles',
    async (lines) => {
      const noisy = paint(even, (x, y, c) => sampleOf(even, x, y, c) + 4 * offsets[lines === 'rows' ? y : x]);
      const { image, noise } = await run(noisy);
      expect(noise.stripes[lines][0] / (4 * Math.sqrt(3))).toBeCloseTo(1, 0.3);
      expect(noise.stripes[lines === 'rows' ? 'columns' : 'rows']).toEqual([0, 0, 0]);
      expect(score(clean, image)).toBeGreaterThan(score(clean, (await run(even)).image) - 1.8);
      expect(score(image, (await run(noisy, {}, 'cpu', { tileSide: 240 })).image)).toBeGreaterThan(55);
    },
  );

  test('are not found in a photograph, in text or in ruled paper', async () => {
    const ruled = paint({ width: 256, height: 256, Type }, (x, y) => (y % 12 === 0 || x % 12 === 0 ? 205 : 220));
    for (const noisy of [even, addNoise(page(230), { sigma: 8 }), addNoise(ruled, { sigma: 8 })])
      expect(await estimateNoise(noisy)).not.toHaveProperty('stripes');
  });
});

test('the estimate does not depend on the scale or the type of the data', async () => {
  const noisy = await bySharp(addNoise(photo, { sigma: 15 }), (image) => image.jpeg({ quality: 85 }));
  const { scales } = await estimateNoise(noisy);
  for (const [gain, offset, Other] of [
    [16, 500, Uint16Array],
    [1e-20, 0, Float32Array],
    [1e100, -1e102, Float64Array],
  ]) {
    const other = await estimateNoise(mapSamples(noisy, (value) => gain * value + offset, Other));
    expect(
      maxDifference(
        other.scales.flat().map((level) => level / gain),
        scales.flat(),
      ),
    ).toBeLessThan(0.01);
  }
});

test('a spot that is a million deviations bright does not disturb its surroundings', async () => {
  const sky = paint({ width: 128, height: 128 }, (x, y) => (Math.hypot(x - 64, y - 64) < 3 ? 1e6 : 0));
  const { image } = await run(addNoise(sky, { sigma: 1 }), { sigma: 1 });
  const errors = image.data.filter((_, at) => Math.abs(Math.hypot((at % 128) - 64, (at >> 7) - 64) - 24) < 16);
  expect(rootMeanSquare([...errors])).toBeLessThan(0.5);
});

test('keeps the brightness of one count a pixel, alike on both backends and in tiles', async () => {
  const counts = counted(paint({ width: 700, height: 60 }, (x, y) => 1 + 0.5 * Math.sin(x / 30) * Math.cos(y / 20)));
  const method = stabilized(auto(), { gain: 1, offset: 0, readSigma: 0 });
  const [whole, tiled, cpu] = await Promise.all(
    [['gpu'], ['gpu', { tileSide: 520 }], ['cpu']].map(
      async (route) => (await run(counts, { method }, ...route)).image,
    ),
  );
  expect(Math.abs(mean([...whole.data]) / mean([...counts.data]) - 1)).toBeLessThan(0.01);
  expect(maxDifference(whole, tiled)).toBeLessThan(1e-4);
  expect(rmsDifference(whole, cpu)).toBeLessThan(0.01);
});

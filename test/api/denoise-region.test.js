import { expect, test } from 'vitest';
import { denoise, denoiseRegion, nlm, psnr } from '../../src/index.js';
import { crop, reduce } from '../../src/raster/crop.js';
import { expectRefusal } from '../support/engines.js';
import { maxDifference, noisyScene, paint, scene } from '../support/rasters.js';

const shape = { width: 301, height: 203, channels: 3 };
const [clean, noisy] = [scene(shape), noisyScene(shape)];
const region = { x: 133, y: 70, width: 60, height: 45 };
const box = { corner: [133, 70, 0], size: [60, 45, 1] };

test("a region is the whole result's, and has the whole picture's noise", async () => {
  for (const [method, most] of [
    [nlm(), 0.01],
    [undefined, 0.5],
  ]) {
    const [whole, part] = await Promise.all([denoise(noisy, { method }), denoiseRegion(noisy, { method, region })]);
    expect(part.noise.sigma).toEqual(whole.noise.sigma);
    expect(maxDifference(part.image, crop(whole.image, box))).toBeLessThan(most);
  }
});

test('a region takes its own part of a map of the noise', async () => {
  const noise = { sigma: [15, 15, 15], map: { width: 4, height: 1, gains: [0, 0, 1, 1] } };
  const changeAt = async (x) => {
    const { image } = await denoiseRegion(noisy, { noise, region: { ...region, x } });
    return maxDifference(image, crop(noisy, { ...box, corner: [x, 70, 0] }));
  };
  expect(await changeAt(20)).toBeLessThan(0.01);
  expect(await changeAt(230)).toBeGreaterThan(20);
});

test('a reduced picture is denoised for the noise that is left in it', async () => {
  const { image } = await denoiseRegion(noisy, { reduce: 2 });
  expect(image).toMatchObject({ width: 151, height: 102 });
  const scoreOf = (picture) => psnr(reduce(clean, 2), picture, { peak: 255 });
  const told = await denoise(reduce(noisy, 2), { sigma: 7.5 });
  expect(scoreOf(image)).toBeGreaterThan(scoreOf(reduce(noisy, 2)) + 3);
  expect(scoreOf(image)).toBeGreaterThan(scoreOf(told.image) - 0.3);
});

test('reducing keeps hidden colour out, and averages what there is at an edge', () => {
  const pixels = [
    [200, 255],
    [9, 0],
    [70, 255],
  ];
  const picture = paint({ width: 3, height: 1, channels: 2, alpha: true, Type: Uint8Array }, (x, _, c) => pixels[x][c]);
  expect([...reduce(picture, 2).data]).toEqual([200, 128, 70, 255]);
});

test.each([
  { region: { ...region, x: 250 } },
  { region: { x: 0, y: 0 } },
  { region: { ...region, width: 0 } },
  { reduce: 3 },
])('refuses %o', (options) => expectRefusal(() => denoiseRegion(noisy, options), 'invalid-option', /region|reduce/));

// Noise that is correlated and depends on brightness: measuring it, and the default call on it.
import { expect, test } from 'vitest';
import { addNoise, auto, bm3d, denoise, estimateNoise, nlm, psnr, wavelet } from '../../src/index.js';
import { readRaster } from '../../src/node/index.js';
import { engineFor, expectRefusal } from '../support/engines.js';
import { smearedNoise } from '../support/noises.js';
import { mapSamples, maxDifference, paint, reflect, rmsDifference } from '../support/rasters.js';

const photo = mapSamples(await readRaster('examples/astronaut.png'), (value) => value, Float32Array);
const smear = smearedNoise(photo).data;
const shot = mapSamples(photo, (value, at) => value + 8 * smear[at]);

test('reads the spectrum of smeared noise, where the finest band alone would read far too low', async () => {
  const { sigma, scales } = await estimateNoise(
    mapSamples(smearedNoise({ width: 256, height: 256 }), (value) => 0.5 + 0.04 * value),
  );
  expect(Math.abs(sigma[0] / 0.04 - 1)).toBeLessThan(0.2);
  // The blur's root mean square response over each octave.
  const response = (u, v) => (0.04 / 0.375) * (Math.cos((Math.PI * u) / 2) * Math.cos((Math.PI * v) / 2)) ** 2;
  const grid = Array.from({ length: 4096 }, (_, at) => [((at % 64) + 0.5) / 64, ((at >> 6) + 0.5) / 64]);
  scales[0].forEach((level, octave) => {
    const ring = grid.filter(([u, v]) => Math.max(Math.floor(-Math.log2(Math.hypot(u, v))), 0) === octave);
    const expected = Math.sqrt(ring.reduce((sum, [u, v]) => sum + response(u, v) ** 2, 0) / ring.length);
    expect(Math.abs(level / expected - 1), `octave ${octave}`).toBeLessThan(0.2);
  });
});

test('follows noise that grows with brightness', async () => {
  const noise = smearedNoise({ width: 384, height: 384 }).data;
  const { curve, photons } = await estimateNoise(
    paint({ width: 384, height: 384 }, (x, y) => 60 + x / 2 + 0.5 * Math.sqrt(60 + x / 2) * noise[y * 384 + x]),
  );
  // The default takes the law. The curve, which is for other methods, is drawn towards flat: the true rise is 2.
  expect(photons[0].gain / 0.5 ** 2).toBeCloseTo(1, 0.6);
  expect(curve.at(-1)[1] / curve[0][1]).toBeGreaterThan(1.4);
});

test('calls white noise white, even on a photograph', async () => {
  expect(Object.keys(await estimateNoise(addNoise(photo, { sigma: 12 })))).toEqual(['sigma']);
});

test.each([auto(), nlm(), wavelet()])('$name does better with the model than with the finest band', async (method) => {
  const noise = JSON.parse(JSON.stringify(await estimateNoise(shot)));
  const score = async (options) =>
    psnr(photo, (await engineFor('gpu').run(shot, { method, ...options })).image, { peak: 255 });
  expect(await score({ noise })).toBeGreaterThan((await score({ sigma: 2 })) + 1);
});

test('the default call is alike on both backends and in tiles, and repeats from its own model', async () => {
  const crop = paint(
    { width: 640, height: 96, channels: 3 },
    (x, y, c) => shot.data[(y * 384 + reflect(x, 384)) * 3 + c],
  );
  const { image, noise } = await engineFor('gpu').run(crop, { method: auto() });
  expect(noise.scales).toHaveLength(3);
  expect(psnr(image, (await denoise(crop, { backend: 'cpu' })).image, { peak: 255 })).toBeGreaterThan(55);
  expect(
    maxDifference(image, (await engineFor('gpu', { tileSide: 450 }).run(crop, { method: auto(), noise })).image),
  ).toBeLessThan(1e-3);
});

test('takes a curve of one brightness as a plain factor', async () => {
  const run = async (noise) => (await engineFor('gpu').run(shot, { method: auto(), noise })).image;
  expect(
    rmsDifference(
      await run({
        sigma: [4],
        curve: [
          [9, 2],
          [9, 2],
        ],
      }),
      await run({ sigma: [8] }),
    ),
  ).toBeLessThan(0.1);
});

test('removes blotches of colour that are wider than a patch', async () => {
  const flat = paint({ width: 256, height: 256, channels: 3 }, () => 128);
  const coarse = smearedNoise({ width: 64, height: 64 }).data;
  const grain = smearedNoise(flat).data;
  const blotched = paint(
    flat,
    (x, y, c) => 128 + 6 * grain[(y * 256 + x) * 3 + c] + (c - 1) * coarse[(y >> 2) * 64 + (x >> 2)],
  );
  const left = async (method) => rmsDifference((await engineFor('gpu').run(blotched, { method })).image, flat);
  expect(await left(auto())).toBeLessThan(0.75 * (await left(bm3d({ searchRadius: 7, step: 4, groupSize: 8 }))));
});

test('strength trades grain for smoothness', async () => {
  const change = async (strength) =>
    rmsDifference(shot, (await engineFor('gpu').run(shot, { method: auto(), strength })).image);
  expect(await change(1)).toBeGreaterThan(1.5 * (await change(0.3)));
});

test('leaves text and flat graphics alone', async () => {
  const ink = (x, y) => (y % 14 < 9 && (x * 7 + y * (x >> 3)) % 5 < 2 ? 20 : 250);
  const screenshot = paint({ width: 320, height: 200, channels: 3, Type: Uint8Array }, (x, y, c) =>
    y < 30 ? 60 + c * 60 + x / 8 : x % 160 < 100 && y < 150 ? ink(x, y) : 250,
  );
  expect(psnr(screenshot, (await engineFor('gpu').run(screenshot, { method: auto() })).image)).toBeGreaterThan(50);
});

test.each([
  { sigma: [1], scales: [[1, 2]] },
  {
    sigma: [1],
    curve: [
      [5, 1],
      [4, 1],
    ],
  },
  { sigma: [1], scales: [[1, 1, 1, 1]] },
  { sigma: [1], map: { width: 2, height: 2, gains: [1, 1, 1] } },
  { sigma: [1], map: { width: 1, height: 1, gains: [-1] } },
  { sigma: [1], stripes: { rows: [1], columns: [1] } },
  { sigma: [1], stripes: null },
])('refuses the model %o', (noise) => expectRefusal(() => denoise(photo, { noise }), 'invalid-option', /noise/));

// Pictures from instruments and renderers, with no options.
import { describe, expect, test, vi } from 'vitest';
import { counted } from '../../../bench/support/counts.js';
import { addNoise, auto, estimateNoise, nlm } from '../../../src/index.js';
import { uniformStream } from '../../../src/math/random.js';
import { sum } from '../../../src/math/statistics.js';
import { measureInstrument } from '../../../src/noise/instruments.js';
import { engineFor, expectRefusal } from '../../support/engines.js';
import { smearedNoise } from '../../support/noises.js';
import { portrait } from '../../support/photograph.js';
import { mapSamples, maxDifference, paint, rmsDifference } from '../../support/rasters.js';

vi.mock('../../../src/noise/instruments.js', { spy: true });

const run = (source, options, route = 'gpu', overrides = {}) =>
  engineFor(route, overrides).run(source, { method: auto(), ...options });
const stored = (noise) => JSON.parse(JSON.stringify(noise));
const unitNoise = (shape, seed) =>
  addNoise(
    paint(shape, () => 0),
    { sigma: 1, seed },
  ).data;

/** Runs a strip of the picture, repeated, whole on the GPU, in tiles, and on the CPU. */
async function expectSameEverywhere(source, options, tolerance, view = (same) => same) {
  const distance = (a, b) => maxDifference(view(a), view(b));
  const strip = ({ data, width, channels }) =>
    paint({ width: 601, height: 21, channels }, (x, y, c) => data[(y * width + (x % (width & ~1))) * channels + c]);
  const { albedo, normal } = options;
  const all = { ...options, albedo: albedo && strip(albedo), normal: normal && strip(normal) };
  const { image } = await run(strip(source), all);
  expect(distance(image, strip(source))).toBeGreaterThan(20 * tolerance);
  expect(distance((await run(strip(source), all, 'gpu', { tileSide: 590 })).image, image)).toBeLessThan(tolerance);
  expect(distance((await run(strip(source), all, 'cpu')).image, image)).toBeLessThan(tolerance);
}

describe('a sensor', () => {
  const face = portrait(191);
  /** In photons. Red and blue are the less sensitive. */
  const exposed = (pattern) =>
    paint({ width: 191, height: 191 }, (x, y) => {
      const channel = 'RGB'.indexOf(pattern[2 * (y % 2) + (x % 2)]);
      return [90, 150, 70][channel] * (face.data[3 * (191 * y + x) + channel] / 255) ** 2;
    });
  const inUnits = (photons) => mapSamples(photons, (count) => 6 * count + 200);
  const sensed = (photons) => mapSamples(addNoise(inUnits(counted(photons)), { sigma: 7 }), Math.round, Uint16Array);

  test('with no mosaic has its photon noise noticed, despite the texture', async () => {
    const [noisy, clean] = [sensed(exposed('GGGG')), inUnits(exposed('GGGG'))];
    const { image, noise } = await run(noisy);
    expect(noise).not.toHaveProperty('bayer');
    expect(noise.photons[0].gain / 6).toBeCloseTo(1, 0.5);
    expect(rmsDifference(image, clean)).toBeLessThan(0.6 * rmsDifference(noisy, clean));
  });

  test.each([
    ['RGGB', 'RGGB'],
    ['BGGR', 'RGGB'],
    ['GRBG', 'GRBG'],
    ['GBRG', 'GRBG'],
  ])('with the mosaic %s has its greens found', async (pattern, found) => {
    expect((await estimateNoise(sensed(exposed(pattern)))).bayer).toBe(found);
  });

  test('with a mosaic gains from its being found, and the option states it or turns that off', async () => {
    const [noisy, clean] = [sensed(exposed('GBRG')), inUnits(exposed('GBRG'))];
    const [found, stated, off] = await Promise.all([undefined, 'GBRG', false].map((bayer) => run(noisy, { bayer })));
    expect([found, stated, off].map(({ noise }) => noise.bayer)).toEqual(['GRBG', 'GBRG', undefined]);
    const errors = [found, stated, off].map(({ image }) => rmsDifference(image, clean));
    expect(Math.max(errors[0], errors[1])).toBeLessThan(Math.min(0.62 * rmsDifference(noisy, clean), 0.9 * errors[2]));
    expect((await run(noisy, { noise: stored(found.noise) })).image).toEqual(found.image);
    await expectSameEverywhere(noisy, { noise: found.noise }, 1);
  });

  test('is refused a pattern that cannot apply', async () => {
    await expectRefusal(() => run(face, { bayer: 'RGGB' }), 'invalid-option', /one channel/);
    await expectRefusal(() => run(face, { noise: { sigma: [1], bayer: 'RGGB' } }), 'invalid-option', /one channel/);
    await expectRefusal(() => run(exposed('RGGB'), { bayer: 'RGBG' }), 'invalid-option', /'GBRG' or false/);
    await expectRefusal(() => run(exposed('RGGB'), { bayer: 'RGGB', method: nlm() }), 'invalid-option', /auto/);
  });
});

describe('stars', () => {
  const shape = { width: 192, height: 160 };
  const place = (at) => 16 + 32 * Math.floor(at / 32);
  const isFaint = (x, y) => ((x >> 5) + (y >> 5)) % 3 > 0;
  const distance = (x, y) => Math.hypot(x - place(x) - 0.3, y - place(y) + 0.2);
  const sky = (width, peak) =>
    paint(shape, (x, y) => 500 + (isFaint(x, y) ? peak : 900) * Math.exp(-0.5 * (distance(x, y) / width) ** 2));
  const faintFlux = ({ data }, radius) =>
    sum(paint(shape, (x, y) => (isFaint(x, y) && distance(x, y) < radius ? data[192 * y + x] - 500 : 0)).data);

  test.each([
    ['sharp', 1, 45, unitNoise(shape, 1)],
    ['registered', 1.3, 50, smearedNoise(shape).data],
    ['wide', 2.6, 20, unitNoise(shape, 2)],
  ])('that are faint and %s keep their flux', async (_, width, peak, grain) => {
    const clean = sky(width, peak);
    const noisy = mapSamples(clean, (value, at) => value + 10 * grain[at]);
    const { image, noise } = await run(noisy);
    expect(noise.pointWidth).toBeGreaterThan(width / 2);
    expect(faintFlux(image, 2 * width) / faintFlux(noisy, 2 * width)).toBeGreaterThan(0.8);
    expect(rmsDifference(image, clean)).toBeLessThan(6);
  });

  test('are found when sigma is given too', async () => {
    const noisy = addNoise(sky(1, 45), { sigma: 10 });
    const { noise } = await run(noisy, { sigma: 10 });
    expect(noise).toEqual({ sigma: [10], pointWidth: 1.2 });
    await expectSameEverywhere(noisy, { noise }, 0.2);
  });
});

describe('a render', () => {
  const shape = { width: 160, height: 128, channels: 3 };
  const isLamp = (x, y) => x > 60 && x < 100 && y > 6 && y < 26;
  const isWire = (x) => x === 130;
  const albedo = paint(shape, (x, y, c) => (y > 64 ? 0.5 + 0.25 * Math.sin(1.3 * x + c) * Math.sin(0.9 * y) : 0.5));
  const normal = paint(shape, (x, y, c) => Number(c === (x < 40 ? 0 : 2)));
  const isShadow = (x, y) => Math.hypot(x - 90, y - 90) < 14;
  const radiance = paint(shape, (x, y, c) => {
    const light = 4 * Math.exp(-Math.hypot(x - 80, y) / 25) * (x < 40 ? 0.6 : 1) * (isShadow(x, y) ? 0.3 : 1);
    return isLamp(x, y) ? 40 : light * albedo.data[3 * (160 * y + x) + c] * (isWire(x) ? 8 : 1) * [1, 0.8, 0.6][c];
  });
  const [shared, own] = [unitNoise({ ...shape, channels: 1 }, 1), unitNoise(shape, 2)];
  const traced = mapSamples(radiance, (value, at) =>
    value === 40 ? value : value * Math.exp(0.3 * shared[Math.floor(at / 3)] + 0.05 * own[at] - 0.046),
  );
  const toneMapped = ({ data }) => data.map((value) => Math.sqrt(Math.max(value, 0) / (1 + value)));
  const errorOf = (raster) => rmsDifference(toneMapped(raster), toneMapped(radiance));
  const totalOf = ({ data }, counts) =>
    sum(paint(shape, (x, y, c) => (counts(x, y) ? data[3 * (160 * y + x) + c] : 0)).data);

  test('loses its noise and its fireflies, and keeps its light, its lamp and a bright wire', async () => {
    const uniform = uniformStream(3);
    const flies = new Set(Array.from({ length: 60 }, () => 160 * 30 + Math.floor(160 * 98 * uniform())));
    const spoilt = mapSamples(traced, (value, at) => value + (flies.has(Math.floor(at / 3)) ? 25 : 0));
    const { image, noise } = await run(spoilt);
    expect(noise.photons[0].proportional).toBeCloseTo(0.31, 1);
    expect([...flies].filter((at) => image.data[3 * at] > 5)).toEqual([]);
    expect(errorOf(image)).toBeLessThan(0.65 * errorOf(traced));
    const kept = (counts) => totalOf(image, counts) / totalOf(radiance, counts);
    expect(kept((x, y) => y > 30)).toBeCloseTo(1, 1.3);
    expect(kept(isLamp)).toBeCloseTo(1, 1.2);
    expect(kept(isWire)).toBeGreaterThan(0.75);
    expect((await run(spoilt, { noise: stored(noise) })).image).toEqual(image);
    await expectSameEverywhere(spoilt, { noise }, 0.003, toneMapped);
  });

  test('gains 1 dB from its guides, and keeps a shadow that they do not show', async () => {
    const [plain, guided] = [await run(traced), await run(traced, { albedo, normal })];
    expect(errorOf(guided.image)).toBeLessThan(0.89 * errorOf(plain.image));
    expect(totalOf(guided.image, isShadow) / totalOf(radiance, isShadow)).toBeCloseTo(1, 0.7);
    expect(errorOf((await run(traced, { albedo })).image)).toBeLessThan(errorOf(plain.image));
    await expectSameEverywhere(traced, { noise: guided.noise, albedo, normal }, 0.003, toneMapped);
  });

  test('in 8 bits has its grey noise measured in full once it has guides', async () => {
    const shown = mapSamples(albedo, (value) => 60 + 140 * value);
    const noisy = mapSamples(shown, (value, at) => value + 15 * shared[Math.floor(at / 3)], Uint8ClampedArray);
    const { image, noise } = await run(noisy, { albedo });
    expect(noise.scales[0][0] / Math.sqrt(3) / 15).toBeCloseTo(1, 0.5);
    expect(rmsDifference(image, shown)).toBeLessThan(4);
  });

  test('with no noise keeps its highlights', async () => {
    const glinting = mapSamples(radiance, (value, at) => (Math.floor(at / 3) % 997 === 0 ? 30 * value : value));
    const { image } = await run(glinting);
    expect(rmsDifference(toneMapped(image), toneMapped(glinting))).toBeLessThan(0.003);
  });

  test('is refused guides that do not fit', async () => {
    await expectRefusal(() => run(traced, { albedo: portrait(20) }), 'invalid-option', /must be 160×128/);
    await expectRefusal(() => run(traced, { normal: 'normal.png' }), 'invalid-option', /must be a raster/);
    await expectRefusal(() => run(traced, { albedo, method: nlm() }), 'invalid-option', /auto/);
    await expectRefusal(() => run(traced.data, { albedo }), 'unsupported', /images/);
  });
});

test.each([1, 3])(
  'coarse grain that is even over a faint scene is measured in full, in %i channels',
  async (channels) => {
    const shape = { width: 192, height: 192 };
    const grain = smearedNoise(shape).data;
    const cells = (x, y) => 80 + 20 * Math.sin(x / 9) * Math.sin(y / 7);
    const { sigma } = await estimateNoise(
      paint({ ...shape, channels }, (x, y) => cells(x, y) + 16 * grain[192 * y + x]),
    );
    expect(sigma[0] / 16).toBeGreaterThan(0.9);
    expect(sigma[0] / 16).toBeLessThan(1.2);
  },
);

test('speckle on a signal is in proportion to it, and the mean is kept', async () => {
  const shape = { width: 8000, height: 1 };
  const [clean, grain] = [paint(shape, (x) => 10 * Math.exp(3 * Math.sin(x / 400))), unitNoise(shape, 1)];
  const noisy = mapSamples(clean, (value, at) => value * (1 + 0.2 * grain[at]));
  const { image, noise } = await run(noisy, {}, 'cpu');
  expect(noise.photons[0].proportional).toBeCloseTo(0.2, 1.3);
  const ratios = image.data.map((value, at) => value / clean.data[at]);
  expect(sum(ratios) / 8000).toBeCloseTo(1, 1.7);
  expect(rmsDifference(ratios, Array(8000).fill(1))).toBeLessThan(0.04);
});

describe('an ordinary picture', () => {
  const shape = { width: 192, height: 192, Type: Uint8ClampedArray };
  const isInk = (x, y) => y % 12 < 7 && ((x * 7 + y * y * 3 + (x >> 2) * (y >> 2)) % 11 < 3 || x % 31 === 0);
  const pictures = {
    photograph: mapSamples(portrait(192, 1), (value) => value, Uint8ClampedArray),
    'dark text': paint(shape, (x, y) => (isInk(x, y) ? 30 : 230)),
    'light text': paint(shape, (x, y) => (isInk(x, y) ? 220 : 0)),
    'screenshot with a chequered panel': paint(shape, (x, y) => (x > 64 ? 120 + 60 * ((x + y) % 2) : 240)),
    'interlaced frame': paint(shape, (x, y) => 120 + 60 * Math.sin(x / 9 + (y % 2))),
  };

  test.each(Object.keys(pictures))('such as a grey %s is no mosaic, star field or render', async (name) => {
    for (const sigma of name.startsWith('screenshot') ? [0] : [0, 4, 25]) {
      const { bayer, pointWidth, photons } = await estimateNoise(addNoise(pictures[name], { sigma }));
      expect({ sigma, bayer, pointWidth, photons }).toEqual({ sigma });
    }
  });

  test('in 8-bit colour is not even searched', async () => {
    const [face, grain] = [portrait(96), smearedNoise({ width: 96, height: 96, channels: 3 }).data];
    measureInstrument.mockClear();
    for (const sigma of [0, 8])
      await run(mapSamples(face, (value, at) => value + sigma * grain[at], Uint8ClampedArray));
    expect(measureInstrument).not.toHaveBeenCalled();
    await estimateNoise(face);
    expect(measureInstrument).toHaveBeenCalledOnce();
  });
});

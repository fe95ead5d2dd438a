// The temporal filter, told nothing, on what real streams hold.
import { readFileSync } from 'node:fs';
import { afterAll, describe, expect, test } from 'vitest';
import { Gpu } from '../../src/gpu/gpu.js';
import { addNoise } from '../../src/index.js';
import { mean } from '../../src/math/statistics.js';
import { readRaster } from '../../src/node/index.js';
import { mapBands } from '../../src/raster/colour.js';
import { readPlanes } from '../../src/raster/planes.js';
import { Grid } from '../../src/video/cpu/grid.js';
import { judge } from '../../src/video/cpu/judge.js';
import { merge } from '../../src/video/cpu/merge.js';
import { fieldOf } from '../../src/video/cpu/motion.js';
import { smoothTile } from '../../src/video/cpu/smooth.js';
import { recordFrame } from '../../src/video/program.js';
import { RasterSequence } from '../../src/video/rasters.js';
import { basisOf, loadTemporal, tilesOf } from '../../src/video/settings.js';
import { drive } from '../../src/work.js';
import { expectRefusal, watchedDevice } from '../support/engines.js';
import { blurred } from '../support/noises.js';
import { mapSamples, maxDifference, paint, rmsDifference } from '../support/rasters.js';

const { device, log } = await watchedDevice();
const gpu = new Gpu(device);
afterAll(() => expect(log).toMatchObject({ bytes: 0, uncaptured: [] }));

const UNTOUCHED = 255 / 10 ** (46 / 20);
const SHAPE = { width: 144, height: 128, channels: 3 };
const photograph = await readRaster('examples/astronaut.png');
const pixel = (x, y, c) =>
  photograph.data[((y % photograph.height) * photograph.width + (x % photograph.width)) * 3 + c];
const times = (count, make) => Array.from({ length: count }, (_, t) => make(t));
const pan = (count, shape = SHAPE) =>
  times(count, (t) => paint(shape, (x, y, c) => pixel(x + 30 + 2 * t, y + 20 + t, c)));
const noiseOf = (seed, shape = SHAPE) =>
  addNoise(
    paint(shape, () => 0),
    { sigma: 1, seed },
  );
const plus = (frame, noise, scale) => mapSamples(frame, (value, at) => value + scale(value) * noise.data[at]);
const white = (frames, sigma = 10) => frames.map((frame, seed) => addNoise(frame, { sigma, seed }));
const rowOf = (at) => Math.floor(at / 3 / SHAPE.width);

async function play(frames, settings = {}, on = gpu) {
  const sequence = new RasterSequence(on || undefined, { strength: 1, ...settings });
  const [results, sigmas] = [[], []];
  try {
    for (const frame of frames) {
      results.push(await sequence.next(frame));
      sigmas.push(await sequence.sigma());
    }
  } finally {
    sequence.destroy();
  }
  return { results, sigmas };
}

/** In dB, for the last frame, over the samples that count. */
function gainOf(clean, noisy, results, counts = () => true) {
  const [truth, before, after] = [clean, noisy, results].map((each) => each.at(-1).data.filter((_, at) => counts(at)));
  return 20 * Math.log10(rmsDifference(before, truth) / rmsDifference(after, truth));
}

const clean = pan(6);

describe('noise', () => {
  test.each([
    ['is white', 8, (frame, t) => plus(frame, noiseOf(t), () => 10)],
    ['is blurred', 5, (frame, t) => plus(frame, blurred(noiseOf(t)), () => 18)],
    ['is stronger in the shadows', 5, (frame, t) => plus(frame, blurred(noiseOf(t)), (value) => 26 - value / 12)],
  ])('that %s falls by %d dB', async (_, least, spoil) => {
    const noisy = clean.map(spoil);
    expect(gainOf(clean, noisy, (await play(noisy)).results)).toBeGreaterThan(least);
  });

  test('that a codec carries over from frame to frame is still found', async () => {
    const still = times(6, () => clean[0]);
    let noise = blurred(noiseOf(9));
    const noisy = still.map((frame, t) => {
      noise = plus(
        mapSamples(noise, (value) => 0.8 * value),
        blurred(noiseOf(t)),
        () => 0.6,
      );
      return plus(frame, noise, () => 15);
    });
    expect(gainOf(still, noisy, (await play(noisy)).results)).toBeGreaterThan(2);
  });

  test('is followed within three frames of any change', async () => {
    const levels = [4, 4, 4, 16, 16, 16, 6, 6, 6, 3, 3, 3, 10, 10, 10];
    const { sigmas } = await play(pan(levels.length).map((frame, t) => plus(frame, noiseOf(t), () => levels[t])));
    for (let t = 2; t < levels.length; t += 3)
      expect(Math.abs(sigmas[t] - levels[t])).toBeLessThan(0.5 + 0.15 * levels[t]);
  });

  test('that is stated leaves a flat frame as it is, and next to no cast on a noisy one', async () => {
    const flat = paint(SHAPE, (x, y, c) => 60 + 50 * c);
    expect(maxDifference((await play([flat], { sigma: 20 })).results[0], flat)).toBe(0);
    const frames = white(
      times(4, () => flat),
      10,
    );
    const { data } = (await play(frames, { sigma: 10 })).results[3];
    for (const c of [0, 1, 2]) expect(mean([...data.filter((_, at) => at % 3 === c)])).toBeCloseTo(60 + 50 * c, 0);
  });

  test('that is absent leaves the frames within 46 dB', async () => {
    for (const [t, result] of (await play(clean)).results.entries())
      expect(rmsDifference(result, clean[t])).toBeLessThan(UNTOUCHED);
  });
});

describe('a stream', async () => {
  const noisy = white(clean);
  const plain = (await play(noisy)).results;
  const usual = gainOf(clean, noisy, plain);

  test('with repeated or frozen frames repeats its results, and goes on as it would have', async () => {
    const order = [0, 0, 1, 1, 2, 3, 3, 3, 3, 4, 5];
    const { results } = await play(order.map((t) => noisy[t]));
    for (const [at, t] of order.entries())
      if (t === order[at - 1]) expect(maxDifference(results[at], results[at - 1])).toBe(0);
    expect(gainOf(clean, noisy, results)).toBeGreaterThan(usual - 0.2);
  });

  test.each([
    ['blank frames', () => 16],
    ['a title card', (x, y) => (y % 24 < 10 && (x * 7) % 11 < 5 ? 235 : 16)],
  ])('that opens with %s leaves that alone, and loses nothing by it', async (_, value) => {
    const card = paint(SHAPE, value);
    const { results } = await play([card, card, card, ...noisy]);
    for (const result of results.slice(0, 3)) expect(rmsDifference(result, card)).toBeLessThan(0.5);
    expect(gainOf(clean, noisy, results)).toBeGreaterThan(usual - 0.3);
  });

  test.each([0, 1])('between bars whose own noise is %d is as clean as without them', async (faint) => {
    const isBar = (at) => Math.abs(rowOf(at) - 63.5) > 38;
    const boxed = noisy.map((frame, t) => {
      const { data } = noiseOf(50 + t);
      return mapSamples(frame, (value, at) => (isBar(at) ? 16 + faint * data[at] : value));
    });
    // Beside a bar, what moves into view has no history.
    const inside = (at) => Math.abs(rowOf(at) - 63.5) < 30;
    expect(gainOf(clean, boxed, (await play(boxed)).results, inside)).toBeGreaterThan(
      gainOf(clean, noisy, plain, inside) - 0.7,
    );
  });

  test('under a caption keeps the caption sharp', async () => {
    const isCaption = (at) => rowOf(at) >= 96;
    const ink = (at) => (((at - (at % 3)) * 2654435761) % 7 < 3 ? 140 : 120);
    const captioned = noisy.map((frame) => mapSamples(frame, (value, at) => (isCaption(at) ? ink(at) : value)));
    const { results } = await play(captioned);
    expect(maxDifference(results[5], captioned[5], (at) => rowOf(at) >= 100)).toBeLessThan(3);
    const above = (at) => rowOf(at) < 88;
    expect(gainOf(clean, captioned, results, above)).toBeGreaterThan(gainOf(clean, noisy, plain, above) - 0.7);
  });

  test.each([
    ['flickers', (t) => 1 + 0.08 * (-1) ** t],
    ['changes its exposure', (t) => (t < 5 ? 1.3 : 1)],
  ])('that %s keeps its history', async (_, exposure) => {
    const lit = clean.map((frame, t) => mapSamples(frame, (value) => value * exposure(t)));
    const spoilt = white(lit);
    expect(gainOf(lit, spoilt, (await play(spoilt)).results)).toBeGreaterThan(usual - 0.5);
  });

  test('on any scale comes out the same', async () => {
    const { results } = await play(noisy.map((frame) => mapSamples(frame, (value) => 1e4 + 200 * value)));
    expect(
      rmsDifference(
        mapSamples(results[5], (value) => (value - 1e4) / 200),
        plain[5],
      ),
    ).toBeLessThan(0.2);
  });

  test('with holes keeps them, and spreads none', async () => {
    const { results } = await play(
      noisy.map((frame) => mapSamples(frame, (value, at) => (at === 30000 ? NaN : value))),
    );
    expect([...results[5].data.keys()].filter((at) => Number.isNaN(results[5].data[at]))).toEqual([30000]);
  });
});

test.each([
  [{ width: 101, height: 75, channels: 3 }, {}],
  [
    { width: 64, height: 48, channels: 1 },
    { sigma: 10, strength: 1.5 },
  ],
  [{ width: 3, height: 1, channels: 3 }, { sigma: 10 }],
])('the GPU matches the CPU for %o, %o', async (shape, settings) => {
  const drifting = times(4, (t) =>
    paint(shape, (x, y, c) => (pixel(x + 5 * t + 40, y + 40, c) + pixel(x + 5 * t + 40, y + 40 + (t % 2), c)) / 2),
  );
  const noisy = white(drifting);
  noisy.push(noisy[3]);
  const [ours, reference] = [await play(noisy, settings), await play(noisy, settings, false)];
  expect(maxDifference(ours.sigmas, reference.sigmas)).toBeLessThan(0.05);
  // A tie between two vectors can go either way.
  for (const t of noisy.keys()) expect(rmsDifference(ours.results[t], reference.results[t])).toBeLessThan(0.1);
  expect(rmsDifference(ours.results[3], noisy[3])).toBeGreaterThan(1);
});

test('it measures and denoises as its training did', async () => {
  const expected = JSON.parse(readFileSync('test/fixtures/video-call.json'));
  const draw = (x, y, c, t) => Math.sin((((3 * t + c) * 128 + y) * 128 + x) ** 2);
  const frames = times(2, (t) =>
    paint({ width: 128, height: 128, channels: 3 }, (x, y, c) => pixel(x + 64, y + 128, c) + 14 * draw(x, y, c, t)),
  );
  await loadTemporal();
  // As in training, the motion and the change of exposure are known to be none.
  const [settings, box] = [{ strength: 1 }, { corner: [0, 0, 0], size: [128, 128, 1] }];
  const [last, frame] = frames.map((each) =>
    mapBands(readPlanes(each, box, { origin: [0, 0, 0], unit: 1 }), basisOf(settings).forward).bands.map(
      (values) => new Grid(128, 128, values),
    ),
  );
  const [moved, [tile]] = [[...last, last[0]], tilesOf(128, 128, Infinity)];
  const history = {
    planes: moved.map(({ values }) => new Grid(128, 128, values.slice())),
    variances: frame[0].reduced(2),
  };
  history.variances.values.fill(1);
  const verdict = { ...(await drive(judge(frame, moved, undefined, settings), () => {})), gain: 1, offsets: [0, 0, 0] };
  expect(maxDifference(verdict.noise.levels, expected.levels)).toBeLessThan(0.02);
  await drive(merge(frame, moved, fieldOf(frame[0], 8), history, verdict, [tile]), () => {});
  await drive(smoothTile(history, tile, verdict, frame), () => {});
  const { bands } = mapBands({ size: box.size, bands: frame.map(({ values }) => values) }, basisOf(settings).inverse);
  expect(
    maxDifference(
      expected.samples.map((_, at) => bands[(97 * at) % 3][Math.floor((97 * at) / 3)]),
      expected.samples,
    ),
  ).toBeLessThan(0.05);
});

test('4K takes under 350 MB; a budget cuts tiles, which change nothing; and too small a one is refused', async () => {
  await loadTemporal();
  const bytesFor = (width, height) => recordFrame(gpu.target, width, height, { strength: 1 }).program.bytes;
  expect(bytesFor(3840, 2160)).toBeLessThan(350e6);
  const frames = white(pan(2, { width: 420, height: 250, channels: 3 }));
  const memoryBudget = Math.floor(0.9 * bytesFor(420, 250));
  expect(maxDifference((await play(frames, { memoryBudget })).results[1], (await play(frames)).results[1])).toBe(0);
  await expectRefusal(() => play(frames, { memoryBudget: 1e6 }), 'out-of-memory', /memoryBudget/);
});

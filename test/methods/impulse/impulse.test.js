import { expect, test } from 'vitest';
import { medianFilter, printedPage, withBlobs } from '../../../bench/support/blobs.js';
import { addNoise, impulse, psnr } from '../../../src/index.js';
import { SingularShrinker } from '../../../src/ops/singular/cpu.js';
import { solve } from '../../../src/methods/impulse/cpu.js';
import { engineFor, expectRefusal } from '../../support/engines.js';
import { portrait } from '../../support/photograph.js';
import { mapSamples, maxDifference, paint, rmsDifference } from '../../support/rasters.js';
import { proximalGradient } from '../low-rank/plain.js';

const run = (source, options, settings, route = 'gpu') =>
  engineFor(route).run(source, { method: impulse(options), ...settings });
const within = (at, from, length) => at >= from && at < from + length;

/** Square rasters in, and L out. */
function solved(patch, weights, iterations) {
  const side = patch.width;
  const shrinker = new SingularShrinker({ rows: side, columns: side, parts: 1, penalty: 'nuclear' });
  solve(shrinker, patch.data, weights.data, { cuts: Array(iterations).fill(40), lambda: side ** -0.5 });
  return shrinker.shrunk;
}

test("ADMM reaches the minimum that the paper's Algorithm 1 does", () => {
  const shape = { width: 12, height: 12 };
  const patch = paint(
    shape,
    (x, y) => 40 * Math.sin(x / 2) + 15 * Math.cos(x + y / 3) + ((7 * x + 3 * y) % 17 ? 0 : 90),
  );
  const weights = paint(shape, (x, y) => (x === 5 && y === 6 ? 0 : 1 - 0.3 * (x === 2)));
  const columns = ({ data }) => Array.from({ length: 12 }, (_, j) => [...data.subarray(12 * j, 12 * j + 12)]);
  const theirs = proximalGradient(columns(patch), columns(weights), 12 ** -0.5).flat();
  expect(rmsDifference(theirs, patch)).toBeGreaterThan(15);
  expect(rmsDifference(solved(patch, weights, 300), theirs)).toBeLessThan(0.2);
});

test("only the weighted solver removes a 9 × 9 blob from a 40 × 40 patch, as in the paper's Fig. 1", () => {
  const shape = { width: 40, height: 40 };
  const [isSmall, isLarge] = [
    (x, y) => within(x, 5, 3) && within(y, 6, 3),
    (x, y) => within(x, 20, 9) && within(y, 18, 9),
  ];
  const clean = paint(shape, (x, y) => 100 + 30 * Math.sin(x / 2) * Math.cos(y / 15));
  const patch = paint(shape, (x, y) => (isSmall(x, y) || isLarge(x, y) ? 250 : clean.data[40 * y + x]));
  const left = (low, isIn) => maxDifference(low, clean, (at) => isIn(at % 40, Math.floor(at / 40)));
  const plain = solved(
    patch,
    paint(shape, () => 1),
    60,
  );
  expect(left(plain, isSmall)).toBeLessThan(5);
  expect(left(plain, isLarge)).toBeGreaterThan(50);
  const weighted = solved(
    patch,
    paint(shape, (x, y) => Number(!isSmall(x, y) && !isLarge(x, y))),
    60,
  );
  expect(left(weighted, () => true)).toBeLessThan(5);
});

test.each([0, 30, 45, 105])('finds blobs on stripes at %i°, and changes only what its mask marks', async (degrees) => {
  const angle = (degrees * Math.PI) / 180;
  const clean = paint(
    { width: 76, height: 76 },
    (x, y) => 128 + 60 * Math.sin((x * Math.cos(angle) + y * Math.sin(angle)) / 2),
  );
  const noisy = withBlobs(clean, 3, 0.04);
  const { image, details } = await run(noisy);
  expect(rmsDifference(image, clean)).toBeLessThan(0.35 * rmsDifference(noisy, clean));
  expect(maxDifference(image, noisy, (at) => details.mask.data[at] === 0)).toBeLessThan(1e-4);
  const strong = [...noisy.data.keys()].filter((at) => Math.abs(noisy.data[at] - clean.data[at]) > 50);
  expect(strong.filter((at) => details.mask.data[at] === 255).length).toBeGreaterThan(0.9 * strong.length);
});

test('restores a colour photograph, and marks more samples at more strength', async () => {
  const clean = portrait(61);
  const noisy = withBlobs(clean, 2);
  const [gentle, usual] = [await run(noisy, {}, { strength: 0.5 }), await run(noisy)];
  expect(psnr(clean, usual.image)).toBeGreaterThan(psnr(clean, noisy) + 8);
  const marked = ({ details }) => details.mask.data.filter(Boolean).length;
  expect(marked(gentle)).toBeLessThan(0.9 * marked(usual));
  expect(usual.details.mask).toMatchObject({ width: 61, height: 61, channels: 3 });
});

test.each(['cpu', 'gpu'])('removes hot pixels from a flat frame, and spikes from a signal, on %s', async (route) => {
  const flat = paint({ width: 40, height: 30, Type: Uint16Array }, () => 100);
  const hot = mapSamples(flat, (value, at) => (at % 397 === 50 ? 4000 : value));
  expect(maxDifference((await run(hot, {}, {}, route)).image, flat)).toBeLessThan(40);
  const signal = Float32Array.from({ length: 200 }, (_, at) => Math.sin(at / 20) + Number(at > 99));
  const spiked = signal.map((value, at) => (at % 37 === 9 ? 9 : value));
  expect(maxDifference((await run(spiked, {}, {}, route)).image, signal)).toBeLessThan(0.06);
});

const stars = addNoise(
  paint({ width: 96, height: 96 }, (x, y) => {
    const [across, down, kind] = [(x % 24) - 11.3, (y % 24) - 12, Math.floor(x / 24) + Math.floor(y / 24)];
    return 10 + 200 * Math.exp(-(across ** 2 + down ** 2) / 2 / (0.9 + 0.3 * kind) ** 2);
  }),
  { sigma: 2 },
);

test.each([
  ['print', printedPage(256, 256)],
  ['stars', stars],
  ['a photograph', portrait(96, 1)],
])('finds next to nothing spoilt in %s, and leaves it', async (_, clean) => {
  const { image, details } = await run(clean);
  expect(details.spoiltShare).toBeLessThan(0.002);
  expect(psnr(clean, image, { peak: 255 })).toBeGreaterThan(40);
});

test.each([0.005, 0.03, 0.1])('measures a share of %f, and beats any median filter there', async (share) => {
  const clean = portrait(128, 1);
  const noisy = withBlobs(clean, 1, share);
  const { image, details } = await run(noisy);
  expect(Math.abs(Math.log(details.spoiltShare / share))).toBeLessThan(0.6);
  for (const radius of [1, 2]) expect(psnr(clean, image)).toBeGreaterThan(psnr(clean, medianFilter(noisy, radius)) + 1);
});

test('takes specks off print alike on both backends', async () => {
  const clean = printedPage(64, 64);
  const noisy = withBlobs(clean, 1, 0.03);
  const [gpu, cpu] = [await run(noisy, { patchRadius: 7 }), await run(noisy, { patchRadius: 7 }, {}, 'cpu')];
  expect(psnr(clean, gpu.image)).toBeGreaterThan(psnr(clean, noisy));
  expect(psnr(cpu.image, gpu.image)).toBeGreaterThan(45);
});

test('removes soft dust once it is told the share', async () => {
  const { image } = await run(stars, { share: 0.1 });
  expect(image.data[12 * 96 + 11]).toBeLessThan(0.3 * stars.data[12 * 96 + 11]);
});

test('refuses volumes', () =>
  expectRefusal(() => run(paint({ width: 9, height: 9, depth: 9 }, (x) => x)), 'unsupported', /volumes/));

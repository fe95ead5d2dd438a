import { expect, test } from 'vitest';
import { bm3d } from '../../../src/index.js';
import { cosineBasis, splineBasis } from '../../../src/methods/bm3d/bases.js';
import { wavedec } from '../../../src/wavelets.js';
import { engineFor, expectRefusal } from '../../support/engines.js';
import { mapSamples, maxDifference, noisyScene, rmsDifference, scene } from '../../support/rasters.js';
import { plainStage } from './plain.js';

const rows = (flat) => Array.from({ length: 8 }, (_, row) => flat.slice(8 * row, 8 * row + 8));
const matrices = ({ forward, inverse }) => ({ forward: rows(forward), inverse: rows(inverse) });

const input = noisyScene({ width: 37, height: 26 }, 20);
const shared = { sigma: 20, step: 3, search: 9 };
const basic = plainStage(input, undefined, { ...shared, group: 16, ...matrices(splineBasis()) });
const wiener = (limit) => plainStage(input, basic, { ...shared, group: 32, limit, ...matrices(cosineBasis()) });
const final = wiener(400 * 64);

test.each(['cpu', 'gpu'])('both stages agree with a plain transcription on %s', async (route) => {
  for (const [stages, expected] of [
    [1, basic],
    [2, final],
  ]) {
    const { image } = await engineFor(route).run(input, {
      method: bm3d({ stages, searchRadius: 9 }),
      sigma: 20,
      peak: 255,
    });
    // Near ties between matches may fall either way.
    expect(rmsDifference(image, expected)).toBeLessThan(0.25);
  }
  expect(rmsDifference(final, wiener(Infinity))).toBeGreaterThan(0.5);
  expect(rmsDifference(final, scene(input))).toBeLessThan(20 / 3);
});

test("the first stage's basis is the bior1.5 wavelet's, up to the scale of each row", async () => {
  const { forward } = splineBasis();
  const columns = [];
  for (let i = 0; i < 8; i++) {
    const impulse = new Float64Array(8).fill(1, i, i + 1);
    const { approximation, details } = await wavedec(impulse, {
      wavelet: 'bior1.5',
      levels: 3,
      boundary: 'periodization',
    });
    columns.push([approximation, ...details.map(({ d }) => d)].flatMap(({ data }) => [...data]));
  }
  rows(forward).forEach((row, k) => {
    const expected = columns.map((column) => column[k]);
    expect(
      maxDifference(
        row,
        expected.map((value) => value / Math.hypot(...expected)),
      ),
    ).toBeLessThan(1e-12);
  });
});

test('fixed-point sums do not overflow on a signal of a million deviations', async () => {
  const bright = mapSamples(input, (value, at) => value + (at % 37 < 20 ? 0 : 2e7));
  const [gpu, cpu] = await Promise.all(
    ['gpu', 'cpu'].map((route) =>
      engineFor(route).run(bright, { method: bm3d({ searchRadius: 9 }), sigma: 20, peak: 255 }),
    ),
  );
  expect(rmsDifference(gpu.image, cpu.image)).toBeLessThan(5);
  expect(rmsDifference(gpu.image, bright)).toBeGreaterThan(10);
});

test.each([{ groupSize: 12 }, { searchRadius: 23 }, { step: 0 }, { stages: 3 }])('refuses %o', (options) =>
  expectRefusal(() => bm3d(options), 'invalid-option'),
);

test('refuses a volume', () =>
  expectRefusal(
    () => engineFor('cpu').run(noisyScene({ width: 9, height: 9, depth: 2 }), { method: bm3d() }),
    'unsupported',
  ));

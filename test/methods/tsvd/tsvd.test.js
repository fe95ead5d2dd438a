import { expect, test } from 'vitest';
import { psnr, tsvd } from '../../../src/index.js';
import { engineFor, expectRefusal } from '../../support/engines.js';
import { mapSamples, noisyScene, paint, rmsDifference, scene } from '../../support/rasters.js';
import { plainTsvd } from './plain.js';

const small = { groupSize: 8, searchRadius: 5 };
const run = async (route, input, options, sigma) =>
  (await engineFor(route).run(input, { method: tsvd(options), sigma, peak: 255 })).image;

test.each([
  [3, undefined, 1.1],
  [3, 'multispectral', 1.1],
  [4, undefined, 4 * Math.sqrt(4 / 31)],
])('%i channels, variant %s, agree with a plain transcription on both backends', async (channels, variant, gamma) => {
  const input = noisyScene({ width: 32, height: 24, channels }, 20);
  const colour = channels === 3 && !variant;
  const expected = plainTsvd(input, { sigma: 20, gamma, group: 8, step: 4, search: 5, colour });
  for (const route of ['cpu', 'gpu']) {
    expect(rmsDifference(await run(route, input, { ...small, variant }, 20), expected)).toBeLessThan(0.1);
  }
  expect(rmsDifference(expected, scene(input))).toBeLessThan(10);
});

test("the paper's groups of 30 agree on both backends, and beat small ones", async () => {
  const input = noisyScene({ width: 64, height: 48, channels: 3 }, 25);
  const full = await run('gpu', input, {}, 25);
  expect(psnr(await run('cpu', input, {}, 25), full, { peak: 255 })).toBeGreaterThan(55);
  expect(rmsDifference(full, scene(input))).toBeLessThan(
    rmsDifference(await run('gpu', input, small, 25), scene(input)),
  );
});

test.each(['x', 'y'])(
  'the twist along %s is the plain method with that axis and the channels swapped',
  async (twist) => {
    const swap = ({ data, width, height, channels }) =>
      twist === 'x'
        ? paint({ width: channels, height, channels: width }, (x, y, c) => data[(y * width + c) * channels + x])
        : paint({ width, height: channels, channels: height }, (x, y, c) => data[(c * width + x) * channels + y]);
    // Mostly zeros, so that the engine measures every band from the same origin either way.
    const cube = mapSamples(noisyScene({ width: 32, height: 24, channels: 16 }), (value, at) =>
      at % 7 < 5 ? 0 : value - 128,
    );
    const expected = swap(await run('cpu', swap(cube), small, 25));
    expect(rmsDifference(expected, cube)).toBeGreaterThan(5);
    for (const route of ['cpu', 'gpu']) {
      expect(rmsDifference(await run(route, cube, { ...small, twist }, 25), expected)).toBeLessThan(0.1);
    }
  },
);

test('so many bands that the search takes several dispatches agree on both backends', async () => {
  const input = noisyScene({ width: 20, height: 18, channels: 400 });
  const options = { groupSize: 8, searchRadius: 9 };
  expect(
    psnr(await run('cpu', input, options, 15), await run('gpu', input, options, 15), { peak: 255 }),
  ).toBeGreaterThan(55);
});

test.each([{ groupSize: 31 }, { variant: 'color' }, { twist: 'z' }])('refuses %o', (options) =>
  expectRefusal(() => tsvd(options), 'invalid-option'),
);

test('refuses a volume, and too long a twist', async () => {
  await expectRefusal(() => run('cpu', noisyScene({ width: 9, height: 9, depth: 2 }), {}, 5), 'unsupported', /volumes/);
  await expectRefusal(
    () => run('cpu', noisyScene({ width: 1025, height: 9 }), { twist: 'x' }, 5),
    'unsupported',
    /1024/,
  );
});

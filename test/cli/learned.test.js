// The command line's files beside the picture: weights, masks, maps and bitstreams.
import { existsSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { addNoise, psnr } from '../../src/index.js';
import { readRaster, writeRaster } from '../../src/node/index.js';
import { commandIn } from '../support/cli.js';
import { temporaryFolder } from '../support/folder.js';
import { portrait } from '../support/photograph.js';
import { mapSamples, maxDifference, paint } from '../support/rasters.js';

const path = temporaryFolder();
const clean = mapSamples(portrait(32), (value) => value, Uint8Array);
const run = (...args) => commandIn('.')(`${args.join(' ')} --backend cpu`);
beforeAll(() => writeRaster(path('noisy.png'), addNoise(clean, { sigma: 20 })));

test('saves a bitstream, which decompress turns into the same picture', async () => {
  const { stdout } = run(path('noisy.png'), '-o', path('a.png'), '--method', 'compression', '--save-details', '--json');
  expect(Object.keys(JSON.parse(stdout).details)).toEqual(['bitstreamBytes', 'modelledBits']);
  expect(run('decompress', path('a.png.wdnz'), '-o', path('b.png'))).toMatchObject({ status: 0 });
  expect(maxDifference(await readRaster(path('b.png')), await readRaster(path('a.png')))).toBeLessThanOrEqual(1);
});

test("prints a method's warning, and still writes its result", () => {
  const result = run(path('noisy.png'), '-o', path('w.png'), '--decoder', 'codebook', '--sigma', '2');
  expect(result).toMatchObject({ status: 0, stderr: expect.stringMatching(/noisy.png: The noise is weaker/) });
});

test('--share alone chooses fuse, though other methods take it too', () => {
  const { stdout } = run(path('noisy.png'), '-o', path('s.png'), '--share', '0.5', '--strength', '0', '--json');
  expect(JSON.parse(stdout).method).toBe('fuse');
});

test('reads weights from a file, and saves a map only when asked', async () => {
  const args = [path('noisy.png'), '-o', path('c.png'), '--method', 'blind-fusion', '--weights'];
  run(...args, 'test/fixtures/models/blind-fusion.safetensors');
  expect([path('c.png'), path('c.png.noise-map.tif')].map(existsSync)).toEqual([true, false]);
  run(...args, 'test/fixtures/models/blind-fusion.safetensors', '--save-details');
  expect(await readRaster(path('c.png.noise-map.tif'))).toMatchObject({ width: 32, height: 32, channels: 1 });
  expect(run(...args, 'README.md')).toMatchObject({ status: 1, stderr: expect.stringMatching(/not a safetensors/) });
});

test('inpaints under a mask, and never overwrites it', async () => {
  const mask = paint({ width: 32, height: 32, Type: Uint8Array }, (x) => 255 * (x === 9));
  await writeRaster(path('mask.png'), mask);
  await writeRaster(
    path('scratched.png'),
    mapSamples(clean, (value, at) => mask.data[Math.floor(at / 3)] || value),
  );
  const args = [
    'inpaint',
    path('scratched.png'),
    '--mask',
    path('mask.png'),
    '--prior',
    'nlm',
    '--iterations',
    '6',
    '-o',
  ];
  expect(run(...args, path('d.png'))).toMatchObject({ status: 0 });
  expect(psnr(clean, await readRaster(path('d.png')))).toBeGreaterThan(38);
  expect(run(...args, path('mask.png'))).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/never overwritten/),
  });
});

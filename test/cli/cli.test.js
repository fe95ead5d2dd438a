// The command, from its arguments to its files and messages.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { addNoise, bilateral, denoise, nlm, poissonTv, psnr, stabilized, wavelet } from '../../src/index.js';
import { encodeRaster, readRaster, writeRaster } from '../../src/node/index.js';
import { BIN, commandIn, mainIn } from '../support/cli.js';
import { temporaryFolder } from '../support/folder.js';
import { noisyScene } from '../support/rasters.js';

const path = temporaryFolder();
const cli = mainIn(path());

const clean = await readRaster('examples/astronaut.png');
const field = noisyScene({ width: 30, height: 20 });
await writeRaster(path('noisy.png'), addNoise(clean, { sigma: 20 }));
await writeRaster(path('field.npy'), field);
await writeRaster(path('small.png'), noisyScene({ width: 30, height: 20, channels: 3, Type: Uint8Array }));

test('denoises a photograph on the GPU', async () => {
  const { status, stdout } = commandIn(path())('noisy.png -o clean.png --backend gpu --json');
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toEqual({
    input: 'noisy.png',
    output: 'clean.png',
    method: 'auto',
    backend: 'gpu',
    adapter: expect.any(String),
    sigma: expect.closeTo(20, -0.5),
    milliseconds: expect.any(Number),
  });
  expect(psnr(clean, await readRaster(path('clean.png')))).toBeGreaterThan(31);
});

test('takes the name that --quality preview reports as a method', async () => {
  const { method } = JSON.parse(
    (await cli('small.png -o one.png --quality preview --sigma 9 --backend cpu --json')).stdout,
  );
  await cli(`small.png -o two.png --method ${method} --sigma 9 --backend cpu`);
  expect(readFileSync(path('two.png'))).toEqual(readFileSync(path('one.png')));
});

test("passes a method's flags to it", async () => {
  expect(
    (
      await cli(
        'field.npy -o flags.npy --backend cpu --method nlm --sigma 9 --strength 1.5 --preset froment --patch-radius 2 --search-radius=3 --h 20 --kernel gaussian',
      )
    ).status,
  ).toBe(0);
  const method = nlm({ preset: 'froment', patchRadius: 2, searchRadius: 3, h: 20, kernel: 'gaussian' });
  expect((await readRaster(path('flags.npy'))).data).toEqual(
    (await denoise(field, { method, sigma: 9, strength: 1.5, backend: 'cpu' })).image.data,
  );
});

test('a signal goes to wavelets, whose flags are passed on', async () => {
  const signal = noisyScene({ width: 500, height: 1 });
  await writeRaster(path('signal.npy'), signal, { metadata: { npy: { type: 'f4', axes: 'x' } } });
  expect(JSON.parse((await cli('signal.npy -o default.npy --backend cpu --json')).stdout).method).toBe('wavelet');
  await cli(
    'signal.npy -o db4.npy --backend cpu --method wavelet --wavelet db4 --levels 3 --boundary smooth --prior cauchy --rule hard --stationary false',
  );
  const method = wavelet({
    wavelet: 'db4',
    levels: 3,
    boundary: 'smooth',
    prior: 'cauchy',
    rule: 'hard',
    stationary: false,
  });
  expect((await readRaster(path('db4.npy'))).data).toEqual(
    (await denoise(signal, { method, backend: 'cpu' })).image.data,
  );
});

test('says when it removed nothing', async () => {
  await writeRaster(path('flat.npy'), { ...field, data: field.data.map(() => 7) });
  const { stdout, stderr } = await cli('flat.npy field.npy -o same --method nlm --backend cpu --json');
  expect(stdout.split('\n', 2).map((line) => JSON.parse(line).unchanged)).toEqual([true, undefined]);
  expect(stderr).toMatch(/^[^\n]*flat.npy: .*nothing was removed.*--sigma.\n$/);
});

test("a file's no-data value, or --nodata, marks holes", async () => {
  const voids = { ...field, data: field.data.map((value, at) => (at % 7 ? value : -9999)) };
  await writeRaster(path('tagged.tif'), voids, { metadata: { noData: -9999 } });
  await writeRaster(path('untagged.tif'), voids);
  const { image } = await denoise(voids, { method: nlm(), noData: -9999, backend: 'cpu' });
  for (const source of ['tagged.tif', 'untagged.tif --nodata -9999']) {
    expect(await cli(`${source} -o filled.tif --method nlm --backend cpu`)).toMatchObject({ status: 0, stderr: '' });
    expect((await readRaster(path('filled.tif'))).data).toEqual(image.data);
  }
});

test('--bayer, --albedo and --normal reach the default method', async () => {
  const [albedo, normal] = [1, 2].map((seed) => noisyScene({ width: 30, height: 20 }, 1, seed));
  for (const [name, raster] of Object.entries({ albedo, normal })) await writeRaster(path(`${name}.exr`), raster);
  for (const [flags, options] of [
    ['--bayer GRBG', { bayer: 'GRBG' }],
    ['--albedo albedo.exr --normal normal.exr', { albedo, normal }],
  ]) {
    expect(await cli(`field.npy -o hinted.npy --backend cpu ${flags}`)).toMatchObject({ status: 0 });
    const { image } = await denoise(field, { ...options, backend: 'cpu' });
    expect((await readRaster(path('hinted.npy'))).data, flags).toEqual(image.data);
  }
});

test.each([
  [
    'a terminal',
    process.platform === 'linux' ? 'script -qec "$0" /dev/null' : 'script -q /dev/null sh -c "$0" </dev/null',
  ],
  ['a pipe', 'sh -c "$0" 2>&1 | cat'],
  ['a log that is added to', 'sh -c "$0" >>log 2>&1; cat log'],
  ['a new log', 'sh -c "$0" >log 2>&1; cat log'],
  ['a socket', 'sh -c "$0" 2>&1'],
])("%s shows our messages, and not Dawn's", (_, shell) => {
  const command = `"${process.execPath}" "${BIN}" field.npy absent.png -o shown --sigma 0 --method nlm --backend gpu`;
  const { stdout } = spawnSync('sh', ['-c', shell, command], { cwd: path(), encoding: 'utf8' });
  expect(stdout).toMatch(/field.npy → .*webgpu-denoise: Cannot read absent.png/s);
  expect(stdout).not.toContain('Warning');
});

test('says which column it took, and passes --output-quality on', async () => {
  writeFileSync(path('damp.csv'), 'time,humidity\x1b[2J\n0,49.2%\n1,49.1%\n2,53.1%\n');
  const { stdout } = await cli('damp.csv -o dry.csv --sigma 0 --backend cpu');
  expect(stdout).toMatch(/dry.csv: column humidity\?\[2J;/);
  await cli('noisy.png -o small.jpg --sigma 0 --backend cpu --output-quality 30');
  const { bytes } = await encodeRaster('jpg', await readRaster(path('noisy.png')), { quality: 30 });
  expect(readFileSync(path('small.jpg')).equals(bytes)).toBe(true);
});

test('a bad file in a batch is reported, and the rest go on', async () => {
  writeFileSync(path('bad.png'), 'not a picture');
  const { status, stdout, stderr } = await cli('bad.png field.npy small.png -o batch/new --backend cpu --json');
  expect(status).toBe(1);
  expect(stderr).toMatch(/bad\.png: The file is not/);
  expect(
    stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).output),
  ).toEqual(['batch/new/field.npy', 'batch/new/small.png']);
  expect(['bad.png', 'field.npy', 'small.png'].map((name) => existsSync(path('batch/new', name)))).toEqual([
    false,
    true,
    true,
  ]);
});

symlinkSync('noisy.png', path('link.png'));
test.each([
  ['noisy.png', /--output/],
  ['noisy.png -o noisy.png', /never overwritten/],
  ['noisy.png -o .', /never overwritten/],
  ['link.png -o noisy.png', /never overwritten/],
  ['noisy.png ./noisy.png -o twice', /both be written/],
  ['noisy.png field.npy -o x.png', /must be a folder/],
  ['noisy.png -o x.gif', /\.png/],
  ['noisy.png -o x.png --sigma lots', /--sigma.*number/],
  ['noisy.png -o x.png --patch-raduis 3', /Did you mean --patch-radius/],
  ['noisy.png -o x.png --method nlm --levels 3', /--levels needs another --method/],
  ['noisy.png -o x.png --method nlm --bayer RGGB', /default method only/],
  ['field.npy --albedo noisy.png -o noisy.png', /never overwritten/],
  ['noisy.png -o x.png --method blur', /'nlm'/],
])('refuses %s', async (line, message) => {
  const before = readFileSync(path('noisy.png'));
  expect(await cli(line)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  expect(readFileSync(path('noisy.png')).equals(before)).toBe(true);
  expect(existsSync(path('x.png'))).toBe(false);
});

test('guides, blurs, wrapped methods and radii by axis reach their methods', async () => {
  const counts = { ...field, data: Float32Array.from(field.data, (value) => Math.max(Math.round(value / 8), 0)) };
  const volume = noisyScene({ width: 9, height: 8, depth: 5 });
  const blur = { data: Float32Array.of(1, 2, 1), width: 3, height: 1, channels: 1 };
  for (const [name, raster] of Object.entries({ counts, volume, blur })) await writeRaster(path(`${name}.npy`), raster);
  for (const [flags, source, method] of [
    [
      'field.npy --method bilateral --guide counts.npy --range-sigma 4',
      field,
      bilateral({ guide: counts, rangeSigma: 4 }),
    ],
    ['counts.npy --blur blur.npy --mu 3 --method poisson-tv', counts, poissonTv({ blur, mu: 3 })],
    ['counts.npy --method stabilized --base nlm --gain 1', counts, stabilized(nlm(), { gain: 1 })],
    ['volume.npy --method nlm --search-radius 3,3,1', volume, nlm({ searchRadius: [3, 3, 1] })],
  ]) {
    expect(await cli(`${flags} -o passed.npy --backend cpu`)).toMatchObject({ status: 0 });
    expect((await readRaster(path('passed.npy'))).data, flags).toEqual(
      (await denoise(source, { method, backend: 'cpu' })).image.data,
    );
  }
  expect((await cli('field.npy --method nlm --guide counts.npy -o counts.npy')).stderr).toMatch(/never overwritten/);
});

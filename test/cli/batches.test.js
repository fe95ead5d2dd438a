// Folders, interruptions and subcommands.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { addNoise, denoise, nlm, psnr, ssim } from '../../src/index.js';
import { readRaster, readRasters, writeRaster } from '../../src/node/index.js';
import { BIN, mainIn } from '../support/cli.js';
import { temporaryFolder } from '../support/folder.js';
import { noisyScene, rmsDifference, scene } from '../support/rasters.js';
import { bmpFile, dicomFile, niftiFile } from '../formats/samples.js';

const path = temporaryFolder();
const cli = mainIn(path());
const listing = (folder) => readdirSync(path(folder), { recursive: true }).sort();
const lines = ({ stdout }) =>
  stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
const QUICK = '--method nlm --backend cpu';

const shape = { width: 64, height: 48, channels: 3, Type: Uint8Array };
mkdirSync(path('shots/day 2'), { recursive: true });
for (const name of ['a10.PNG', 'a2.jpg', 'day 2/b.tif']) await writeRaster(path('shots', name), noisyScene(shape));
await writeRaster(path('clean.png'), scene(shape));
writeFileSync(path('shots/scan'), readFileSync(path('clean.png')));
for (const name of ['notes.txt', '._a2.jpg']) writeFileSync(path('shots', name), 'not a picture');

test('a folder is mirrored in natural order, and --skip-existing resumes it', async () => {
  const first = await cli(`shots -o shots/out ${QUICK} --json`);
  expect(first).toMatchObject({ status: 0, stderr: expect.stringMatching(/passed over 1 .*notes.txt/) });
  expect(lines(first).map(({ input }) => input)).toEqual(
    ['a2.jpg', 'a10.PNG', 'day 2/b.tif', 'scan'].map((name) => `shots/${name}`),
  );
  expect(listing('shots/out')).toEqual(['a10.PNG', 'a2.jpg', 'day 2', 'day 2/b.tif', 'scan']);
  rmSync(path('shots/out/a10.PNG'));
  const again = lines(await cli(`shots -o shots/out ${QUICK} --json --skip-existing`));
  expect(again.map(({ skipped }) => skipped)).toEqual([true, undefined, true, true]);
  rmSync(path('shots/out'), { recursive: true });
});

test('--format converts a folder, unless two inputs would meet', async () => {
  expect((await cli('shots -o converted --format webp --sigma 0 --backend cpu')).status).toBe(0);
  expect(listing('converted')).toEqual(['a10.webp', 'a2.webp', 'day 2', 'day 2/b.webp', 'scan.webp']);
  expect(await cli('shots/a2.jpg converted/a2.webp -o met --format png')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/both/),
  });
});

test('each time point and each column is denoised by itself', async () => {
  const volume = { width: 20, height: 20, depth: 12, Type: Int16Array };
  const samples = Int16Array.from([3, 15].flatMap((sigma) => [...noisyScene(volume, sigma).data]));
  writeFileSync(path('scan.nii'), niftiFile([20, 20, 12, 2], samples));
  const wave = Float32Array.from({ length: 400 }, (_, at) => 50 * Math.sin(at / 30));
  const signal = addNoise(wave, { sigma: 15 });
  writeFileSync(path('trace.csv'), `t,a,b\n${[...signal].map((value, at) => `${at},${value},${at % 7}`).join('\n')}`);
  expect((await cli('scan.nii trace.csv -o several --column a --backend cpu')).status).toBe(0);
  const errors = (await readRasters(path('several/scan.nii'))).rasters.map((each) =>
    rmsDifference(each, scene(volume)),
  );
  expect([errors[0] < 3, errors[1] < 8]).toEqual([true, true]);
  const [a, b] = (await readRasters(path('several/trace.csv'), { column: ['a', 'b'] })).rasters;
  expect(rmsDifference(a, wave)).toBeLessThan(7);
  expect(b.data).toEqual(b.data.map((_, at) => at % 7));
});

test('a DICOM series is denoised as a volume, and a format that is only read becomes PNG', async () => {
  const volume = noisyScene({ width: 12, height: 10, depth: 3, Type: Int16Array });
  mkdirSync(path('study'));
  for (const z of [0, 1, 2]) {
    const place = { 0x00200032: ['DS', `0\\0\\${z}`] };
    writeFileSync(path(`study/IM${2 - z}`), dicomFile([12, 10], volume.data.subarray(120 * z, 120 * z + 120), place));
  }
  writeFileSync(path('study/key.bmp'), bmpFile([1, 1, 24, 0], [], [1, 2, 3, 0]));
  const run = await cli(`study -o derived ${QUICK} --sigma 15 --json`);
  expect(lines(run).map(({ output, slices }) => [output, slices])).toEqual([
    ...['IM2', 'IM1', 'IM0'].map((name) => [`derived/${name}`, 3]),
    ['derived/key.bmp.png', undefined],
  ]);
  const { image } = await denoise(volume, { method: nlm(), sigma: 15, backend: 'cpu' });
  expect((await readRaster(path('derived'))).data).toEqual(image.data);
});

test('help is a command, and a mistyped command gets a suggestion', async () => {
  expect(await cli('help')).toMatchObject({ status: 0, stdout: expect.stringContaining('Examples:') });
  expect((await cli('help estimate')).stdout).toContain('Measures the noise');
  expect(await cli('estimat clean.png')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Did you mean estimate?'),
  });
});

test('a full disk spares the old output, and leaves nothing else', async () => {
  mkdirSync(path('full'));
  writeFileSync(path('full/old.npy'), 'old');
  const command = `ulimit -f 2; exec "${process.execPath}" "${BIN}" clean.png -o full/old.npy --sigma 0 --backend cpu`;
  expect(spawnSync('sh', ['-c', command], { cwd: path(), encoding: 'utf8' })).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/Cannot write full\/old.npy/),
  });
  expect([listing('full'), readFileSync(path('full/old.npy'), 'utf8')]).toEqual([['old.npy'], 'old']);
});

test.each([
  ['SIGINT', 'cpu', 130],
  ['SIGTERM', 'cpu', 143],
  ['SIGHUP', 'auto', 129],
])('%s in the middle of a write leaves no file, on backend %s', async (signal, backend, code) => {
  mkdirSync(path(signal));
  const child = spawn(process.execPath, [BIN, '-', '-o', `${signal}/clip.y4m`, '--backend', backend], { cwd: path() });
  child.stdin.write('YUV4MPEG2 W2 H2 Cmono\nFRAME\nabcd');
  await expect.poll(() => listing(signal), { timeout: 30_000 }).toHaveLength(1);
  child.kill(signal);
  expect(await once(child, 'exit')).toEqual([code, null]);
  expect(listing(signal)).toEqual([]);
});

test('estimate, compare and methods', async () => {
  const [{ sigma }] = lines(await cli('estimate shots/a10.PNG --json'));
  expect(sigma).toEqual(Array(3).fill(expect.closeTo(15, -0.6)));
  const [clean, noisy] = [await readRaster(path('clean.png')), await readRaster(path('shots/a10.PNG'))];
  expect(lines(await cli('compare clean.png shots/a10.PNG --json'))).toMatchObject([
    { psnr: psnr(clean, noisy), ssim: ssim(clean, noisy) },
  ]);
  await writeRaster(path('small.png'), scene({ ...shape, width: 9 }));
  expect(await cli('compare clean.png small.png')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/shapes differ/),
  });
  expect((await cli('estimate clean.png --jsno')).stderr).toMatch(/Did you mean --json/);
  const listed = lines(await cli('methods --json'));
  expect(listed.map(({ name }) => name)).toEqual(expect.arrayContaining(['auto', 'nlm', 'bm3d']));
  const help = (await cli('--method nlm --help')).stdout;
  for (const flag of listed.find(({ name }) => name === 'nlm').flags) expect(help).toContain(flag);
  expect(help).not.toContain('--group-size');
});

// Y4M and --temporal on the command line.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readRaster, writeRaster } from '../../src/node/index.js';
import { BIN, commandIn, mainIn } from '../support/cli.js';
import { temporaryFolder } from '../support/folder.js';
import { noisyScene, rmsDifference, scene } from '../support/rasters.js';

const path = temporaryFolder();
const [cli, main] = [commandIn(path()), mainIn(path())];

const PLANES = [[65, 49], ...Array(2).fill([33, 25])].map(([width, height]) => ({ width, height, Type: Uint8Array }));
const HEADER = Buffer.from('YUV4MPEG2 W65 H49 F25:1 Ip A1:1 C420jpeg XCOLORRANGE=FULL\n');
const frameOf = (make) => Buffer.concat([Buffer.from('FRAME\n'), ...PLANES.map((shape, at) => make(shape, at).data)]);
const clean = frameOf(scene);
const frames = [0, 1, 2, 3, 4].map((t) => frameOf((shape, at) => noisyScene(shape, 12, 3 * t + at)));
const movie = Buffer.concat([HEADER, ...frames]);

test('Y4M streams from standard input to standard output, a frame at a time', async () => {
  const child = spawn(process.execPath, [BIN, '-', '-o', '-', '--temporal', '--backend', 'cpu'], {
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  let output = Buffer.alloc(0);
  child.stdout.on('data', (chunk) => (output = Buffer.concat([output, chunk])));
  child.stdin.write(HEADER);
  for (const [t, frame] of frames.entries()) {
    child.stdin.write(frame);
    await expect.poll(() => output.length, { timeout: 60_000 }).toBe(HEADER.length + (t + 1) * frame.length);
  }
  child.stdin.end();
  expect(await once(child, 'close')).toEqual([0, null]);
  expect(output.subarray(0, HEADER.length)).toEqual(HEADER);
  const errorAt = (t) =>
    rmsDifference(output.subarray(HEADER.length + t * clean.length).subarray(0, clean.length), clean);
  expect(errorAt(0)).toBeLessThan(9);
  expect(errorAt(4)).toBeLessThan(0.8 * errorAt(0));
});

test('without --temporal each plane goes through the method, and sigma 0 changes nothing', () => {
  writeFileSync(path('clip.Y4M'), movie);
  expect(cli('clip.Y4M -o nlm.y4m --method nlm --backend cpu').status).toBe(0);
  expect(rmsDifference(readFileSync(path('nlm.y4m')).subarray(-clean.length), clean)).toBeLessThan(7);
  const deep = Buffer.concat([
    Buffer.from('YUV4MPEG2 W2 H1 C444p10\nFRAME\n'),
    Buffer.from([1, 2, 255, 3, 0, 0, 9, 1, 8, 2, 7, 3]),
  ]);
  for (const input of [movie, deep])
    expect(cli('- -o - --temporal --sigma 0 --backend cpu', { input, encoding: 'buffer' }).stdout).toEqual(input);
});

test('--temporal takes pictures as consecutive frames', async () => {
  const shape = { width: 64, height: 48, channels: 3, Type: Uint8Array };
  for (const t of [0, 1, 2, 3]) await writeRaster(path(`${t}.png`), noisyScene(shape, 15, t));
  const { stdout } = await main('0.png 1.png 2.png 3.png -o frames --temporal --json');
  expect(JSON.parse(stdout.split('\n')[3])).toMatchObject({ method: 'temporal', sigma: expect.closeTo(15, -0.7) });
  const errorAt = async (t) => rmsDifference(await readRaster(path(`frames/${t}.png`)), scene(shape));
  expect(await errorAt(3)).toBeLessThan(0.8 * (await errorAt(0)));
});

test.each([
  [movie.subarray(0, -9), /middle of frame 5/],
  [HEADER, /no frames/],
  [Buffer.from('RIFF....AVI \n'), /not Y4M/],
  [Buffer.from('YUV4MPEG2 W99999 H99999\n'), /width and a height/],
  [Buffer.from('YUV4MPEG2 W8 H8 C410\n'), /410/],
])('a bad stream %# is refused, and leaves no file', (input, message) => {
  expect(cli('- -o refused.y4m --sigma 0 --backend cpu', { input })).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(message),
  });
  expect(readdirSync(path()).filter((name) => /refused|part/.test(name))).toEqual([]);
});

test.each(['--temporal --backend cpu', '--method nlm --backend cpu'])(
  'interlaced Y4M is filtered by fields with %s',
  (flags) => {
    // Each field is flat, but for chroma's 3 rows there are 6 of luma.
    const rows = (width, height) =>
      Array.from({ length: width * height }, (_, at) => 100 + 8 * (Math.floor(at / width) % 2));
    const frame = Buffer.from([...Buffer.from('FRAME\n'), ...rows(16, 6), ...rows(8, 3), ...rows(8, 3)]);
    const [woven, whole] = ['It', 'Ip'].map((scan) => {
      const input = Buffer.concat([Buffer.from(`YUV4MPEG2 W16 H6 ${scan}\n`), frame, frame]);
      const { stdout } = cli(`- -o - --sigma 20 ${flags}`, { input, encoding: 'buffer' });
      return rmsDifference(stdout.subarray(-frame.length), frame);
    });
    expect([woven, whole > 1]).toEqual([0, true]);
  },
);

test('a named pipe is opened only once', () => {
  writeFileSync(path('sent'), movie);
  const command =
    'mkfifo live.y4m; cat sent > live.y4m & exec "$0" "$1" live.y4m -o - --sigma 0 --method nlm --backend cpu';
  const { stdout } = spawnSync('sh', ['-c', command, process.execPath, BIN], { cwd: path(), timeout: 100_000 });
  expect(stdout.equals(movie)).toBe(true);
});

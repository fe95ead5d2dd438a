// MP4, MOV, MKV and WebM on the command line, made and checked with ffmpeg.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { writeRaster } from '../../src/node/index.js';
import { BIN, commandIn, mainIn } from '../support/cli.js';
import { temporaryFolder } from '../support/folder.js';
import { AS_IS, ffmpegIn, passing, PATTERN, TONE } from '../support/movies.js';
import { noisyScene, rmsDifference, scene } from '../support/rasters.js';

const path = temporaryFolder();
const cli = mainIn(path());
const pass = passing(cli);
const { ffmpeg, inspect, frames, samples } = ffmpegIn(path());

const shape = { width: 64, height: 48, channels: 3, Type: Uint8Array };
writeFileSync(path('noisy.rgb'), Buffer.concat([0, 1, 2, 3, 4].map((t) => noisyScene(shape, 15, t).data)));
await writeRaster(path('cover.png'), scene(shape));
writeFileSync(path('words.srt'), '1\n00:00:00,100 --> 00:00:00,400\nHello\n');
writeFileSync(path('about.txt'), ';FFMETADATA1\ntitle=A walk\n[CHAPTER]\nTIMEBASE=1/10\nSTART=0\nEND=5\ntitle=One\n');
ffmpeg(`${PATTERN} plain.mp4`);

test('it is temporal by default, and a method or --no-temporal takes each frame by itself', async () => {
  ffmpeg('-f rawvideo -pix_fmt rgb24 -s 64x48 -i noisy.rgb -c ffv1 noisy.mkv');
  const clean = scene(shape).data;
  const errorsWith = async (flags, method) => {
    const { stdout, stderr } = await cli(`noisy.mkv -o calm.mkv --json${flags}`);
    expect(JSON.parse(stdout).method, stderr).toBe(method);
    const result = samples('-i calm.mkv', 'rgb24');
    return [0, 4].map((t) => rmsDifference(result.subarray(t * clean.length, (t + 1) * clean.length), clean));
  };
  const [first, last] = await errorsWith('', 'temporal');
  expect(last).toBeLessThan(0.8 * Math.min(first, 10));
  for (const error of await errorsWith(' --method nlm --backend cpu', 'nlm')) expect(error).toBeLessThan(8);
  expect((await cli('plain.mp4 -o each.mp4 --no-temporal --sigma 0 --backend cpu')).stdout).toMatch(/: auto,/);
});

test('an MP4 keeps its sound, subtitles, chapters, cover, tags, rotation, aspect and uneven times', async () => {
  const times = 'settb=1/90000,setpts=18000+N*N*1501+N*3003,setsar=4/3';
  ffmpeg(`${PATTERN} -vf ${times} -vsync passthrough -enc_time_base 1/90000 -copyts uneven.mp4`);
  ffmpeg(`-copyts -i uneven.mp4 ${TONE} -i words.srt -i about.txt -i cover.png -map 1 -map 0 -map 2 -map 4
    -map_metadata 3 -c:v copy -c:s mov_text -disposition:v:1 attached_pic -metadata:s:a language=fra
    -metadata creation_time=2020-01-02T03:04:05Z full.mp4`);
  // A mirror as well as a turn, in the header of the second track.
  const bytes = readFileSync(path('full.mp4'));
  const matrix = bytes.indexOf('tkhd', bytes.indexOf('tkhd') + 4) + 44;
  [0, 65536, 0, 65536, 0].forEach((value, at) => bytes.writeInt32BE(value, matrix + 4 * at));
  writeFileSync(path('full.mp4'), bytes);
  expect(await pass('full.mp4', 'kept.mp4')).toBe('');
  const [before, after] = ['full.mp4', 'kept.mp4'].map(inspect);
  const [sound, video, words] = before.streams;
  expect(video.times[0]).toBeGreaterThan(0.1);
  expect(video.side_data_list).toHaveLength(1);
  expect(after.streams.slice(0, 3)).toMatchObject([
    { codec_name: 'h264', times: video.times, sample_aspect_ratio: '4:3', side_data_list: video.side_data_list },
    { hashes: sound.hashes, times: sound.times, tags: { language: 'fra' } },
    { hashes: words.hashes, times: words.times },
  ]);
  expect(frames('kept.mp4')).toHaveLength(6);
  expect(after.streams.map(({ codec_name }) => codec_name).slice(3)).toEqual(['bin_data', 'png']);
  expect(after.chapters).toMatchObject([{ tags: { title: 'One' } }]);
  expect(after.format.tags).toMatchObject({ title: 'A walk', creation_time: '2020-01-02T03:04:05.000000Z' });

  expect(await pass('full.mp4', 'turned.mkv')).toMatch(/turned upright.*mov_text.*converted with ass\.\n$/s);
  const { streams } = inspect('turned.mkv');
  expect(streams).toMatchObject([
    { width: 48, height: 64, sample_aspect_ratio: '3:4' },
    { hashes: sound.hashes },
    { codec_name: 'ass' },
    { disposition: { attached_pic: 1 } },
  ]);
  expect(streams[0].times.map((time) => time - streams[1].times[0])).toEqual(
    video.times.map((time) => expect.closeTo(time - sound.times[0], 2)),
  );
});

test.each([
  ['list.mp4 -o no.mp4', /could not read it as MP4/],
  ['sound.mp4 -o no.mp4', /no video in it/],
  ['absent.mp4 -o no.mp4', /Cannot read absent.mp4/],
  ['plain.mp4 -o no.png', /only be written to a file that ends in/],
  ['cover.png -o no.mp4', /Only MP4, MOV/],
  ['plain.mp4 -o no.mp4 --method nlm --guide cover.png --backend cpu', /guide/],
])('%s is refused, and leaves no file', async (line, message) => {
  writeFileSync(path('list.mp4'), "ffconcat version 1.0\nfile 'plain.mp4'\n");
  if (line.startsWith('sound')) ffmpeg(`${TONE} sound.mp4`);
  expect(await cli(line)).toMatchObject({ status: expect.toBeOneOf([1, 2]), stderr: expect.stringMatching(message) });
  expect(readdirSync(path()).filter((name) => /^no\.|\.part$/.test(name))).toEqual([]);
});

test("with no ffmpeg, it says how to get one, and a folder's pictures are still done", () => {
  mkdirSync(path('mixed'));
  for (const name of ['plain.mp4', 'cover.png']) copyFileSync(path(name), path('mixed', name));
  const bare = (line) => commandIn(path())(`${line} ${AS_IS}`, { env: { PATH: path('mixed') } });
  expect(bare('plain.mp4 -o no.mp4')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/not on PATH. Install/),
  });
  expect(bare('mixed -o some')).toMatchObject({ status: 0, stderr: expect.stringMatching(/need ffmpeg.*plain.mp4/) });
});

test('Ctrl-C spares the old output, and leaves nothing else', async () => {
  ffmpeg('-stream_loop 3000 -i plain.mp4 -c copy long.mp4');
  mkdirSync(path('stopped'));
  writeFileSync(path('stopped/old.mp4'), 'old');
  const args = 'long.mp4 -o stopped/old.mp4 --method nlm --sigma 9 --backend cpu'.split(' ');
  const child = spawn(process.execPath, [BIN, ...args], {
    cwd: path(),
    env: { ...process.env, TMPDIR: path('stopped') },
  });
  await expect.poll(() => readdirSync(path('stopped')).join(), { timeout: 100_000 }).toContain('.part');
  child.kill('SIGINT');
  expect(await once(child, 'close')).toEqual([130, null]);
  expect([readdirSync(path('stopped')), readFileSync(path('stopped/old.mp4'), 'utf8')]).toEqual([['old.mp4'], 'old']);
});

// A video file to a video file, in Chromium and Firefox. ffmpeg makes the inputs and judges the results.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { BROWSERS } from '../support/browser.js';
import { remembering } from '../support/engines.js';
import { temporaryFolder } from '../support/folder.js';
import { openApp } from '../support/page.js';

const path = temporaryFolder();
const run = (tool, line) => execFileSync(tool, `-v error ${line}`.split(' '), { cwd: path(), maxBuffer: 1e8 });
const ffmpeg = (line) => run('ffmpeg', `-y ${line}`);
const probe = (name, what) => JSON.parse(run('ffprobe', `-of json ${what} ${name}`));
const streamsOf = (name) => probe(name, '-show_streams').streams;
const timesOf = (name, kind) =>
  probe(name, `-select_streams ${kind} -show_entries packet=pts_time`)
    .packets.map(({ pts_time }) => Number(pts_time))
    .sort((a, b) => a - b);
const soundOf = (name) => `${ffmpeg(`-i ${name} -map 0:a -c copy -f streamhash -`)}`;
const pixelsOf = (name, decoder = '') =>
  ffmpeg(`${decoder}-i ${name} -an -vsync passthrough -f rawvideo -pix_fmt rgba -`);
const rms = (a, b) => Math.sqrt(a.reduce((total, value, at) => total + (value - b[at]) ** 2, 0) / a.length);
const near = (values, digits) => values.map((value) => expect.closeTo(value, digits));

const RAMP = 'color=s=96x64:r=10:d=1,format=gbrp,geq=r=40+1.8*X:g=200-2.4*Y:b=60+X+Y';
const BT709 = '-color_primaries bt709 -color_trc bt709 -colorspace bt709';
const H264 = `-c:v libx264 -crf 4 ${BT709}`;
const TONE = '-f lavfi -i sine=d=1:r=48000';

beforeAll(() => {
  writeFileSync(path('words.srt'), '1\n00:00:00,000 --> 00:00:00,900\nHello\n');
  ffmpeg(`-f lavfi -i ${RAMP},scale=out_color_matrix=bt709,format=yuv420p ${H264} clean.mp4`);
  ffmpeg(`-i clean.mp4 ${TONE} -vf noise=c0s=20:c0f=t ${H264} -c:a aac -metadata title=Ramp noisy.mp4`);
  ffmpeg(`-i noisy.mp4 -c:v libvpx-vp9 -crf 4 -b:v 0 ${BT709} -c:a libopus noisy.webm`);
  ffmpeg(`-i noisy.mp4 -c:v copy -c:a pcm_s16le noisy.mov`);
  ffmpeg(`-i noisy.mp4 -c copy noisy.mkv`);
});

describe.each(BROWSERS)('in %s', async (browser, launch) => {
  const page = await openApp(
    path(browser),
    `import { denoiseVideoFile } from 'webgpu-denoise/video';
    window.denoiseVideoFile = denoiseVideoFile;
    window.device = navigator.gpu.requestAdapter().then((adapter) => adapter.requestDevice()).then(${remembering});`,
    launch,
  );

  /** Writes the result beside the source, and returns its name with what the call reported. */
  async function convert(name, { abortAt, ...options } = {}) {
    const { bytes, ...outcome } = await page.evaluate(
      async (bytes, options, abortAt) => {
        const [progress, controller] = [[], new AbortController()];
        const onProgress = (done) => progress.push(done) === abortAt && controller.abort(new Error('Enough.'));
        const settings = { ...options, device: await window.device, onProgress, signal: controller.signal };
        try {
          const { file, warnings } = await window.denoiseVideoFile(new Blob([Uint8Array.from(bytes)]), settings);
          return { bytes: [...new Uint8Array(await file.arrayBuffer())], type: file.type, warnings, progress };
        } catch ({ code = null, message }) {
          return { code, message, progress };
        }
      },
      [...readFileSync(path(name))],
      options,
      abortAt ?? 0,
    );
    if (bytes) writeFileSync(path(`out-${name}`), Uint8Array.from(bytes));
    return { ...outcome, result: `out-${name}` };
  }

  test.each([
    ['mp4', 'video/mp4'],
    ['webm', 'video/webm'],
    ['mov', 'video/quicktime'],
    ['mkv', 'video/x-matroska'],
  ])('an %s file comes back cleaner, with its sound, times and title', async (extension, type) => {
    const name = `noisy.${extension}`;
    const { result, progress, ...outcome } = await convert(name);
    expect(outcome).toEqual({ type, warnings: [] });
    const clean = pixelsOf('clean.mp4');
    expect(rms(pixelsOf(result), clean)).toBeLessThan(rms(pixelsOf(name), clean) / 2);
    expect(soundOf(result)).toBe(soundOf(name));
    for (const kind of ['v', 'a']) expect(timesOf(result, kind)).toEqual(near(timesOf(name, kind), 2.5));
    expect(streamsOf(result)[0].codec_name).toBe(streamsOf(name)[0].codec_name);
    expect(Object.values(probe(result, '-show_format').format.tags)).toContain('Ramp');
    expect(progress).toEqual(progress.toSorted((a, b) => a - b));
    expect([progress[0], progress.length > 10, progress.at(-1)]).toEqual([0, true, 1]);
  });

  test.each([
    ['BT.709', `scale=out_color_matrix=bt709,format=yuv420p ${H264}`],
    ['a file with no tags', 'format=yuv420p -crf 4'],
    ['BT.601', 'format=yuv420p -crf 4 -color_primaries smpte170m -color_trc smpte170m -colorspace smpte170m'],
  ])('colours in %s do not move', async (tags, encoding) => {
    ffmpeg(`-f lavfi -i ${RAMP},${encoding} colours.mp4`);
    const { result } = await convert('colours.mp4', { strength: 0 });
    // Firefox plays H.264 that has no tags as BT.709 at any size, and the result is what it plays.
    const reading = browser === 'Firefox' && /no tags/.test(tags) ? '-colorspace bt709 ' : '';
    expect(rms(pixelsOf(result), pixelsOf('colours.mp4', reading))).toBeLessThan(3);
  });

  test('rotation, the shape of pixels and a variable frame rate are kept', async () => {
    ffmpeg(
      `-i noisy.mp4 -vf setsar=4/3,setpts=N*N/100/TB+N/20/TB -vsync vfr -enc_time_base 1/1000 ${H264} -c:a copy uneven.mp4`,
    );
    // ffmpeg's flag for rotation depends on its version, so the track's matrix is written here.
    const bytes = readFileSync(path('uneven.mp4'));
    [0, 1, 0, -1, 0].forEach((value, at) =>
      bytes.writeInt32BE(value << 16, bytes.lastIndexOf('tkhd', bytes.lastIndexOf('vide')) + 44 + 4 * at),
    );
    writeFileSync(path('turned.mp4'), bytes);
    const { result, warnings } = await convert('turned.mp4');
    expect(warnings).toEqual([]);
    const kept = { width: 96, height: 64, sample_aspect_ratio: '4:3', side_data_list: [{ rotation: -90 }] };
    for (const name of ['turned.mp4', result]) expect(streamsOf(name)[0]).toMatchObject(kept);
    expect(timesOf(result, 'v')).toEqual(near(timesOf('turned.mp4', 'v'), 2.5));
    expect(rms(pixelsOf(result), pixelsOf('turned.mp4'))).toBeLessThan(15);
  });

  test('transparency is kept', async () => {
    ffmpeg(
      `-f lavfi -i ${RAMP},format=gbrap,geq=r=r(X\\,Y):g=g(X\\,Y):b=b(X\\,Y):a=64+2*X,format=yuva420p -c:v libvpx-vp9 -crf 4 -b:v 0 -colorspace smpte170m glass.webm`,
    );
    const { result, warnings } = await convert('glass.webm');
    const [after, before] = [result, 'glass.webm'].map((name) => pixelsOf(name, '-c:v libvpx-vp9 '));
    expect(warnings).toEqual(browser === 'Firefox' ? [expect.stringMatching(/transparency inexactly/)] : []);
    // Firefox stretches alpha from 16-235 as it decodes.
    const stretched = Uint8ClampedArray.from(before, (value, at) =>
      at % 4 === 3 ? ((value - 16) * 255) / 219 : value,
    );
    expect(rms(after, browser === 'Firefox' ? stretched : before)).toBeLessThan(4);
  });

  test.each([
    ['mp4', 'mov_text'],
    ['mkv', 'srt'],
  ])('every sound track of an %s file is kept, and its subtitles are reported', async (extension, subtitles) => {
    const name = `tracks.${extension}`;
    ffmpeg(
      `-i noisy.mp4 -i words.srt -map 0 -map 0:a -map 1 -c copy -c:s ${subtitles} -metadata:s:a:1 language=fin ${name}`,
    );
    const { result, warnings } = await convert(name);
    expect(warnings).toEqual([expect.stringMatching(/Track 4 \(subtitles\)/)]);
    expect(soundOf(result)).toBe(soundOf(name));
    expect(streamsOf(result)[2].tags.language).toBe('fin');
  });

  test('sound that cannot be copied is reported', async () => {
    ffmpeg('-i noisy.mp4 -c:v copy -c:a wmav2 -b:a 64k odd.mkv');
    expect((await convert('odd.mkv')).warnings).toEqual([expect.stringMatching(/Track 2 \(sound\)/)]);
  });

  test.each(['smpte2084', 'arib-std-b67'])('HDR (%s) is tone-mapped with a warning, or refused', async (transfer) => {
    const tags = `-color_primaries bt2020 -color_trc ${transfer} -colorspace bt2020nc`;
    ffmpeg(
      `-f lavfi -i color=s=96x64:r=10:d=0.3,format=yuv420p10le,geq=lum=64+X*876/95:cb=512:cr=512 -c:v libvpx-vp9 -lossless 1 ${tags} hdr.webm`,
    );
    const { result, warnings, code } = await convert('hdr.webm', { strength: 0 });
    if (browser === 'Firefox') return expect(code).toBe('unsupported');
    expect(warnings).toEqual([expect.stringMatching(/HDR video became 8-bit SDR/)]);
    const [{ pix_fmt, color_transfer }] = streamsOf(result);
    expect(pix_fmt).toBe('yuv420p');
    expect(color_transfer).not.toBe(transfer);
    // A quarter of the way up either curve is a deep shadow, and the top is white.
    const pixels = pixelsOf(result);
    expect(pixels[4 * 24]).toBeLessThan(55);
    expect(pixels[4 * 95]).toBeGreaterThan(235);
  });

  test('an odd size is kept, and a change of size is fitted to it', async () => {
    for (const [name, size] of [
      ['first', '51:37'],
      ['second', '102:74'],
    ])
      ffmpeg(`-i clean.mp4 -t 0.3 -s ${size} -c:v libvpx-vp9 -crf 4 -b:v 0 ${BT709} ${name}.webm`);
    writeFileSync(path('parts.txt'), 'file first.webm\nfile second.webm\n');
    ffmpeg('-f concat -i parts.txt -c copy sizes.webm');
    const { result, warnings, message } = await convert('sizes.webm', { strength: 0, bitrate: 500_000 });
    expect(warnings, message).toEqual([expect.stringMatching(/changes its size/)]);
    expect(streamsOf(result)[0]).toMatchObject({ width: 51, height: 37 });
    const first = pixelsOf('first.webm');
    expect(rms(pixelsOf(result), Buffer.concat([first, first]))).toBeLessThan(6);
  });

  test('an abort stops it at once, with the reason', async () => {
    const { message, progress } = await convert('noisy.mp4', { abortAt: 4 });
    expect([message, progress.length]).toEqual(['Enough.', 4]);
  });

  test('a file that is cut short says so', async () => {
    ffmpeg('-i noisy.mp4 -c copy -movflags faststart whole.mp4');
    for (const name of ['whole.mp4', 'noisy.webm']) {
      const bytes = readFileSync(path(name));
      writeFileSync(path(`cut-${name}`), bytes.subarray(0, bytes.length / 2));
      const { warnings, message } = await convert(`cut-${name}`);
      expect(message ?? warnings.join()).toMatch(/cut short|damaged/);
    }
  });

  test('refuses what it cannot convert', async () => {
    ffmpeg('-i noisy.mp4 -vn -c copy sound.mp4');
    ffmpeg('-i noisy.mp4 -c:v ffv1 -an archive.mkv');
    const refusal = (code, pattern) => ({ code, message: expect.stringMatching(pattern) });
    expect(await convert('words.srt')).toMatchObject(refusal('unsupported', /not an MP4/));
    expect(await convert('sound.mp4')).toMatchObject(refusal('invalid-input', /no video track/));
    expect(await convert('archive.mkv')).toMatchObject(refusal('unsupported', /cannot decode/));
    expect(await convert('noisy.mp4', { bitrate: 'high' })).toMatchObject(refusal('invalid-option', /bitrate/));
  });
});

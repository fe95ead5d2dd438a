// Video of each pixel format, codec and container, made and checked with ffmpeg.
import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { mainIn } from '../support/cli.js';
import { temporaryFolder } from '../support/folder.js';
import { AS_IS, ffmpegIn, passing, PATTERN, TONE } from '../support/movies.js';

const path = temporaryFolder();
const cli = mainIn(path());
const pass = passing(cli);
const { ffmpeg, inspect, frames, samples } = ffmpegIn(path());

writeFileSync(path('words.srt'), '1\n00:00:00,100 --> 00:00:00,400\nHello\n');
writeFileSync(path('about.txt'), 'A walk');
ffmpeg(`${PATTERN} plain.mp4 -frames 1 cover.png`);

test('what a new container cannot take is converted, or named', async () => {
  ffmpeg(`${PATTERN} ${TONE} -i words.srt -map 0 -map 1 -map 2 -c:a libvorbis -c:s srt -metadata:s:a mood=calm -metadata crew=two
    -attach about.txt -metadata:s:t mimetype=text/plain rich.mkv`);
  expect(await pass('rich.mkv', 'same.mkv')).toBe('');
  const codecsOf = (name) => inspect(name).streams.map(({ codec_name, tags }) => codec_name ?? tags.filename);
  expect(codecsOf('same.mkv')).toEqual(['h264', 'vorbis', 'subrip', 'about.txt']);
  expect(await pass('rich.mkv', 'other.mp4')).toMatch(
    /vorbis.*with aac.*subrip.*with mov_text.*about.txt.*left out.*not keep: the tag MOOD of track 1\./s,
  );
  expect(codecsOf('other.mp4')).toEqual(['h264', 'aac', 'mov_text']);
  expect(inspect('other.mp4').format.tags.CREW).toBe('two');
  expect(await pass('rich.mkv', 'other.webm')).toMatch(/about.txt.*left out/);
  expect(codecsOf('other.webm')).toEqual(['vp9', 'vorbis', 'webvtt']);
});

test.each([
  ['full-range.mp4', 'yuvj420p', ''],
  ['odd.mkv', 'yuva420p10le', '-s 33x21 -c ffv1'],
  ['grey.mkv', 'gray16le', '-c ffv1'],
  ['alpha.mov', 'rgba', '-c png'],
  ['alpha.webm', 'yuva420p', '-c libvpx-vp9'],
])('%s comes back with the same %s samples at quality 100', async (name, format, options) => {
  ffmpeg(`${PATTERN} -vf format=yuva444p,geq=lum(X\\,Y):cb(X\\,Y):cr(X\\,Y):X*4 -pix_fmt ${format} ${options} ${name}`);
  expect(await pass(name, `same-${name}`, '--output-quality 100')).toBe('');
  const decoder = name.endsWith('webm') ? options : '';
  const [before, after] = [name, `same-${name}`].map((each) => samples(`${decoder} -i ${each}`, format));
  expect(after.equals(before)).toBe(true);
});

test('alpha that MP4 cannot hold is named, and RGB keeps its colours as YUV', async () => {
  ffmpeg('-f lavfi -i color=0x20c040:size=32x32:duration=0.1,format=argb -c qtrle green.mov');
  expect(await pass('green.mov', 'green.mp4')).toMatch(/not keep: alpha\./);
  await pass('green.mov', 'green.webm');
  for (const name of ['green.mp4', 'green.webm'])
    expect([...samples(`-i ${name}`, 'rgb24').subarray(0, 3)]).toEqual(
      [32, 192, 64].map((each) => expect.closeTo(each, -0.8)),
    );
});

test('HDR keeps its codec, depth, colour tags and mastering display', async () => {
  const display = 'master-display=G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,50)';
  ffmpeg(`${PATTERN} -s 64x64 -pix_fmt yuv420p10le -color_primaries bt2020 -color_trc smpte2084 -colorspace bt2020nc
    -c libx265 -x265-params ${display}:max-cll=900,300 -timecode 01:02:03:14 -r 25 hdr.mov`);
  expect(await pass('hdr.mov', 'hdr.mp4')).toBe('');
  const [[before], [after]] = ['hdr.mov', 'hdr.mp4'].map(frames);
  const tags = { color_primaries: 'bt2020', color_transfer: 'smpte2084', color_space: 'bt2020nc' };
  expect(after).toMatchObject({ pix_fmt: 'yuv420p10le', ...tags });
  expect(after.side_data_list).toEqual(before.side_data_list);
  expect(inspect('hdr.mp4').streams[0]).toMatchObject({ codec_tag_string: 'hvc1', tags: { timecode: '01:02:03:14' } });
  expect(await pass('hdr.mov', 'hdr.webm')).toMatch(/not keep: Mastering display metadata; Content light/);
});

test('an interlaced file is filtered by fields, and stays interlaced', async () => {
  // The fields differ by less than the noise that is stated, so a filter of whole frames would blend them.
  ffmpeg(`${PATTERN} -vf geq=100+8*mod(Y\\,2):128:128,setfield=bff -flags +ildct -qp 0 fields.mp4`);
  const { status, stderr } = await cli('fields.mp4 -o woven.mp4 --sigma 20 --output-quality 100');
  expect(status, stderr).toBe(0);
  expect(frames('woven.mp4')[5]).toMatchObject({ interlaced_frame: 1, top_field_first: 0 });
  expect(samples('-i woven.mp4', 'yuv420p').equals(samples('-i fields.mp4', 'yuv420p'))).toBe(true);
});

test('a folder has its videos denoised too, whatever their names, at --output-quality', async () => {
  mkdirSync(path('trip'));
  const names = ['-y.mp4', 'concat:a|b %d.MOV', 'unnamed'];
  for (const name of names) copyFileSync(path('plain.mp4'), path('trip', name));
  copyFileSync(path('cover.png'), path('trip/still.png'));
  await pass('trip', 'album', '--format jpg --output-quality 20');
  expect(readdirSync(path('album')).sort()).toEqual([...names, 'still.jpg'].sort());
  const inTrip = await mainIn(path('trip'))(['-o', 'pipe:1.mp4', ...AS_IS.split(' '), '--', '-y.mp4']);
  expect(inTrip).toMatchObject({ status: 0, stderr: '' });
  const [poor, good] = ['album/unnamed', path('trip/pipe:1.mp4')].map((name) => inspect(name).streams[0].bit_rate);
  expect(poor / good).toBeLessThan(0.6);
});

test('damage and changes of size are reported', async () => {
  ffmpeg(`${PATTERN} -c ffv1 whole.mkv`);
  writeFileSync(path('cut.mkv'), readFileSync(path('whole.mkv')).subarray(0, -1500));
  expect(await pass('cut.mkv', 'rest.mkv')).toMatch(/damaged, so frames may be missing/);
  const parts = ['64x48', '32x24'].map((size) => ffmpeg(`${PATTERN} -s ${size} -f mjpeg -`));
  writeFileSync(path('two.mjpeg'), Buffer.concat(parts));
  ffmpeg('-i two.mjpeg -c copy two.mkv');
  expect(await pass('two.mkv', 'one.mkv')).toMatch(/change size.*64x48/);
});

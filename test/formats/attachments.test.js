// What a file holds besides its picture is kept, or named in a warning.
import { crc32 } from 'node:zlib';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { encodeRaster, readRaster } from '../../src/node/index.js';
import { expectRefusal } from '../support/engines.js';
import { noisyScene } from '../support/rasters.js';
import { bytesOf, jpegSegment, niftiFile, npyFile, ramp, withGainMap, xmpSegment } from './samples.js';

const { data, ...raw } = noisyScene({ width: 24, height: 16, channels: 3, Type: Uint8Array });
const [jpeg, png, webp] = await Promise.all(
  ['jpeg', 'png', 'webp'].map((name) => sharp(data, { raw })[name]().toBuffer()),
);
const withSegments = (...segments) => Buffer.concat([jpeg.subarray(0, 2), ...segments, jpeg.subarray(2)]);

async function copy(file, format) {
  const read = await readRaster(file);
  const { bytes, warnings } = await encodeRaster(format ?? read.metadata.format, read, { metadata: read.metadata });
  return { read, bytes: Buffer.from(bytes), warnings };
}

test('a gain map is kept, and the index still finds it', async () => {
  const map = await sharp(jpeg).resize(6).greyscale().jpeg().toBuffer();
  const { read, bytes, warnings } = await copy(withGainMap(jpeg, map));
  expect([read.data, warnings]).toEqual([(await readRaster(jpeg)).data, []]);
  const index = bytes.indexOf('MPF\0') + 4;
  const [size, offset] = [30, 50].map((at) => bytes.readUInt32BE(index + at));
  expect([bytes.subarray(size), bytes.subarray(index + offset)]).toEqual([map, map]);
  expect(bytes.includes('Item:Semantic="GainMap"')).toBe(true);

  const converted = await copy(withGainMap(jpeg, map), 'png');
  expect(converted.warnings).toEqual([expect.stringMatching(/no place for the HDR gain map/)]);
  expect(converted.bytes.toString('latin1').match(/hdrgm:|Container:|Dawn/g)).toEqual(['Dawn']);
});

test("a motion photo's clip is kept, or else named and no longer pointed at", async () => {
  const clip = Buffer.from('\0\0\0\x10ftypmp42 \xff\xd9 a clip', 'latin1');
  const xmp = xmpSegment(`<rdf:Description GCamera:MicroVideo="1" GCamera:MicroVideoOffset="${clip.length}"/>`);
  const file = Buffer.concat([withSegments(xmp), clip]);
  const [same, other] = [await copy(file), await copy(file, 'webp')];
  expect([same.bytes.subarray(-clip.length), same.bytes.includes(xmp), same.warnings]).toEqual([clip, true, []]);
  expect([other.bytes.includes('MicroVideo'), other.warnings.join()]).toEqual([false, expect.stringMatching(/clip/)]);
});

test("a JPEG's unknown segments are kept, but not a signature of its old pixels", async () => {
  const [own, signed] = [jpegSegment(0xe5, 'maker notes \xff\xd9'), jpegSegment(0xeb, 'JP c2pa')];
  const { bytes, warnings } = await copy(withSegments(own, signed));
  expect([bytes.includes(own), bytes.includes(signed), warnings.join()]).toEqual([
    true,
    false,
    expect.stringMatching(/C2PA/),
  ]);
});

test("a PNG's unknown chunks are kept if they are safe to copy, and named if not", async () => {
  const chunk = (body) =>
    Buffer.concat(
      [body.length - 4, body, crc32(body)].map((each) =>
        each === body ? Buffer.from(body) : bytesOf(Uint32Array.of(each), true),
      ),
    );
  const [safe, unsafe, text] = ['prVt1', 'prVT2', 'tEXtTitle\0Dawn'].map(chunk);
  const file = Buffer.concat([png.subarray(0, 33), safe, unsafe, text, png.subarray(33)]);
  const { bytes, warnings } = await copy(file);
  expect([safe, unsafe, text].map((each) => bytes.includes(each))).toEqual([true, false, true]);
  expect(warnings).toEqual([expect.stringMatching(/left out: prVT/)]);
  expect((await copy(file, 'tif')).warnings[1]).toMatch(/no place for the PNG's text or the PNG's prVt chunk/);
});

test.each([
  ['PNG', png],
  ['WebP', webp],
  ['.npy', npyFile('|u1', '4,', ramp(Uint8Array, 4))],
  ['NIfTI', niftiFile([2, 2], ramp(Int16Array, 4))],
  ['Netpbm', Buffer.from('P5 2 1 255\nab')],
])('data after the end of a %s file is named, and padding is not', async (name, file) => {
  const warningsWith = async (rest) => (await copy(Buffer.concat([file, Buffer.from(rest)]))).warnings;
  expect(await warningsWith('more')).toEqual([expect.stringContaining(`${name} file has more data`)]);
  expect(await warningsWith('\0\0\n')).toEqual([]);
});

test('CIFTI is refused by name', async () => {
  const file = niftiFile([1, 1, 1, 1, 2, 2], ramp(Int16Array, 4));
  file.writeInt16LE(3002, 68);
  await expectRefusal(() => readRaster(file), 'unsupported', /CIFTI/);
});

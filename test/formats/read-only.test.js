// BMP, GIF and HEIC.
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { importOptional } from '../../src/node/codecs/optional.js';
import { encodeRaster, readRaster } from '../../src/node/index.js';
import { expectRefusal } from '../support/engines.js';
import { paint, rmsDifference } from '../support/rasters.js';
import { bmpFile, bytesOf, fixture } from './samples.js';

const GREYS = [0, 0, 0, 0, 9, 9, 9, 0, 200, 200, 200, 0];
test.each([
  ['24 bits from the bottom up', [1, 2, 24, 0], [], [3, 2, 1, 0, 6, 5, 4, 0], [4, 5, 6, 1, 2, 3]],
  ['32 bits from the top down', [1, -2, 32, 0], [], [3, 2, 1, 0, 6, 5, 4, 0], [1, 2, 3, 4, 5, 6]],
  ['alpha in its spare byte', [2, 1, 32, 0], [], [3, 2, 1, 0, 6, 5, 4, 99], [1, 2, 3, 0, 4, 5, 6, 99]],
  ['masks', [2, 1, 16, 3], bytesOf(Uint32Array.of(0xf800, 0x7e0, 0x1f)), [0, 0xf8, 0xff, 7], [255, 0, 0, 0, 255, 255]],
  ['a palette', [2, 1, 1, 0], [3, 2, 1, 0, 6, 5, 4, 0], [0x80, 0, 0, 0], [4, 5, 6, 1, 2, 3]],
  ['a grey palette', [3, 1, 4, 0], GREYS, [0x21, 0, 0, 0], [200, 9, 0]],
  ['runs of 8 bits', [3, 2, 8, 1], GREYS, [3, 1, 0, 0, 0, 3, 2, 0, 1, 0, 0, 1], [200, 0, 9, 9, 9, 9]],
  ['runs of 4 bits', [6, 1, 4, 2], GREYS, [0, 3, 0x22, 0x10, 3, 0x12, 0, 1], [200, 200, 9, 9, 200, 9]],
])('a BMP with %s is read', async (_, header, after, rows, expected) =>
  expect([...(await readRaster(bmpFile(header, after, rows))).data]).toEqual(expected),
);

test('a BMP that is cut short or too large is refused', async () => {
  await expectRefusal(() => readRaster(bmpFile([9, 9, 24, 0], [], [1, 2, 3])), 'invalid-input', /ends before/);
  await expectRefusal(() => readRaster(bmpFile([99999, 99999, 24, 0], [], [])), 'unsupported', /the limit/);
});

test('a still GIF is read, and an animation is refused', async () => {
  const { data, ...raw } = paint(
    { width: 4, height: 6, channels: 3, Type: Uint8Array },
    (x, y, c) => 255 * ((y > 2) ^ (x === c)),
  );
  expect((await readRaster(await sharp(data, { raw }).gif().toBuffer())).data).toEqual(data);
  const animation = await sharp(data, { raw: { ...raw, pageHeight: 3 } })
    .gif()
    .toBuffer();
  await expectRefusal(() => readRaster(animation), 'unsupported', /animated/);
});

test('HEIC is read, and not written', async () => {
  const truth = paint({ width: 45, height: 37, channels: 3, Type: Uint8Array }, (x, y, c) => 3 * x + 2 * y + 20 * c);
  const file = await readRaster(fixture('ramp.heic'));
  expect(rmsDifference(file, truth)).toBeLessThan(1.5);
  await expectRefusal(() => encodeRaster('heic', file), 'invalid-option', /'png'/);
  await expectRefusal(() => readRaster(fixture('ramp.heic').subarray(0, 200)), 'invalid-input', /HEIC file is damaged/);
});

test("a HEIC file's clip is named", async () => {
  const { metadata } = await readRaster(Buffer.concat([fixture('ramp.heic'), Buffer.from('\0\0\0\x10mpvda clip..')]));
  expect(metadata.warnings).toEqual([expect.stringMatching(/not a clip/)]);
});

test('a decoder that is not installed is named', () =>
  expectRefusal(
    () => importOptional('no-such-decoder', 'This'),
    'unsupported',
    /This needs the no-such-decoder package/,
  ));

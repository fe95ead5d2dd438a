import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { readRaster, writeRaster } from '../../src/node/index.js';
import { expectRefusal } from '../support/engines.js';
import { temporaryFolder } from '../support/folder.js';
import { paint, rmsDifference, scene } from '../support/rasters.js';

const path = temporaryFolder();
const red = () => sharp({ create: { width: 12, height: 8, channels: 3, background: '#c33' } });

async function copy(from, to) {
  const file = await readRaster(path(from));
  return writeRaster(path(to), file, { metadata: file.metadata });
}

test.each([
  ...['PNG', 'Tif'].flatMap((name) =>
    [1, 2, 3, 4].flatMap((channels) => [8, 16].map((bits) => [name, channels, bits])),
  ),
  ...['webp', 'avif'].flatMap((name) => [3, 4].map((channels) => [name, channels, 8])),
  ['pgm', 1, 16],
  ['ppm', 3, 8],
])('.%s keeps %i channels of %i bits exactly, colour under transparency included', async (name, channels, bits) => {
  const shape = { width: 9, height: 5, channels, alpha: channels % 2 === 0, Type: bits > 8 ? Uint16Array : Uint8Array };
  const image = paint(shape, (x, y, c) => (x * y * 7919 + c * y * 4099 + (c === 0) * x) % 65536);
  expect(await writeRaster(path(`image.${name}`), image)).toEqual({ warnings: [] });
  expect(await readRaster(path(`image.${name}`))).toMatchObject(image);
});

test.each([1, 3])('JPEG keeps %i channels closely', async (channels) => {
  const image = scene({ width: 40, height: 30, channels, Type: Uint8Array });
  await writeRaster(path('image.jpg'), image);
  expect(rmsDifference(await readRaster(path('image.jpg')), image)).toBeLessThan(2.5);
});

const TAGGED = ['png', 'jpg', 'webp', 'tif', 'avif'];
test.each(TAGGED.flatMap((from) => TAGGED.map((to) => [from, to])))(
  'profile, EXIF and orientation survive from %s to %s',
  async (from, to) => {
    const { data, ...raw } = paint(
      { width: 24, height: 16, channels: 3, Type: Uint8Array },
      (x, y, c) => [8 * x, 12 * y, 90][c],
    );
    await sharp(data, { raw })
      .withMetadata({ orientation: 6 })
      .withExifMerge({ IFD0: { Make: 'Acme' } })
      .withIccProfile('p3')
      .toFile(path(`tagged.${from}`));
    expect(await copy(`tagged.${from}`, `copy.${to}`)).toEqual({ warnings: [] });
    const files = [`tagged.${from}`, `copy.${to}`].map((name) => readFileSync(path(name)));
    const [before, after] = await Promise.all(
      files.map((file) => sharp(file).autoOrient().raw().toBuffer({ resolveWithObject: true })),
    );
    expect(after.info).toMatchObject({ width: 16, height: 24 });
    expect(rmsDifference(after, before)).toBeLessThan(3);
    expect((await sharp(files[1]).metadata()).icc).toEqual((await sharp(files[0]).metadata()).icc);
    // sharp leaves EXIF out of the TIFFs that it makes.
    expect(files[1].includes('Acme')).toBe(from !== 'tif');
  },
);

test.each([2, 3, 4, 5, 6, 7, 8])(
  'orientation %i goes into the pixels where there is no tag for it',
  async (orientation) => {
    const { data, ...raw } = paint(
      { width: 3, height: 2, channels: 3, Type: Uint8Array },
      (x, y, c) => 40 * x + 9 * y + c,
    );
    await sharp(data, { raw }).withMetadata({ orientation }).toFile(path('turned.png'));
    expect((await copy('turned.png', 'upright.npy')).warnings.join()).toMatch(/no place for .*EXIF.*turned upright/);
    const shown = await sharp(readFileSync(path('turned.png')))
      .autoOrient()
      .raw()
      .toBuffer({ resolveWithObject: true });
    expect(await readRaster(path('upright.npy'))).toMatchObject({
      width: shown.info.width,
      data: new Uint8Array(shown.data),
    });
  },
);

test('CMYK stays CMYK, or is refused', async () => {
  await red().toColourspace('cmyk').jpeg({ progressive: true }).toFile(path('print.jpg'));
  for (const name of ['again.jpg', 'again.tif']) {
    await copy('print.jpg', name);
    expect(await sharp(path(name)).metadata()).toMatchObject({ space: 'cmyk', channels: 4, hasAlpha: false });
    expect(rmsDifference(await readRaster(path(name)), await readRaster(path('print.jpg')))).toBeLessThan(1.5);
  }
  await expectRefusal(() => copy('print.jpg', 'refused.png'), 'unsupported', /CMYK/);
});

test('a 12-bit AVIF stays one', async () => {
  await red().toColourspace('rgb16').avif({ bitdepth: 12, lossless: true }).toFile(path('deep.avif'));
  await copy('deep.avif', 'deeper.avif');
  expect((await sharp(path('deeper.avif')).metadata()).bitsPerSample).toBe(12);
  expect((await readRaster(path('deeper.avif'))).data).toEqual((await readRaster(path('deep.avif'))).data);
});

test('formats are told by content', async () => {
  writeFileSync(path('liar.jpg'), await red().webp({ lossless: true }).toBuffer());
  expect((await readRaster(path('liar.jpg'))).data.subarray(0, 3)).toEqual(Uint8Array.of(204, 51, 51));
  writeFileSync(path('plain'), 'P2\n# a comment\n2 1\n1023\n7 1000\n');
  expect((await readRaster(path('plain'))).data).toEqual(Uint16Array.of(7, 1000));
});

test('bad files are refused by cause', async () => {
  const png = readFileSync('examples/astronaut.png');
  const vast = Buffer.from(png);
  for (const at of [16, 20]) vast.writeUInt32BE(100_000, at);
  vast.writeUInt32BE(crc32(vast.subarray(12, 29)), 29);
  await expectRefusal(() => readRaster(path('absent.png')), 'io', /no such file/);
  await expectRefusal(() => readRaster(7), 'invalid-input', /path/);
  for (const [bytes, code, message] of [
    ['', 'invalid-input', /empty/],
    ['Not found', 'unsupported', /PNG, JPEG/],
    [png.subarray(0, 9000), 'invalid-input', /damaged/],
    [(await sharp(png).jpeg().toBuffer()).subarray(0, 9000), 'invalid-input', /damaged/],
    [vast, 'unsupported', /10000000000 pixels; the limit/],
  ]) {
    writeFileSync(path('bad.png'), bytes);
    await expectRefusal(() => readRaster(path('bad.png')), code, message);
  }
});

test.each([
  ['refused.png', { Type: Float32Array }, /Float32Array/],
  ['refused.png', { Type: Uint8Array, channels: 4 }, /4 channels/],
  ['refused.png', { Type: Uint8Array, depth: 2 }, /volume/],
  ['refused.jpg', { Type: Uint16Array }, /16-bit/],
  ['refused.jpg', { Type: Uint8Array, channels: 4, alpha: true }, /alpha/],
  ['refused.webp', { Type: Uint8Array, channels: 3, width: 20000 }, /side over 16383/],
  ['refused.avif', { Type: Uint16Array, channels: 3 }, /16-bit/],
  ['refused.csv', {}, /images/],
  ['refused.nii', { channels: 2 }, /2 channel/],
  ['refused.bmp', { Type: Uint8Array }, /\.png/],
])('%s is not written from %o', async (name, kind, message) => {
  await expectRefusal(() => writeRaster(path(name), scene({ width: 4, height: 4, ...kind })), 'unsupported', message);
  expect(readdirSync(path()).filter((each) => /refused|part/.test(each))).toEqual([]);
});

// Files in memory, in Node and through the browsers' entry point.
import sharp from 'sharp';
import { expect, test } from 'vitest';
import * as browser from '../../src/formats/index.js';
import { denoise, nlm } from '../../src/index.js';
import { encodeRaster, readRaster } from '../../src/node/index.js';
import { expectRefusal } from '../support/engines.js';
import { noisyScene, rmsDifference } from '../support/rasters.js';

const photo = noisyScene({ width: 37, height: 21, channels: 3, Type: Uint8Array });

test('bytes, buffers and Blobs are read, and the samples are no view of them', async () => {
  const { bytes } = await encodeRaster('.NPY', photo);
  const inside = Buffer.concat([Buffer.alloc(3), bytes]).subarray(3);
  for (const file of [bytes, inside, bytes.buffer, new Blob([bytes])]) {
    const read = await readRaster(file);
    expect(read).toMatchObject({ ...photo, metadata: { format: 'npy' } });
    read.data.fill(0);
  }
  await expectRefusal(() => readRaster(new File(['Not found'], 'a.png')), 'unsupported', /^a.png: The file is not/);
  await expectRefusal(() => browser.readRaster('a.png'), 'invalid-input', /Blob/);
  await expectRefusal(() => encodeRaster('doc', photo), 'invalid-option', /format must be 'png' or/);
});

test.each(['png', 'jpg', 'webp', 'avif', 'tif', 'ppm', 'npy', 'nii', 'nii.gz', 'fits', 'dcm'])(
  "denoise refuses a .%s file's bytes, and says what to call",
  async (format) => {
    const { bytes } = await encodeRaster(format, photo);
    for (const file of [bytes, Buffer.from(bytes), bytes.buffer])
      await expectRefusal(() => denoise(file, { backend: 'cpu' }), 'invalid-input', /readRaster/);
  },
);

test("a raster that was read brings its file's no-data value", async () => {
  const voids = { ...photo, data: photo.data.map((value, at) => (at % 5 ? value : 0)) };
  const file = await readRaster((await encodeRaster('tif', voids, { metadata: { noData: 0 } })).bytes);
  const run = async (source, noData) => (await denoise(source, { method: nlm(), noData, backend: 'cpu' })).image.data;
  expect(await run(file)).toEqual(await run(voids, 0));
  expect(await run(file, NaN)).toEqual(await run(voids));
  expect(await run(file)).not.toEqual(await run(voids));
});

test("a signal that starts with a JPEG's three bytes is still a signal", async () => {
  const signal = Uint8Array.of(255, 216, 255, 224, 250, 231, 240, 255, 229, 244);
  expect((await denoise(signal, { method: nlm(), sigma: 0, backend: 'cpu' })).image).toEqual(signal);
});

test.each([
  ['RIFF\x24\0\0\0WAVEfmt 1,2\n3,4', /audio/],
  ['ID3\x03\0', /audio/],
  ['%PDF-1.4\n1\n2\n5\n3\n', /PDF/],
  ['FUJIFILMCCD-RAW 0201', /raw file/],
  ['NRRD0004\n1\n5\n2\n', /NRRD/],
  ['{"values":\n1,\n5,\n2}', /JSON/],
  ['<?xml version="1.0"?>\n<svg>\n1\n5\n2', /SVG/],
  ['\x89HDF\r\n', /HDF5/],
])('%j is refused by name', (text, message) =>
  expectRefusal(() => readRaster(Buffer.from(text, 'latin1')), 'unsupported', message),
);

test("a camera's raw file is not taken for a TIFF of its preview", async () => {
  const { bytes } = await encodeRaster('tif', photo);
  await expectRefusal(() => readRaster(new File([bytes], 'DSC1.NEF')), 'unsupported', /raw file/);
});

test.each(['jpg', 'webp', 'avif'])('quality trades the size of a .%s against its error', async (format) => {
  const [low, high] = await Promise.all([20, 90].map((quality) => encodeRaster(format, photo, { quality })));
  expect(low.bytes.length).toBeLessThan(0.8 * high.bytes.length);
  expect(rmsDifference(await readRaster(high.bytes), photo)).toBeLessThan(
    rmsDifference(await readRaster(low.bytes), photo),
  );
});

test('quality is checked, and is said to have no effect on a lossless format', async () => {
  expect((await encodeRaster('png', photo, { quality: 50 })).warnings).toEqual([expect.stringMatching(/no effect/)]);
  await expectRefusal(() => encodeRaster('jpg', photo, { quality: 0.9 }), 'invalid-option', /from 1 to 100/);
});

test.each(['webp', 'avif'].flatMap((format) => [1, 2].map((channels) => [format, channels])))(
  'grey goes to .%s as RGB with a warning (%i channels)',
  async (format, channels) => {
    const grey = { ...noisyScene({ width: 9, height: 7, channels, Type: Uint8Array }), alpha: channels === 2 };
    const { bytes, warnings } = await encodeRaster(format, grey);
    expect(warnings).toEqual([expect.stringMatching(/grey.*RGB/)]);
    const expected = [...grey.data].flatMap((value, at) => (at % channels ? value : [value, value, value]));
    expect([...(await readRaster(bytes)).data]).toEqual(expected);
  },
);

test.each([1, 2, 3, 4].flatMap((channels) => [Uint8Array, Uint16Array].map((Type) => [channels, Type.name, Type])))(
  "the browsers' PNG codec agrees with libpng on %i channels in a %s",
  async (channels, _, Type) => {
    const image = { ...noisyScene({ width: 13, height: 9, channels, Type }), alpha: channels % 2 === 0 };
    const metadata = { icc: Uint8Array.of(1, 2, 3), xmp: Uint8Array.of(60, 62) };
    expect(await readRaster((await browser.encodeRaster('png', image)).bytes)).toMatchObject(image);
    expect(await browser.readRaster((await encodeRaster('png', image, { metadata })).bytes)).toMatchObject({
      ...image,
      metadata,
    });
  },
);

test.each([{ progressive: true }, { palette: true, colours: 4, progressive: true }, { palette: true }])(
  "the browsers' PNG decoder agrees with libpng on a file with %o",
  async (options) => {
    const { data, ...raw } = noisyScene({ width: 13, height: 9, channels: 4, Type: Uint8Array });
    const file = await sharp(data, { raw })
      .png({ adaptiveFiltering: true, ...options })
      .toBuffer();
    expect(await browser.readRaster(file)).toEqual(await readRaster(file));
  },
);

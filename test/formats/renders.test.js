// OpenEXR and Radiance. The fixtures were encoded by OpenEXR's own library.
import { expect, test } from 'vitest';
import { readParts } from '../../src/formats/exr/parts.js';
import { encodeRaster, readRaster } from '../../src/formats/index.js';
import { expectRefusal } from '../support/engines.js';
import { paint } from '../support/rasters.js';
import { fixture, radianceFile } from './samples.js';

const render = paint({ width: 45, height: 37, channels: 3 }, (x, y, c) => (Math.floor(x / 3) + y * (c + 1) - 20) / 8);

test.each([
  ...['rle', 'zip', 'piz', 'piz-float', 'pxr24'].map((name) => [name, /^$/]),
  ['mipmap', /reduced levels/],
  ['views', /left as they are: right/],
  ['parts', /left as they are: B, G, R/],
])('%s.exr is read exactly, and only its picture changes', async (name, warning) => {
  const { metadata, ...raster } = await readRaster(fixture(`${name}.exr`));
  expect(raster).toMatchObject({ data: render.data, width: 45, height: 37, channels: 3 });
  const data = raster.data.map((value) => 2 * value);
  const { bytes, warnings } = await encodeRaster('exr', { ...raster, data }, { metadata });
  expect([(await readRaster(bytes)).data, warnings.join()]).toEqual([data, expect.stringMatching(warning)]);
  const [before, after] = await Promise.all(
    [fixture(`${name}.exr`), bytes].map(async (file) => (await readParts(file)).parts.flatMap(({ planes }) => planes)),
  );
  expect(after.map(({ length }) => length)).toEqual(before.map(({ length }) => length));
  expect(after.slice(3)).toEqual(before.slice(3));
});

test.each([1, 2, 3, 4])('a new OpenEXR file keeps %i channels of floats', async (channels) => {
  const alpha = channels % 2 === 0;
  const image = paint({ width: 5, height: 19, channels, alpha }, (x, y, c) => Math.sin(x + 7 * y) * 10 ** (9 * c));
  const { bytes, warnings } = await encodeRaster('exr', image);
  expect(await readRaster(bytes)).toMatchObject(image);
  expect(warnings).toEqual(alpha ? [expect.stringMatching(/premultiplied/)] : []);
});

test('normals named X, Y and Z are three channels in that order', async () => {
  const file = fixture('zip.exr');
  for (const [from, to] of ['BX', 'GY', 'RZ']) file.write(to, file.indexOf(`${from}\0\x01\0\0\0`));
  expect((await readRaster(file)).data).toEqual(render.data.map((_, at) => render.data[at + 2 - 2 * (at % 3)]));
});

test('bad OpenEXR files are refused by cause', async () => {
  const changed = (text, skip, bytes) => {
    const file = fixture('zip.exr');
    file.set(bytes, file.indexOf(text) + text.length + skip);
    return file;
  };
  for (const [file, code, message] of [
    [changed('compression\0compression\0', 4, [8]), 'unsupported', /DWAA.*ZIP or PIZ/],
    [changed('dataWindow\0box2i\0', 12, [0, 0, 9, 0, 0, 0, 9, 0]), 'unsupported', /pixels; the limit/],
    [changed('v/1\x01', 1, [8]), 'unsupported', /deep/],
    [fixture('zip.exr').subarray(0, -9), 'invalid-input', /ends too soon/],
  ])
    await expectRefusal(() => readRaster(file), code, message);
  for (const format of ['exr', 'hdr'])
    await expectRefusal(
      () => encodeRaster(format, { ...render, data: Uint8Array.from(render.data) }),
      'unsupported',
      /Uint8Array/,
    );
});

const [RED, DIM] = [
  [128, 64, 0, 129],
  [1, 2, 255, 128],
];
test.each([
  ['flat', '-Y 1 +X 2', [...RED, ...DIM], [1, 0.5, 0, 1 / 256, 2 / 256, 255 / 256]],
  ['from the bottom up', '+Y 2 +X 1', [...DIM, ...RED], [1, 0.5, 0, 1 / 256, 2 / 256, 255 / 256]],
  ['in old runs', '-Y 1 +X 3', [...RED, 1, 1, 1, 2], Array(3).fill([1, 0.5, 0]).flat()],
  [
    'in runs',
    '-Y 1 +X 8',
    [2, 2, 0, 8, 136, 128, 2, 64, 32, 134, 0, 136, 0, 136, 129],
    [1, 0.5, 0, 1, 0.25, 0, ...Array(6).fill([1, 0, 0]).flat()],
  ],
])('Radiance pixels %s are read, and written back with their header', async (_, size, stored, values) => {
  const file = await readRaster(radianceFile(size, stored, 'EXPOSURE=2\n'));
  const { bytes, warnings } = await encodeRaster('hdr', file, { metadata: file.metadata });
  expect([[...file.data], [...(await readRaster(bytes)).data], warnings]).toEqual([values, values, []]);
  expect(Buffer.from(bytes).includes('EXPOSURE=2\n')).toBe(true);
  expect((await encodeRaster('exr', file, { metadata: file.metadata })).warnings.join()).toMatch(/exposure/);
});

test('a new Radiance file rounds to the nearest of 8 bits, and says so', async () => {
  const image = paint({ width: 300, height: 2, channels: 3 }, (x, y) => 1.07 ** (y ? 9 : x - 150));
  const { bytes, warnings } = await encodeRaster('hdr', image);
  const errors = (await readRaster(bytes)).data.map((value, at) => Math.abs(value / image.data[at] - 1));
  expect(Math.max(...errors)).toBeLessThanOrEqual(0.5 / 127.75);
  expect(warnings).toEqual([expect.stringMatching(/8 bits/)]);
});

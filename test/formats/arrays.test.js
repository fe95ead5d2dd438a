// .npy, NIfTI and TIFF.
import { readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { readRaster, readRasters, writeRaster, writeRasters } from '../../src/node/index.js';
import { expectRefusal } from '../support/engines.js';
import { temporaryFolder } from '../support/folder.js';
import { scene } from '../support/rasters.js';
import { bytesOf, niftiFile, npyFile, ramp, tiffFile } from './samples.js';

const path = temporaryFolder();
const saved = (bytes, name = 'in') => (writeFileSync(path(name), bytes), path(name));

/** Reads a file, and writes it again under another name. */
async function copy(bytes, name, options) {
  const { rasters, metadata } = await readRasters(saved(bytes), options);
  await writeRasters(path(name), rasters, { metadata });
  return { rasters, written: readFileSync(path(name)) };
}

test('.npy is read in either order and byte order', async () => {
  const bigEndian = Uint8Array.of(0, 1, 0, 4, 0, 2, 0, 5, 0, 3, 255, 250);
  expect(await readRaster(saved(npyFile('>i2', '2, 3', bigEndian, true)))).toMatchObject({
    width: 3,
    height: 2,
    data: Int16Array.of(1, 2, 3, 4, 5, -6),
  });
});

test.each([
  ['<f4', '6,', Float32Array, undefined, { width: 6, height: 1 }],
  ['<f8', '3, 2, 1', Float64Array, undefined, { width: 2, height: 3, channels: 1 }],
  ['|u1', '1, 2, 3', Uint8Array, undefined, { width: 2, channels: 3 }],
  ['<u2', '3, 1, 2', Uint16Array, 'zyx', { width: 2, depth: 3, channels: 1 }],
  ['<i4', '2, 1, 3', Int32Array, 'cyx', { width: 3, channels: 2, data: Float64Array.of(1, 4, 2, 5, 3, 6) }],
  ['|i1', '3, 2', Int8Array, 'xt', { width: 3, data: Float64Array.of(1, 3, 5) }],
  ['<i8', '6,', BigInt64Array, undefined, { width: 6 }],
  ['<f2', '6,', Uint16Array, undefined, { data: Float32Array.from('123456', (digit) => digit * 2 ** -24) }],
  ['<c8', '3,', Float32Array, undefined, { width: 3, channels: 2 }],
])('.npy of %s and shape (%s) is written back as it came', async (descr, shape, Type, axes, expected) => {
  const values = Type.from('123456');
  const { rasters, written } = await copy(npyFile(descr, shape, values), 'out.npy', { axes });
  expect(rasters[0]).toMatchObject(expected);
  expect(written.toString('latin1', 10, 128).trim()).toBe(
    `{'descr': '${descr}', 'fortran_order': False, 'shape': (${shape}), }`,
  );
  expect(written.subarray(128)).toEqual(Buffer.from(values.buffer));
});

test.each([false, true])(
  'NIfTI keeps its header and scaling, and gives a raster per time point (big-endian: %s)',
  async (bigEndian) => {
    const file = niftiFile([3, 2, 2, 2], ramp(Int16Array, 24, -9), { scaling: [0.5, 100], bigEndian });
    const { rasters, written } = await copy(gzipSync(file), 'out.NII.gz');
    expect(rasters).toHaveLength(2);
    expect(rasters[1]).toEqual({
      width: 3,
      height: 2,
      depth: 2,
      channels: 1,
      data: ramp(Float64Array, 12, 27).map((v) => v / 2 + 100),
    });
    expect(gunzipSync(written)).toEqual(file);
    await expectRefusal(() => readRaster(path('out.NII.gz')), 'unsupported', /readRasters/);
  },
);

test.each(['nii', 'tif'])('volumes go to .%s and back', async (name) => {
  const volumes = [0, 1].map((t) => ({ data: ramp(Float32Array, 24, t), width: 4, height: 3, depth: 2, channels: 1 }));
  for (const rasters of [volumes, volumes.slice(1)]) {
    await writeRasters(path(`volume.${name}`), rasters);
    expect((await readRasters(path(`volume.${name}`))).rasters).toMatchObject(rasters);
  }
});

const TYPES = [Uint8Array, Int8Array, Uint16Array, Int16Array, Uint32Array, Int32Array, Float32Array, Float64Array];
test.each(TYPES.flatMap((Type) => [false, true].map((bigEndian) => [Type.name, bigEndian, Type])))(
  'TIFF of %s is read in strips, planes and tiles (big-endian: %s)',
  async (name, bigEndian, Type) => {
    const values = ramp(Type, 18, name.startsWith('Uint') ? 1 : -20);
    const planes = [0, 1, 2].map((c) => values.filter((_, at) => at % 3 === c));
    const tile = (plane) =>
      Type.from({ length: 256 }, (_, at) => (at % 16 < 3 && plane[3 * (at >> 4) + (at % 16)]) || 0);
    const tags = { 256: 3, 257: 2, 262: 2, 277: 3 };
    for (const page of [
      { blocks: [values.slice(0, 9), values.slice(9)], tags: { ...tags, 278: 1, 259: 8 } },
      { blocks: planes, tags: { ...tags, 284: 2, 259: 1 } },
      { blocks: planes.map(tile), tags: { ...tags, 284: 2, 322: 16, 323: 16 } },
    ]) {
      const { rasters, written } = await copy(tiffFile([page], bigEndian), 'out.tif');
      expect(rasters).toMatchObject([{ width: 3, height: 2, channels: 3, alpha: false }]);
      expect([...rasters[0].data]).toEqual([...values]);
      expect(written.includes(Buffer.concat(page.blocks.map((block) => bytesOf(block, bigEndian))))).toBe(
        page.tags[259] === 1,
      );
      expect((await readRaster(path('out.tif'))).data).toEqual(rasters[0].data);
    }
  },
);

test.each([{ compression: 'lzw' }, { compression: 'packbits', tile: true }, { compression: 'deflate', bigtiff: true }])(
  "libtiff's files with %o are read exactly",
  async (options) => {
    const { data, ...raw } = scene({ width: 300, height: 20, channels: 3, Type: Uint8Array });
    expect((await readRaster(saved(await sharp(data, { raw }).tiff(options).toBuffer()))).data).toEqual(data);
  },
);

test("a TIFF's pages are a volume, unless the file or the caller says otherwise", async () => {
  const stack = (extra, widths = [2, 2, 2, 2]) =>
    tiffFile(
      widths.map((width, at) => ({
        blocks: [ramp(Uint16Array, width, 10 * at)],
        tags: { 256: width, 257: 1, ...extra },
      })),
    );
  const shapes = async (file, axes) => {
    const { rasters } = await copy(file, 'out.tif', { axes });
    expect((await readRasters(path('out.tif'), { axes })).rasters).toEqual(rasters);
    return rasters.map(({ width, depth = 1, channels }) => [width, depth, channels].join('×'));
  };
  expect(await shapes(stack())).toEqual(['2×4×1']);
  expect(await shapes(stack(), 'cyx')).toEqual(['2×1×4']);
  expect(await shapes(stack({ 254: 2 }))).toEqual(Array(4).fill('2×1×1'));
  expect(await shapes(stack({}, [2, 5]))).toEqual(['2×1×1', '5×1×1']);
  expect(await shapes(stack({ 270: '<Pixels DimensionOrder="XYZCT" SizeZ="2" SizeT="2"/>' }))).toEqual([
    '2×2×1',
    '2×2×1',
  ]);
  expect(await shapes(stack({ 270: 'ImageJ=1.53\nimages=4\nchannels=2\nslices=2\nspacing=3' }))).toEqual(['2×2×2']);
  expect(readFileSync(path('out.tif')).includes('spacing=3')).toBe(true);
});

test('a TIFF whose white is zero reads as it looks, and is written back as it came', async () => {
  const values = Uint16Array.of(0, 1000, 65535);
  const { rasters, written } = await copy(
    tiffFile([{ blocks: [values], tags: { 256: 3, 257: 1, 259: 1, 262: 0 } }]),
    'out.tif',
  );
  expect(rasters[0].data).toEqual(Uint16Array.of(65535, 64535, 0));
  expect(written.includes(bytesOf(values))).toBe(true);
});

test('widened integers round and saturate on the way out', async () => {
  const file = await readRaster(saved(npyFile('|i1', '3,', new Int8Array(3))));
  await writeRaster(path('out.npy'), { ...file, data: Float64Array.of(-300, 1.6, 300) }, { metadata: file.metadata });
  expect((await readRaster(path('out.npy'))).data).toEqual(Float64Array.of(-128, 2, 127));
});

const page = (tags) => tiffFile([{ blocks: [new Uint8Array(4)], tags: { 256: 2, 257: 2, ...tags } }]);
test.each([
  [npyFile('<f4', '99, 99', new Uint8Array(8)), 'invalid-input', /8 follow/],
  [npyFile('<f4', '99999, 99999', new Uint8Array(8)), 'unsupported', /pixels; the limit/],
  [npyFile('|u1', '2, 2, 5000', new Uint8Array(8)), 'unsupported', /5000 channels; the limit is 1024/],
  [npyFile('<U8', '1,', new Uint8Array(32)), 'unsupported', /<U8/],
  [gzipSync(niftiFile([30000, 30000, 30000], new Int16Array(1))), 'unsupported', /pixels; the limit/],
  [niftiFile([9, 9], new Int16Array(80)), 'invalid-input', /needs 514 bytes/],
  [page({ 256: 200000, 257: 200000 }), 'unsupported', /pixels; the limit/],
  [page({ 279: 5000 }), 'invalid-input', /ends before/],
  [page({ 50706: 1 }), 'unsupported', /raw file/],
  [page({ 262: 8 }), 'unsupported', /Lab/],
])('bad file %# is refused by cause', (bytes, code, message) =>
  expectRefusal(() => readRasters(saved(bytes)), code, message),
);

test('axes must fit the shape', () =>
  expectRefusal(
    () => readRaster(saved(npyFile('|u1', '2, 2', new Uint8Array(4))), { axes: 'zyx' }),
    'invalid-option',
    /shape/,
  ));

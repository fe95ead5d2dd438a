// TIFFs whose pages are not simply one volume. Each is read, written, and read again, by both decoders.
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import * as browser from '../../src/formats/index.js';
import { integersOf, readDirectories, textIn } from '../../src/formats/tiff/directory.js';
import * as node from '../../src/node/index.js';
import { expectRefusal } from '../support/engines.js';
import { noisyScene } from '../support/rasters.js';
import { bytesOf, ramp, tiffFile } from './samples.js';

const SIZE = { 256: 3, 257: 2, 259: 1 };
const slices = (count) => Array.from({ length: count }, (_, at) => ramp(Uint16Array, 6, 1 + 18 * at));
/** `described` has the description of each page that has one. */
const stack = (count, described) =>
  tiffFile(
    slices(count).map((block, at) => ({
      blocks: [block],
      tags: { ...SIZE, ...(described[at] && { 270: described[at] }) },
    })),
  );
const packed = (tags) => tiffFile([{ blocks: [ramp(Uint16Array, 24)], tags: { ...SIZE, 279: 12, ...tags } }]);
const ome = (...images) =>
  `<OME>${images.map(([sizes, data = '']) => `<Image><Pixels DimensionOrder="XYZCT" ${sizes}>${data}</Pixels></Image>`).join('')}</OME>`;
const shaped = (shape, axes, truncated) => JSON.stringify({ shape, axes, truncated });

describe.each(Object.entries({ node, browser }))('in %s', (_, { readRaster, readRasters, encodeRasters }) => {
  async function copy(file) {
    const { rasters, metadata } = await readRasters(file);
    const { bytes, warnings } = await encodeRasters('tif', rasters, { metadata });
    expect((await readRasters(bytes)).rasters).toEqual(rasters);
    return { rasters, metadata, bytes, warnings };
  }

  test.each([
    ['ImageDepth', tiffFile([{ blocks: slices(4), tags: { ...SIZE, 32997: 4 } }]), [4]],
    ["tifffile's truncated stack", packed({ 270: shaped([4, 2, 3], undefined, true) }), [4]],
    ["ImageJ's large stack", packed({ 270: 'ImageJ=1.53\nimages=4\nslices=2\nframes=2' }), [2, 2]],
    ["tifffile's axes", stack(6, [shaped([3, 2, 2, 3], 'TZYX')]), [2, 2, 2]],
    ["tifffile's time points", stack(2, [shaped([2, 2, 3], 'TYX')]), [1, 1]],
    ["tifffile's shape alone", stack(6, [shaped([2, 3, 2, 3])]), [3, 3]],
    ["tifffile's series", stack(5, { 0: shaped([2, 2, 3]), 2: shaped([3, 2, 3]) }), [2, 3]],
    [
      "OME's series",
      stack(5, [ome(['SizeZ="3"', '<TiffData IFD="0"/>'], ['SizeZ="2"', '<TiffData IFD="3"/>'])]),
      [3, 2],
    ],
    ["OME's planes out of order", stack(2, [ome(['SizeZ="2"', '<TiffData IFD="1" FirstZ="0"/>'])]), [1, 1]],
  ])('%s gives volumes of the right depths, and every slice is written', async (_, file, depths) => {
    const { rasters, bytes, warnings } = await copy(file);
    const count = depths.reduce((a, b) => a + b);
    expect(rasters.map(({ depth = 1 }) => depth)).toEqual(depths);
    expect(rasters.flatMap(({ data }) => [...data])).toEqual([...ramp(Uint16Array, 6 * count)]);
    const { pages } = readDirectories(bytes);
    expect([pages.length, pages[0].has(32997), warnings]).toEqual([count, false, []]);
    expect(textIn(pages[0].get(270))).not.toMatch(/"truncated":\s*true/);
  });

  test("an array whose pages are not pictures follows tifffile's axes", async () => {
    const { rasters } = await copy(stack(4, [shaped([4, 2, 3], 'YXC')]));
    expect(rasters).toMatchObject([{ width: 2, height: 4, channels: 3, data: ramp(Uint16Array, 24) }]);
  });

  test('planes stay planes, as the description says they are', async () => {
    const tags = { ...SIZE, 262: 2, 277: 3, 284: 2, 270: shaped([3, 2, 3], 'SYX') };
    const { rasters, bytes } = await copy(tiffFile([{ blocks: slices(3), tags }]));
    expect([...rasters[0].data.subarray(0, 4)]).toEqual([1, 19, 37, 4]);
    expect(Buffer.from(bytes).includes(bytesOf(ramp(Uint16Array, 18)))).toBe(true);
  });

  test('unlike volumes come back as they were written', async () => {
    const volumes = [2, 3].map((depth) => ({
      data: ramp(Float32Array, 6 * depth),
      width: 3,
      height: 2,
      depth,
      channels: 1,
    }));
    expect((await readRasters((await encodeRasters('tif', volumes)).bytes)).rasters).toMatchObject(volumes);
  });

  test.each([
    [{ 330: 8 }, /reduced levels/],
    [{ 37724: 'layers' }, /Photoshop layers/],
  ])('what tag %o points at is named', async (tags, warning) => {
    const { warnings } = await copy(tiffFile([{ blocks: slices(1), tags: { ...SIZE, ...tags } }]));
    expect(warnings).toEqual([expect.stringMatching(warning)]);
  });

  test('the stated range of the samples is kept, since viewers scale by it', async () => {
    const range = { 280: 1, 281: 4095, 340: 2, 341: 4000 };
    const { bytes, warnings } = await copy(tiffFile([{ blocks: slices(1), tags: { ...SIZE, ...range } }]));
    const [page] = readDirectories(bytes).pages;
    const kept = Object.keys(range).flatMap((tag) => integersOf(page.get(Number(tag)), false));
    expect([kept, warnings]).toEqual([Object.values(range), []]);
  });

  test('samples that no tag accounts for are named', async () => {
    const file = tiffFile([{ blocks: [ramp(Uint16Array, 3000)], tags: { 256: 50, 257: 20, 259: 1, 279: 2000 } }]);
    expect((await copy(file)).warnings).toEqual([expect.stringMatching(/belong to no page/)]);
  });

  test("GeoTIFF's no-data value is read, and its loss elsewhere is named", async () => {
    const { rasters, metadata } = await copy(
      tiffFile([{ blocks: slices(1), tags: { ...SIZE, 34735: 1, 42113: '0' } }]),
    );
    expect(metadata.noData).toBe(0);
    expect((await encodeRasters('png', rasters, { metadata })).warnings.join()).toMatch(/missing samples.*coordinates/);
  });

  test.each([
    { compression: 'lzw' },
    { compression: 'lzw', predictor: 'none', tile: true, tileWidth: 64, tileHeight: 32 },
    { compression: 'packbits' },
    { compression: 'deflate', bigtiff: true },
  ])("libtiff's 16-bit file with %o is read exactly", async (options) => {
    const { data, ...raw } = noisyScene({ width: 150, height: 70, channels: 3, Type: Uint16Array });
    const file = await sharp(data, { raw }).toColourspace('rgb16').tiff(options).toBuffer();
    expect((await readRaster(file)).data).toEqual(data);
  });

  test.each([
    [packed({ 270: shaped([40, 2, 3], undefined, true) }), 'invalid-input', /ends before/],
    [packed({ 259: 8, 270: 'ImageJ=1\nimages=4' }), 'unsupported', /fewer pages than images/],
    [packed({ 32997: 3 }), 'invalid-input', /do not match its depth/],
    [packed({ 277: 2, 258: [16, 8] }), 'unsupported', /different types/],
  ])('bad file %# is refused by cause', (file, code, message) => expectRefusal(() => readRasters(file), code, message));
});

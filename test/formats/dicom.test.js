import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import charls from '@cornerstonejs/codec-charls/wasmjs';
import openjpeg from '@cornerstonejs/codec-openjpeg/wasmjs';
import { expect, test } from 'vitest';
import { readDataset, textAt } from '../../src/formats/dicom/dataset.js';
import { TAG } from '../../src/formats/dicom/tags.js';
import { encodeRaster, encodeRasters, readRaster, readRasters, writeRasters } from '../../src/node/index.js';
import { expectRefusal } from '../support/engines.js';
import { temporaryFolder } from '../support/folder.js';
import { bytesOf, dicomElement, dicomFile, jpegSegment, ramp, runLengthFrame } from './samples.js';

const path = temporaryFolder();
const SIZE = [6, 4];
const values = Uint16Array.from({ length: 24 }, (_, at) => (at * 7919) % 4096);

async function encodedBy(load, name, prepare = () => {}) {
  const encoder = new (await load({ print() {} }))[name]();
  const kind = { width: 6, height: 4, bitsPerSample: 16, componentCount: 1, isSigned: false };
  encoder.getDecodedBuffer(kind).set(bytesOf(values));
  prepare(encoder);
  encoder.encode();
  return Buffer.from(encoder.getEncodedBuffer());
}

/** Each sample is its difference from the one to its left: its size in a code of five bits, and then its own bits. */
function losslessJpeg() {
  const bits = Array.from(values, (value, at) => {
    const step = value - (at % 6 ? values[at - 1] : at ? values[at - 6] : 2 ** 11);
    const size = 32 - Math.clz32(Math.abs(step));
    return (
      size.toString(2).padStart(5, 0) + (2 ** size + (step < 0 ? step + 2 ** size - 1 : step)).toString(2).slice(1)
    );
  });
  const bytes = `${bits.join('')}1111111`.match(/.{8}/g).map((byte) => parseInt(byte, 2));
  return Buffer.concat([
    Buffer.of(0xff, 0xd8),
    jpegSegment(0xc3, [12, 0, 4, 0, 6, 1, 1, 0x11, 0]),
    jpegSegment(0xc4, [0, 0, 0, 0, 0, 17, ...Array(11).fill(0), ...Array(17).keys()]),
    jpegSegment(0xda, [1, 1, 0, 1, 0, 0]),
    Buffer.from([...bytes.flatMap((byte) => (byte === 255 ? [255, 0] : byte)), 0xff, 0xd9]),
  ]);
}

const [jpegLs, jpeg2000] = [
  await encodedBy(charls, 'JpegLSEncoder'),
  await encodedBy(openjpeg, 'J2KEncoder', (each) => each.setDecompositions(1)),
];

test.each([
  ['implicit', '', values],
  ['explicit', '.1', values],
  ['deflated', '.1.99', values],
  ['run-length', '.5', [runLengthFrame(values)]],
  ['lossless JPEG', '.4.70', [losslessJpeg()]],
  ['JPEG-LS', '.4.80', [jpegLs.subarray(0, 20), jpegLs.subarray(20)]],
  ['JPEG 2000', '.4.90', [jpeg2000]],
])('%s DICOM is read, and written as a derived image with its header', async (_, syntax, pixels) => {
  const own = ['SQ', [dicomElement(0x00091001, ['LO', 'private'], syntax !== '')]];
  const file = await readRaster(dicomFile(SIZE, pixels, { 0x00091000: own }, syntax));
  expect(file).toMatchObject({ data: values, width: 6, height: 4, channels: 1 });
  const { bytes, warnings } = await encodeRaster('dcm', file, { metadata: file.metadata });
  expect([(await readRaster(bytes)).data, warnings]).toEqual([values, []]);
  for (const kept of [
    [0x00091000, own],
    [0x00100010, ['PN', 'Doe^Jane']],
    [TAG.referencedInstance, ['UI', '1.2.3.1']],
  ])
    expect(Buffer.from(bytes).includes(dicomElement(...kept, syntax !== ''))).toBe(true);
  const dataset = await readDataset(bytes);
  const fresh = expect.stringMatching(/^2\.25\.\d{30,39}$/);
  expect([TAG.imageType, TAG.instance, TAG.series].map((tag) => textAt(dataset, tag))).toEqual([
    'DERIVED\\PRIMARY\\AXIAL',
    fresh,
    fresh,
  ]);
});

test('stored bits are sign-extended on the way in, and saturate on the way out', async () => {
  const file = await readRaster(dicomFile([2, 1], Int16Array.of(0x0fff, 5), { 0x00280101: ['US', 12] }));
  expect([...file.data]).toEqual([-1, 5]);
  const { bytes } = await encodeRaster(
    'dcm',
    { ...file, data: Int16Array.of(-3000, 3000) },
    { metadata: file.metadata },
  );
  expect([...(await readRaster(bytes)).data]).toEqual([-2048, 2047]);
});

test('a range of padding is read as one no-data value, and comes back as it was', async () => {
  const stored = Int16Array.of(-2000, -1990, 7);
  const file = await readRaster(dicomFile([3, 1], stored, { 0x00280120: ['SS', -2000], 0x00280121: ['SS', -1900] }));
  expect([[...file.data], file.metadata.noData]).toEqual([[-2000, -2000, 7], -2000]);
  expect(Buffer.from((await encodeRaster('dcm', file, { metadata: file.metadata })).bytes).subarray(-6)).toEqual(
    bytesOf(stored),
  );
});

test("frames are separate unless they are said to be a volume, and the header's loss is explained", async () => {
  const file = dicomFile([6, 2], values, { 0x00280008: ['IS', '2'], 0x00281052: ['DS', '-1024'] });
  expect((await readRaster(file, { axes: 'zyx' })).depth).toBe(2);
  const { rasters, metadata } = await readRasters(file);
  expect(rasters.map(({ data }) => data)).toEqual([values.subarray(0, 12), values.subarray(12)]);
  expect((await encodeRasters('tif', rasters, { metadata })).warnings.join()).toMatch(/1 × the samples − 1024/);
});

test.each([
  [Uint8Array, 3],
  [Uint16Array, 1],
  [Int16Array, 1],
])('a new file holds %o in %i channels', async (Type, channels) => {
  const image = { data: ramp(Type, 3 * channels), width: 3, height: 1, channels };
  expect(await readRaster((await encodeRaster('dcm', image)).bytes)).toMatchObject(image);
});

test.each([
  ['one scale', () => 1, Uint16Array],
  ['a scale for each slice', (z) => z + 1, Float64Array],
])('a folder with %s is a volume for each series, in order of position', async (name, slopeAt, Type) => {
  mkdirSync(path(name));
  const slices = [
    ['a', 1, 2],
    ['b', 1, 0],
    ['c', 2, 0],
    ['d', 1, 1],
    ['e', 2, 1],
  ];
  for (const [file, series, z] of slices) {
    const elements = {
      0x00080018: ['UI', `1.${series}.${z}`],
      0x0020000e: ['UI', `1.${series}`],
      0x00200032: ['DS', `0\\0\\${5 * z - 7}`],
      0x00281053: ['DS', `${slopeAt(z)}`],
    };
    writeFileSync(path(name, file), dicomFile([1, 1], Uint16Array.of(10 * series + z), elements));
  }
  const { rasters, metadata } = await readRasters(path(name));
  const expected = [
    [10, 11, 12],
    [20, 21],
  ].map((volume) => Type.from(volume, (value, z) => value * slopeAt(z)));
  expect(rasters.map(({ data }) => data)).toEqual(expected);
  await writeRasters(path(`${name} again`), rasters, { metadata });
  expect(readdirSync(path(`${name} again`))).toEqual([...'abcde']);
  expect((await readRasters(path(`${name} again`))).rasters).toEqual(rasters);
  const datasets = await Promise.all(slices.map(([file]) => readDataset(readFileSync(path(`${name} again`, file)))));
  expect([TAG.series, TAG.instance].map((tag) => new Set(datasets.map((each) => textAt(each, tag))).size)).toEqual([
    2, 5,
  ]);
});

test.each([
  [dicomFile([9, 9], values), 'invalid-input', /ends before/],
  [dicomFile([60000, 60000], values), 'unsupported', /the limit/],
  [dicomFile([4, 6], [jpegLs], {}, '.4.80'), 'invalid-input', /size in its header/],
  [dicomFile(SIZE, [jpegLs], {}, '.4.100'), 'unsupported', /gdcmconv/],
  [dicomFile(SIZE, values, { 0x00280004: ['CS', 'PALETTE COLOR'] }), 'unsupported', /PALETTE COLOR/],
])('bad file %# is refused by cause', (file, code, message) => expectRefusal(() => readRasters(file), code, message));

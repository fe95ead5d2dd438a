import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { readRaster, writeRaster } from '../src/node/index.js';
import { expectRefusal } from './support/engines.js';
import { temporaryFolder } from './support/folder.js';
import { paint, rmsDifference, scene } from './support/rasters.js';

const path = temporaryFolder();

function writeNpy(name, descr, shape, bytes, fortran = false) {
  const header = `{'descr': '${descr}', 'fortran_order': ${fortran ? 'True' : 'False'}, 'shape': (${shape}), }\n`;
  writeFileSync(
    path(name),
    Buffer.concat([
      Buffer.from(`\x93NUMPY\x01\x00${String.fromCharCode(header.length)}\x00${header}`, 'latin1'),
      new Uint8Array(bytes.buffer),
    ]),
  );
  return path(name);
}

test.each([1, 2, 3, 4].flatMap((channels) => [Uint8Array, Uint16Array].map((Type) => ({ channels, Type }))))(
  'PNG keeps %o exactly',
  async (kind) => {
    const image = paint(
      { width: 9, height: 5, alpha: kind.channels % 2 === 0, ...kind },
      (x, y, c) => (x * y * 7919 + c * x * 4099) % 65536,
    );
    await writeRaster(path('image.PNG'), image);
    expect(await readRaster(path('image.PNG'))).toMatchObject(image);
  },
);

test.each([1, 3])('JPEG keeps %i channels closely', async (channels) => {
  const image = scene({ width: 40, height: 30, channels, Type: Uint8Array });
  await writeRaster(path('image.jpg'), image);
  expect(rmsDifference(await readRaster(path('image.jpg')), image)).toBeLessThan(2.5);
});

test.each(['png', 'jpg'].flatMap((from) => ['png', 'jpg'].map((to) => [from, to])))(
  'profile and orientation survive from %s to %s',
  async (from, to) => {
    const create = { width: 12, height: 8, channels: 3, background: '#c33' };
    await sharp({ create })
      .withMetadata({ orientation: 6 })
      .withIccProfile('p3')
      .toFile(path(`tagged.${from}`));
    const file = await readRaster(path(`tagged.${from}`));
    await writeRaster(path(`copy.${to}`), file, { metadata: file.metadata });
    const [before, after] = [`tagged.${from}`, `copy.${to}`].map((name) => sharp(readFileSync(path(name))));
    expect(await after.metadata()).toMatchObject({ width: 12, orientation: 6, icc: (await before.metadata()).icc });
    expect(rmsDifference(await after.raw().toBuffer(), await before.raw().toBuffer())).toBeLessThan(2);
  },
);

test('.npy is read in either order and byte order', async () => {
  const bigEndian = Uint8Array.of(0, 1, 0, 4, 0, 2, 0, 5, 0, 3, 255, 250);
  expect(await readRaster(writeNpy('f.npy', '>i2', '2, 3', bigEndian, true))).toMatchObject({
    width: 3,
    height: 2,
    channels: 1,
    data: Int16Array.of(1, 2, 3, 4, 5, -6),
  });
});

test.each([
  ['<f4', '6,', Float32Array, undefined, { width: 6, height: 1 }],
  ['<f8', '3, 2, 1', Float64Array, undefined, { width: 2, height: 3, channels: 1 }],
  ['|u1', '1, 2, 3', Uint8Array, undefined, { width: 2, channels: 3 }],
  ['<u2', '3, 1, 2', Uint16Array, 'zyx', { width: 2, depth: 3, channels: 1 }],
  ['<i4', '2, 1, 3', Int32Array, 'cyx', { width: 3, channels: 2, data: Float64Array.of(1, 4, 2, 5, 3, 6) }],
  ['<i8', '6,', BigInt64Array, undefined, { width: 6 }],
])('.npy of %s and shape (%s) is written back as it came', async (descr, shape, Type, axes, expected) => {
  const values = Type.from('123456');
  const file = await readRaster(writeNpy('in.npy', descr, shape, values), { axes });
  expect(file).toMatchObject(expected);
  await writeRaster(path('out.npy'), file, { metadata: file.metadata });
  const bytes = readFileSync(path('out.npy'));
  expect(bytes.toString('latin1', 10, 128).trim()).toBe(
    `{'descr': '${descr}', 'fortran_order': False, 'shape': (${shape}), }`,
  );
  expect(bytes.subarray(128)).toEqual(Buffer.from(values.buffer));
});

test('bad files are refused by cause', async () => {
  await expectRefusal(() => readRaster(path('absent.png')), 'io', /no such file/);
  await expectRefusal(
    () => readRaster(writeNpy('short.npy', '<f4', '99999, 99999', new Uint8Array(8))),
    'invalid-input',
    /8 follow/,
  );
  await expectRefusal(() => readRaster(writeNpy('complex.npy', '<c8', '1,', new Uint8Array(8))), 'unsupported', /<c8/);
  await expectRefusal(
    () => readRaster(writeNpy('flat.npy', '|u1', '2, 2', new Uint8Array(4)), { axes: 'zyx' }),
    'invalid-option',
    /shape/,
  );
  writeFileSync(path('page.png'), '<html>');
  await expectRefusal(() => readRaster(path('page.png')), 'unsupported', /PNG, JPEG/);
  writeFileSync(path('cut.png'), readFileSync('examples/astronaut.png').subarray(0, 9000));
  await expectRefusal(() => readRaster(path('cut.png')), 'invalid-input', /damaged/);
});

test.each([
  ['refused.png', { Type: Float32Array }, /Float32Array/],
  ['refused.png', { Type: Uint8Array, channels: 4 }, /4 channels/],
  ['refused.jpg', { Type: Uint16Array }, /16-bit/],
  ['refused.jpg', { Type: Uint8Array, channels: 4, alpha: true }, /alpha/],
  ['refused.bmp', { Type: Uint8Array }, /\.png/],
])('%s is not written from %o', async (name, kind, message) => {
  await expectRefusal(() => writeRaster(path(name), scene({ width: 4, height: 4, ...kind })), 'unsupported', message);
  expect(readdirSync(path()).filter((each) => /refused|part/.test(each))).toEqual([]);
});

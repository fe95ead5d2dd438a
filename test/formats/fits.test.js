import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { encodeRaster, encodeRasters, readRaster, readRasters } from '../../src/formats/index.js';
import { expectRefusal } from '../support/engines.js';
import { fitsFile, ramp } from './samples.js';

async function copy(file, options) {
  const { rasters, metadata } = await readRasters(file, options);
  const { bytes, warnings } = await encodeRasters('fits', rasters, { metadata });
  expect(Buffer.from(bytes).equals(file)).toBe(true);
  return { rasters, metadata, warnings };
}

test.each([
  [{}, Uint8Array.of(1, 200), Uint8Array.of(1, 200)],
  [{}, Int16Array.of(-5, 300), Int16Array.of(-5, 300)],
  [{ BZERO: '32768.0 / unsigned' }, Int16Array.of(-32768, 32767), Uint16Array.of(0, 65535)],
  [{ BZERO: 2 ** 31 }, Int32Array.of(-1, 7), Float64Array.of(2 ** 31 - 1, 2 ** 31 + 7)],
  [{ BSCALE: '2.5D-1', BZERO: 10 }, Int16Array.of(-4, 3), Float64Array.of(9, 10.75)],
  [{ OBJECT: "'M 13 / it''s END'" }, Float32Array.of(NaN, 1e30), Float32Array.of(NaN, 1e30)],
  [{}, Float64Array.of(Math.PI, -1), Float64Array.of(Math.PI, -1)],
])('with %o, samples come in physical units and go back to the byte', async (keywords, stored, data) => {
  expect((await copy(fitsFile([keywords, [2, 1], stored]))).rasters).toEqual([
    { data, width: 2, height: 1, channels: 1 },
  ]);
});

test.each([
  [[2, 2, 3], undefined, [{ channels: 3 }]],
  [[2, 2, 3], 'zyx', [{ depth: 3, channels: 1 }]],
  [[3, 2, 2, 1], undefined, [{ width: 3, depth: 2 }]],
  [[1, 3, 2, 2], undefined, Array(2).fill({ width: 1, height: 3, depth: 2 })],
])('the shape %j with axes %s is %j', async (shape, axes, expected) =>
  expect((await copy(fitsFile([{}, shape, ramp(Int16Array, 12)]), { axes })).rasters).toMatchObject(expected),
);

test('science images are read, and errors, flags and tables are carried over', async () => {
  const image = (name, Type, first) => [{ EXTNAME: `'${name}'` }, [2, 2], ramp(Type, 4, first)];
  const table = [{ XTENSION: "'BINTABLE'", PCOUNT: 2 }, [2, 2], ramp(Uint8Array, 6)];
  const { rasters, warnings } = await copy(
    fitsFile(
      [{}],
      image('SCI', Float32Array, 1),
      image('ERR', Float32Array, 2),
      image('DQ', Int16Array, 3),
      table,
      image('SCI', Float32Array, 4),
    ),
  );
  expect(rasters.map(({ data }) => data[0])).toEqual([1, 4]);
  expect(warnings).toEqual([expect.stringMatching(/left as they are: ERR, DQ/)]);
});

test('BLANK is the no-data value, or NaN where the images disagree on it', async () => {
  const unit = (blank) => [{ BLANK: blank, BSCALE: 2 }, [3], Int16Array.of(-1, -2, 5)];
  expect((await copy(fitsFile(unit(-1)))).metadata.noData).toBe(-2);
  const { rasters, metadata } = await copy(fitsFile(unit(-1), unit(-2)));
  expect([metadata.noData, ...rasters.map(({ data }) => [...data])]).toEqual([undefined, [NaN, -4, 10], [-2, NaN, 10]]);
});

test('checksums are made true of the new samples', async () => {
  const file = await readRaster(
    fitsFile([{ CHECKSUM: "'stale' / note", DATASUM: "'1'" }, [3, 1], ramp(Int16Array, 3)]),
  );
  const bytes = Buffer.from((await encodeRaster('fits', file, { metadata: file.metadata })).bytes);
  let total = 0;
  for (let at = 0; at < bytes.length; at += 4) total += bytes.readUInt32BE(at);
  expect(total % (2 ** 32 - 1)).toBe(0);
  expect(bytes.toString()).toMatch(
    new RegExp(`CHECKSUM= '[\\da-zA-Z]{16}' +/ note +DATASUM = '${0x00010004 + 0x00070000} *'`),
  );
});

test.each([Uint8Array, Uint16Array, Int16Array, Float32Array])(
  'a new file of %o reads back, zipped or not',
  async (Type) => {
    const colour = { data: ramp(Type, 12), width: 2, height: 2, channels: 3 };
    const { bytes } = await encodeRaster('fits.gz', colour, { metadata: { noData: 4 } });
    const isFloat = Type === Float32Array;
    for (const file of [bytes, gunzipSync(bytes)])
      expect(await readRaster(file)).toMatchObject({
        ...colour,
        data: colour.data.with(1, isFloat ? NaN : 4),
        metadata: { noData: isFloat ? undefined : 4 },
      });
  },
);

test.each([
  [fitsFile([{}, [99, 99], new Int16Array(4)]), 'invalid-input', /needs 19602 bytes/],
  [fitsFile([{}, [99999, 99999], new Int16Array(4)]), 'unsupported', /the limit/],
  [gzipSync(fitsFile([{}, [99999, 99999], new Int16Array(4)])), 'unsupported', /the limit/],
  [fitsFile([{}], [{ XTENSION: "'BINTABLE'", ZIMAGE: 'T' }]), 'unsupported', /funpack/],
  [fitsFile([{}], [{ XTENSION: "'BINTABLE'" }]), 'unsupported', /no image/],
])('bad file %# is refused by cause', (file, code, message) => expectRefusal(() => readRasters(file), code, message));

// Truncated and mutated files must be read or refused, and whatever is read must be written or refused.
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { DenoiseError } from '../../src/index.js';
import * as browser from '../../src/formats/index.js';
import * as node from '../../src/node/index.js';
import { Y4mReader } from '../../src/formats/y4m.js';
import { toRaster } from '../../src/raster/raster.js';
import { niftiFile, npyFile, ramp, tiffFile, withGainMap } from './samples.js';

const RUNS = Number(process.env.FUZZ_RUNS ?? 250);
const MOST_GROWTH = 2 ** 28;

const tagged = () =>
  sharp({ create: { width: 6, height: 4, channels: 3, background: '#c33' } }).withExif({ IFD0: { Make: 'Acme' } });
const page = (tags) => ({
  blocks: [0, 1].map(() => ramp(Uint16Array, 6)),
  tags: { 256: 3, 257: 2, 277: 2, 284: 2, ...tags },
});
const FILES = {
  npy: npyFile('>i4', '2, 3, 2', ramp(Int32Array, 12), true),
  NIfTI: niftiFile([3, 2, 2, 2], ramp(Int16Array, 24), { scaling: [2, 1] }),
  'zipped NIfTI': gzipSync(niftiFile([3, 2], ramp(Int16Array, 6))),
  TIFF: tiffFile([page({ 270: 'ImageJ=1\nframes=2', 259: 8, 338: 2 }), page({ 34665: 8, 338: 2 })], true),
  BigTIFF: await tagged().tiff({ bigtiff: true, compression: 'none' }).toBuffer(),
  PNG: await tagged().png().toBuffer(),
  'PNG in a browser': await tagged().png({ progressive: true, palette: true }).toBuffer(),
  'TIFF in a browser': await tagged().tiff({ compression: 'lzw' }).toBuffer(),
  'deep TIFF in a browser': tiffFile([page({ 277: 1, 32997: 2, 270: '{"shape": [2, 2, 3], "axes": "ZYX"}' })]),
  'truncated TIFF in a browser': tiffFile([
    {
      blocks: [ramp(Uint8Array, 12)],
      tags: { 256: 3, 257: 2, 279: 6, 270: '{"shape": [2, 2, 3], "truncated": true}' },
    },
  ]),
  'JPEG with a gain map': withGainMap(await tagged().jpeg().toBuffer(), await tagged().jpeg().toBuffer()),
  JPEG: await tagged().jpeg().toBuffer(),
  WebP: await tagged().webp().toBuffer(),
  PGM: Buffer.from('P5\n# note\n3 2\n255\nabcdef'),
  'text PPM': Buffer.from('P3 2 1 1023 1 2 3 4 5 6'),
  CSV: Buffer.from('\uFEFFTitle;\r\nt;"level"\r\n0;1,5\r\n1;\r\n2;-1.234,5\r\n3;2e3\r\n'),
  'UTF-16 CSV': Buffer.from('\uFEFF1.5\n2\n"3"\n-1\n', 'utf16le'),
  Y4M: Buffer.from('YUV4MPEG2 W2 H2 C420p10\nFRAME\n0123456789abFRAME\n0123456789ab'),
};

async function roundTrip(bytes, { readRasters, encodeRasters }) {
  if (bytes.toString('latin1', 0, 3) === 'YUV') {
    const reader = new Y4mReader(
      (async function* () {
        yield bytes;
      })(),
    );
    for await (const { planes } of reader.frames(await reader.header())) planes.forEach(toRaster);
    return;
  }
  const { rasters, metadata } = await readRasters(bytes);
  try {
    rasters.forEach(toRaster);
  } catch (cause) {
    throw new Error('A reader returned a malformed raster', { cause });
  }
  const format = ['bmp', 'gif', 'heic'].includes(metadata.format) ? 'png' : metadata.format;
  await encodeRasters(format, rasters, { metadata }).catch((error) => {
    // An encoder that trips up is reported in the same type as a refusal.
    throw error.cause instanceof RangeError || error.cause instanceof TypeError ? error.cause : error;
  });
}

test.each(Object.entries(FILES))('%s survives truncation and mutation', async (name, file) => {
  const entry = name.includes('browser') ? browser : node;
  await roundTrip(Buffer.from(file), entry);
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 2, 127, 128, 255), fc.constantFrom(...file));
  const edits = fc.array(fc.tuple(fc.nat(file.length - 1), byte), { maxLength: 4 });
  const before = process.memoryUsage.rss();
  let refused = 0;
  const property = fc.asyncProperty(edits, fc.option(fc.nat(file.length), { freq: 2 }), async (changes, length) => {
    const bytes = Buffer.from(file);
    for (const [at, value] of changes) bytes[at] = value;
    await roundTrip(bytes.subarray(0, length ?? file.length), entry).catch((error) => {
      if (!(error instanceof DenoiseError)) throw error;
      refused++;
    });
    expect(process.memoryUsage.rss() - before).toBeLessThan(MOST_GROWTH);
  });
  await fc.assert(property, { seed: 6, numRuns: RUNS, timeout: 10_000 });
  expect(refused).toBeGreaterThan(RUNS / 10);
});

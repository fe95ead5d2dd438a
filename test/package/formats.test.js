// webgpu-denoise/formats, bundled by Vite and run in Chromium.
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { encodeRaster, readRaster } from '../../src/node/index.js';
import { temporaryFolder } from '../support/folder.js';
import { openApp } from '../support/page.js';
import { paint } from '../support/rasters.js';

const path = temporaryFolder();
const page = await openApp(path(), "import * as formats from 'webgpu-denoise/formats'; window.formats = formats;");

test.each([
  ...['png', 'tif', 'fits', 'fits.gz', 'nii.gz', 'dcm'].map((format) => [format, Uint16Array]),
  ['exr', Float32Array],
])('a browser reads and writes .%s at full depth', async (format, Type) => {
  const image = paint({ width: 40, height: 30, Type }, (x, y) => 1 + 1500 * x + 7 * y);
  writeFileSync(path('dist/file'), (await encodeRaster(format, image)).bytes);
  const bytes = await page.evaluate(async (format) => {
    const { readRaster, encodeRaster } = window.formats;
    const { metadata, data, ...shape } = await readRaster(await (await fetch('file', { cache: 'no-store' })).blob());
    return [...(await encodeRaster(format, { ...shape, data: data.map((value) => value + 1) }, { metadata })).bytes];
  }, format);
  expect((await readRaster(Uint8Array.from(bytes))).data).toEqual(image.data.map((value) => value + 1));
});

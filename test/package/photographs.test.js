// Files and colour, through the built package in each browser.
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { psnr } from '../../src/index.js';
import { encodeRaster, readRaster } from '../../src/node/index.js';
import { launchBrowser, launchFirefox } from '../support/browser.js';
import { temporaryFolder } from '../support/folder.js';
import { openApp } from '../support/page.js';
import { mapSamples, noisyScene, paint, scene } from '../support/rasters.js';

const path = temporaryFolder();
const SCRIPT = `import * as library from 'webgpu-denoise';
  Object.assign(window, library, { blobOf: (bytes, type) => new Blob([Uint8Array.from(bytes)], { type }) });`;
const shape = { width: 96, height: 72, channels: 3, Type: Uint8Array };
const open = ({ data, width, height, channels }) => sharp(data, { raw: { width, height, channels } });
const { icc: P3 } = await sharp(await open(scene(shape)).withIccProfile('p3').png().toBuffer()).metadata();
// Orientation 6, and a maker.
const { exif: EXIF } = await sharp(
  await open(scene(shape))
    .withMetadata({ orientation: 6 })
    .withExifMerge({ IFD0: { Make: 'Maker' } })
    .jpeg()
    .toBuffer(),
).metadata();
const METADATA = { icc: P3, exif: EXIF.subarray(6) };

describe.each([
  ['Chromium', () => launchBrowser()],
  ['Firefox', () => launchFirefox(false)],
])('in %s', async (name, launch) => {
  const page = await openApp(path(name), SCRIPT, launch);
  const throughFile = async (bytes, type, options = {}) => {
    const result = await page.evaluate(
      async (bytes, type, options) => {
        const { file, warnings = [] } = await window.denoiseFile(window.blobOf(bytes, type), {
          backend: 'cpu',
          ...options,
        });
        return { type: file.type, warnings, bytes: [...new Uint8Array(await file.arrayBuffer())] };
      },
      [...bytes],
      type,
      options,
    );
    return { ...result, bytes: Uint8Array.from(result.bytes) };
  };

  test.each(['jpeg', 'png', 'webp'])(
    'a %s comes back as one, with its orientation, profile and EXIF',
    async (format) => {
      const { bytes } = await encodeRaster(format, noisyScene(shape), { metadata: METADATA });
      const saved = await throughFile(bytes, `image/${format}`);
      expect(saved).toMatchObject({ type: `image/${format}`, warnings: [] });
      const { format: found, width, height, orientation, icc, exif } = await sharp(saved.bytes).metadata();
      expect([found, width, height, orientation]).toEqual([format, 96, 72, 6]);
      expect(icc.equals(P3)).toBe(true);
      expect(exif.includes('Maker')).toBe(true);
      const data = await sharp(saved.bytes, { ignoreIcc: true }).removeAlpha().raw().toBuffer();
      expect(psnr(scene(shape), { ...scene(shape), data })).toBeGreaterThan(psnr(scene(shape), noisyScene(shape)) + 4);
    },
  );

  test('a 16-bit PNG keeps its depth, and a file with no noise its bytes', async () => {
    const deep = mapSamples(noisyScene({ ...shape, Type: Uint16Array }), (value) => 200 * value);
    const { bytes } = await encodeRaster('png', deep);
    const { data } = await readRaster((await throughFile(bytes, 'image/png')).bytes);
    expect(data).toBeInstanceOf(Uint16Array);
    expect(new Set(data).size).toBeGreaterThan(2000);
    const jpeg = (await encodeRaster('jpg', scene(shape))).bytes;
    expect((await throughFile(jpeg, 'image/jpeg', { sigma: 0 })).bytes).toEqual(Uint8Array.from(jpeg));
  });

  test('a format that browsers cannot write becomes PNG, with a warning', async () => {
    const saved = await throughFile(await open(noisyScene(shape)).gif().toBuffer(), 'image/gif', { sigma: 9 });
    expect(saved).toMatchObject({ type: 'image/png', warnings: [expect.stringMatching(/PNG/)] });
  });

  test.each([
    ['Été 1.2.JPG', 'jpeg', 'Été 1.2.JPG'],
    ['scan.PNG', 'png', 'scan.PNG'],
    ['old.v2.gif', 'gif', 'old.v2.png'],
    ['take 1.5', 'gif', 'take 1.5.png'],
  ])('a File called %s, holding a %s, comes back as %s', async (given, format, expected) => {
    const saved = await page.evaluate(
      async (bytes, name) => {
        const source = new File([Uint8Array.from(bytes)], name);
        const { file } = structuredClone(await window.denoiseFile(source, { sigma: 9, backend: 'cpu' }));
        return { name: file.name, type: file.type };
      },
      [...(await open(noisyScene(shape)).toFormat(format).toBuffer())],
      given,
    );
    expect(saved).toEqual({ name: expected, type: format === 'jpeg' ? 'image/jpeg' : 'image/png' });
  });

  test('the refusal of an unknown file lists the formats of photographs too', async () => {
    await expect(throughFile(Buffer.from('not a picture'), 'image/jpeg')).rejects.toThrow(/PNG, TIFF.*JPEG, WebP/);
  });

  test.each([
    [[230, 29, 40], true],
    [[200, 90, 80], false],
  ])('a Display P3 picture of %j looks the same, from every kind of source', async (colour, isWide) => {
    const flat = paint({ ...shape, width: 8, height: 8 }, (x, y, c) => colour[c]);
    const { bytes } = await encodeRaster('png', flat, { metadata: { icc: P3 } });
    const { shown, results } = await page.evaluate(
      async (bytes) => {
        const file = window.blobOf(bytes, 'image/png');
        const image = Object.assign(new Image(), { src: URL.createObjectURL(file) });
        await image.decode();
        const onScreen = (draw) => {
          const context = new OffscreenCanvas(8, 8).getContext('2d', { colorSpace: 'display-p3' });
          draw(context);
          return [context, [...context.getImageData(0, 0, 1, 1).data]];
        };
        const [{ canvas }, shown] = onScreen((context) => context.drawImage(image, 0, 0));
        const results = [];
        for (const source of [file, image, await createImageBitmap(file), canvas]) {
          const result = structuredClone(await window.denoise(source, { strength: 0, backend: 'cpu' }));
          results.push([onScreen((context) => context.putImageData(result.image, 0, 0))[1], result.image.colorSpace]);
        }
        return { shown, results };
      },
      [...bytes],
    );
    if (name === 'Chromium') expect(shown).toEqual([...colour.map((value) => expect.closeTo(value, -0.5)), 255]);
    for (const [values, space] of results) {
      expect(values).toEqual(shown.map((value) => expect.closeTo(value, -0.7)));
      if (name === 'Chromium') expect(space).toBe(isWide ? 'display-p3' : 'srgb');
    }
  });

  test('a picture larger than one piece is read exactly, and a result still works after postMessage', async () => {
    const wide = paint(
      { width: 2100, height: 3, channels: 3, Type: Uint8Array },
      (x, y, c) => (7 * x + 31 * y + 90 * c) % 256,
    );
    const { data, score } = await page.evaluate(
      async (bytes) => {
        const { image } = structuredClone(await window.denoise(window.blobOf(bytes), { strength: 0, backend: 'cpu' }));
        const again = await window.denoise(image, { sigma: 9, backend: 'cpu' });
        return { data: [...image.data], score: window.psnr(image, again.image) };
      },
      [...(await encodeRaster('png', wide)).bytes],
    );
    expect(data.filter((_, at) => at % 4 < 3)).toEqual([...wide.data]);
    expect(score).toBeLessThan(70);
  });

  test('without WebGL, partly transparent pixels bring a warning', async () => {
    const faint = paint(
      { width: 2, height: 2, channels: 4, alpha: true, Type: Uint8Array },
      (x, y, c) => [200, 100, 50, 3][c],
    );
    const warnings = await page.evaluate(
      async (bytes) => {
        const { getContext } = OffscreenCanvas.prototype;
        OffscreenCanvas.prototype.getContext = function (kind, options) {
          return kind === '2d' ? getContext.call(this, kind, options) : null;
        };
        const { warnings } = await window.denoise(window.blobOf(bytes), { backend: 'cpu' });
        OffscreenCanvas.prototype.getContext = getContext;
        return warnings;
      },
      [...(await encodeRaster('png', faint)).bytes],
    );
    expect(warnings).toEqual([expect.stringMatching(/WebGL/)]);
  });
});

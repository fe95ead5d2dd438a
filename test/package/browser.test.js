// The built package, bundled by Vite, served under a sub-path and run in Chromium.
import { readFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { addNoise, denoise, psnr } from '../../src/index.js';
import { readRaster, writeRaster } from '../../src/node/index.js';
import { temporaryFolder } from '../support/folder.js';
import { openApp } from '../support/page.js';
import { maxDifference, paint } from '../support/rasters.js';

const path = temporaryFolder();
const page = await openApp(path(), "import * as library from 'webgpu-denoise'; window.library = library;");

test('denoises a photograph on the GPU as Node does on the CPU', async () => {
  const whole = await readRaster('examples/astronaut.png');
  const clean = { ...whole, height: 120, data: whole.data.subarray(0, 3 * 120 * whole.width) };
  const noisy = addNoise(clean, { sigma: 20 });
  await writeRaster(path('dist/noisy.png'), noisy);
  const { pixels, ...result } = await page.evaluate(async () => {
    const { image, backend } = await window.library.denoise(await (await fetch('noisy.png')).blob(), {
      backend: 'gpu',
    });
    const context = new OffscreenCanvas(image.width, image.height).getContext('2d');
    context.putImageData(image, 0, 0);
    return {
      backend,
      channels: image.channels,
      pixels: [...context.getImageData(0, 0, image.width, image.height).data],
    };
  });
  expect(result).toEqual({ backend: 'gpu', channels: 4 });
  const image = { ...clean, data: Uint8Array.from(pixels.filter((_, at) => at % 4 < 3)) };
  expect(psnr(clean, image)).toBeGreaterThan(31);
  expect(maxDifference(image, (await denoise(noisy, { backend: 'cpu' })).image)).toBeLessThanOrEqual(1);
});

test('every kind of source gives the same pixels', async () => {
  const scores = await page.evaluate(async () => {
    const { addNoise, denoise, nlm, psnr } = window.library;
    const grey = new ImageData(60, 40);
    grey.data.forEach((_, at) => (grey.data[at] = at % 4 === 3 ? 255 : 128));
    const pixels = new ImageData(addNoise(grey, { sigma: 10 }).data, 60, 40);
    const canvas = Object.assign(document.createElement('canvas'), { width: 60, height: 40 });
    const offscreen = new OffscreenCanvas(60, 40);
    for (const each of [canvas, offscreen]) each.getContext('2d').putImageData(pixels, 0, 0);
    const video = Object.assign(document.createElement('video'), { muted: true, srcObject: canvas.captureStream() });
    const playing = video.play();
    canvas.getContext('2d').putImageData(pixels, 0, 0);
    await playing;
    const sources = {
      canvas,
      offscreen,
      video,
      bitmap: await createImageBitmap(canvas),
      file: new File([await offscreen.convertToBlob()], 'noisy.png'),
      image: Object.assign(new Image(7, 7), { src: canvas.toDataURL() }),
      frame: new VideoFrame(canvas, { timestamp: 0 }),
    };
    // OpenCV's h = 10, template 7 and search 21.
    const options = { method: nlm({ preset: 'froment', h: 10, patchRadius: 3, searchRadius: 10 }), backend: 'cpu' };
    const expected = (await denoise(pixels, options)).image;
    const scores = { gain: psnr(grey, expected) - psnr(grey, pixels) };
    for (const [name, source] of Object.entries(sources))
      scores[name] = Math.min(psnr(expected, (await denoise(source, options)).image), 99);
    sources.frame.close();
    return scores;
  });
  const { gain, video, ...exact } = scores;
  expect(gain).toBeGreaterThan(10);
  // A video track may have been through YUV.
  expect(video).toBeGreaterThan(35);
  expect(exact).toEqual({ canvas: 99, offscreen: 99, bitmap: 99, file: 99, image: 99, frame: 99 });
});

test('a faint pixel in a PNG with a gamma chunk is not altered', async () => {
  const gamma = Buffer.from([0, 0, 0, 4, ...Buffer.from('gAMA'), 0, 1, 0x86, 0xa0, 0, 0, 0, 0]);
  gamma.writeUInt32BE(crc32(gamma.subarray(4, 12)), 12);
  const faint = paint(
    { width: 1, height: 2, channels: 4, alpha: true, Type: Uint8Array },
    (x, y, c) => [200, 100, 50, 3 + 252 * y][c],
  );
  await writeRaster(path('faint.png'), faint, { metadata: { pngChunks: [gamma] } });
  const pixels = await page.evaluate(
    async (bytes) => [
      ...(await window.library.denoise(new Blob([Uint8Array.from(bytes)]), { strength: 0 })).image.data,
    ],
    [...readFileSync(path('faint.png'))],
  );
  expect(pixels).toEqual([...faint.data]);
});

test('a VideoFrame is read at its display size and left open; a closed one is refused', async () => {
  const result = await page.evaluate(async () => {
    const init = {
      format: 'I420',
      codedWidth: 64,
      codedHeight: 48,
      timestamp: 123,
      visibleRect: { x: 0, y: 0, width: 60, height: 40 },
    };
    const frame = new VideoFrame(new Uint8Array(64 * 72).fill(128), init);
    const { image } = await window.library.denoise(frame);
    const format = frame.format;
    frame.close();
    const codes = await Promise.all(
      [frame, new Blob(['text'])].map((source) => window.library.denoise(source).catch(({ code }) => code)),
    );
    return { size: [image.width, image.height], format, codes };
  });
  expect(result).toEqual({ size: [60, 40], format: 'I420', codes: ['invalid-input', 'invalid-input'] });
});

test("a filter draws to a canvas on the page's own device", async () => {
  const gain = await page.evaluate(async () => {
    const { addNoise, createDenoiser, denoise, nlm, psnr } = window.library;
    const device = await (await navigator.gpu.requestAdapter()).requestDevice();
    device.onuncapturederror = ({ error }) => console.error(error.message);
    const [width, height] = [64, 48];
    const clean = new ImageData(width, height);
    clean.data.forEach((_, at) => (clean.data[at] = [180, 90, 60, 255][at % 4]));
    const noisy = addNoise(clean, { sigma: 12 });
    const input = device.createTexture({ size: [width, height], format: 'rgba8unorm', usage: 6 });
    device.queue.writeTexture({ texture: input }, noisy.data, { bytesPerRow: 4 * width }, [width, height]);
    const canvas = new OffscreenCanvas(width, height);
    const context = canvas.getContext('webgpu');
    context.configure({ device, format: navigator.gpu.getPreferredCanvasFormat() });
    const filter = await (
      await createDenoiser({ device })
    ).createFilter({ method: nlm({ patchRadius: 1 }), width, height, sigma: 12 });
    const encoder = device.createCommandEncoder();
    filter.encode(encoder, input, context.getCurrentTexture());
    device.queue.submit([encoder.finish()]);
    return psnr(clean, (await denoise(canvas, { strength: 0 })).image) - psnr(clean, noisy);
  });
  expect(gain).toBeGreaterThan(10);
});

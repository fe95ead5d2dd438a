// Runs the JavaScript in the README and the docs, on small stand-ins for the reader's data.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import * as promises from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import * as formats from '../../src/formats/index.js';
import * as main from '../../src/index.js';
import * as learned from '../../src/learned.js';
import * as node from '../../src/node/index.js';
import * as stats from '../../src/stats/index.js';
import * as wavelets from '../../src/wavelets.js';
import { engineFor } from '../support/engines.js';
import { FAKE_CAMERA, launchBrowser } from '../support/browser.js';
import { temporaryFolder } from '../support/folder.js';
import { miniature } from '../support/models.js';
import { openApp } from '../support/page.js';
import { noisyScene, paint } from '../support/rasters.js';
import { bodyOf, needsBrowser, PAGES, samplesIn } from './samples.js';

const path = temporaryFolder();
const AsyncFunction = (async () => {}).constructor;
const [width, height] = [24, 20];
const picture = (seed, channels = 3) => noisyScene({ width, height, channels, Type: Uint8Array }, 15, seed);
const samples = noisyScene({ width: 64, height: 1 }).data;

// Other tests hold the GPU to the CPU, which here saves compiling every method again.
const onCpu =
  (call, at) =>
  (...given) =>
    call(...Object.assign(given, { [at]: { backend: 'cpu', ...given[at] } }));
const inFolder =
  (call) =>
  (name, ...rest) =>
    call(typeof name === 'string' ? path(name) : name, ...rest);
const modules = {
  'webgpu-denoise': {
    ...main,
    denoise: onCpu(main.denoise, 1),
    inpaint: (image, mask) => main.inpaint(image, mask, { backend: 'cpu', iterations: 2 }),
  },
  'webgpu-denoise/learned': { ...learned, decompress: onCpu(learned.decompress, 1) },
  'webgpu-denoise/formats': formats,
  'webgpu-denoise/node': { ...node, readRaster: inFolder(node.readRaster), writeRaster: inFolder(node.writeRaster) },
  'webgpu-denoise/stats': stats,
  'webgpu-denoise/wavelets': wavelets,
  'node:fs/promises': { readFile: inFolder(promises.readFile) },
};

async function standIns() {
  await node.writeRaster(path('noisy.jpg'), picture(0));
  writeFileSync(path('microscope.safetensors'), miniature('blind-spot'));
  const { device } = await engineFor('gpu').connect();
  const texture = () => device.createTexture({ size: [width, height], format: 'rgba8unorm', usage: 4 | 8 });
  const pictures = 'source photo clean image render albedo normals flash ambient firstFrame secondFrame scan'.split(
    ' ',
  );
  return {
    ...Object.assign({}, ...Object.values(modules)),
    ...Object.fromEntries(pictures.map((name, seed) => [name, picture(seed)])),
    ...{ device, width, height, samples, series: [...samples], pixels: width * height, console: { log() {} } },
    ...{ commandEncoder: device.createCommandEncoder(), inputTexture: texture(), outputTexture: texture() },
    ...{ signal: new AbortController().signal, onProgress() {}, frame: picture(1, 1), counts: picture(2, 1) },
    upload: readFileSync(path('noisy.jpg')),
    scanFile: new Blob([(await node.encodeRaster('tif', picture(0))).bytes]),
    psf: paint({ width: 3, height: 3 }, () => 1 / 9),
    mask: paint({ width, height }, (x) => Number(x > 2)),
    scans: Array.from({ length: 24 }, (_, seed) => picture(seed, 1)),
    points: Array.from(samples, (value, at) => [at / 10, value]),
  };
}

test.each(samplesIn('js').filter((sample) => !needsBrowser(sample)))('$name runs', async ({ code }) => {
  await expect(new AsyncFunction('modules', 'scope', bodyOf(code))(modules, await standIns())).resolves.toBeUndefined();
});

const page = await openApp(
  path('app'),
  `import * as main from 'webgpu-denoise';
  import * as video from 'webgpu-denoise/video';
  window.modules = { 'webgpu-denoise': main, 'webgpu-denoise/video': video };`,
  () => launchBrowser(FAKE_CAMERA),
);

test.each(samplesIn('js').filter(needsBrowser))('$name runs in a browser', async ({ code }) => {
  const delivered = await page.evaluate(async (body) => {
    const [drawn, canvas] = [0, 1].map(() =>
      Object.assign(document.createElement('canvas'), { width: 32, height: 32 }),
    );
    const context = drawn.getContext('2d');
    context.fillRect(0, 0, 32, 32);
    const [video, frame] = [0, 1].map((timestamp) => new VideoFrame(drawn, { timestamp }));
    let count = 0;
    const file = await new Promise((done) => drawn.toBlob(done));
    const scope = {
      ...{ video, canvas, file, input: { files: [file] } },
      link: Object.defineProperty({}, 'href', {
        set(url) {
          count += url.startsWith('blob:');
        },
      }),
      context: { putImageData: (image, x, y) => (context.putImageData(image, x, y), count++) },
      decoded: new ReadableStream({ start: (controller) => (controller.enqueue(frame), controller.close()) }),
      encoder: new WritableStream({ write: (each) => (each.close(), void count++) }),
    };
    await new (async () => {}).constructor('modules', 'scope', body)(window.modules, scope);
    video.close();
    return count;
  }, bodyOf(code));
  expect(delivered).toBe(1);
});

test.each(PAGES)('every link in %s leads somewhere', (page) => {
  for (const [, target, anchor] of readFileSync(page, 'utf8').matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)) {
    const file = target ? join(dirname(page), target) : page;
    expect(existsSync(file), file).toBe(true);
    if (!anchor) continue;
    const headings = [...readFileSync(file, 'utf8').matchAll(/^#+ (.*)/gm)];
    expect(
      headings.map(([, text]) =>
        text
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      ),
    ).toContain(anchor);
  }
});

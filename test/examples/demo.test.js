// The built site, served under a sub-path and driven in Chromium, with a glance in Firefox. Screenshots go to out/screenshots.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import sharp from 'sharp';
import { build, preview } from 'vite';
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { psnr } from '../../src/index.js';
import { writeRaster } from '../../src/node/index.js';
import { launchBrowser, launchFirefox } from '../support/browser.js';
import { temporaryFolder } from '../support/folder.js';
import { watchPage } from '../support/page.js';
import { noisyScene, scene } from '../support/rasters.js';

const path = temporaryFolder();
const PATIENCE = 150_000;
const problems = [];
let server, browser, page;

beforeAll(async () => {
  mkdirSync('out/screenshots', { recursive: true });
  const outDir = path('site');
  await build({ root: 'examples', logLevel: 'error', build: { outDir } });
  server = await preview({
    base: '/demo/',
    configFile: false,
    logLevel: 'error',
    build: { outDir },
    preview: { host: '127.0.0.1', port: 0 },
  });
  browser = await launchBrowser(['--use-fake-device-for-media-stream', '--use-fake-ui-for-media-stream']);
});
afterEach(async () => {
  await page.close();
  expect(problems.splice(0)).toEqual([]);
});
afterAll(async () => {
  await browser?.close();
  await server?.close();
});

async function visit(name, using = browser) {
  page = await using.newPage();
  page.setDefaultTimeout(PATIENCE);
  watchPage(page, problems);
  await page.setViewport({ width: 1200, height: 850 });
  if (using === browser)
    await (
      await page.createCDPSession()
    ).send('Browser.setDownloadBehavior', { behavior: 'allow', downloadPath: path() });
  await page.goto(`${server.resolvedUrls.local[0]}${name}`);
}

const text = (id) => page.$eval(`#${id}`, (element) => element.textContent);
const until = (id, pattern) =>
  page.waitForFunction(
    (name, source) => new RegExp(source).test(document.getElementById(name).textContent),
    { polling: 100 },
    id,
    pattern.source,
  );
const slide = (id, value) =>
  page.$eval(
    `#${id}`,
    (input, to) => {
      input.value = to;
      for (const type of ['input', 'change']) input.dispatchEvent(new Event(type));
    },
    value,
  );

async function downloaded(button, name) {
  await page.click(`#${button}`);
  // The browser claims the name with an empty file, and moves the whole one there when it is done.
  await expect
    .poll(() => existsSync(path(name)) && readFileSync(path(name)).length > 0, { timeout: PATIENCE })
    .toBe(true);
  return path(name);
}

/** What the stage shows on either side of the divider: its mean, and the noise in it. */
async function stage() {
  const shot = await (await page.$('#stage')).screenshot();
  const { width, height } = await sharp(shot).metadata();
  const [before, after] = await Promise.all(
    [0.17, 0.53].map(async (from) => {
      const area = {
        left: Math.round(from * width),
        top: height >> 3,
        width: Math.round(0.3 * width),
        height: Math.round(0.75 * height),
      };
      // Reduced, since the page enlarges its picture and so smears the noise.
      const data = await sharp(shot)
        .extract(area)
        .resize(area.width >> 1, null, { kernel: 'nearest' })
        .removeAlpha()
        .raw()
        .toBuffer();
      const steps = data
        .subarray(3)
        .map((value, at) => Math.abs(value - data[at]))
        .sort();
      return { mean: data.reduce((a, b) => a + b) / data.length, grain: steps[steps.length >> 1] };
    }),
  );
  return { before, after };
}

/** A busy machine may show a frame some time after it was drawn. */
const expectCleaner = () =>
  vi.waitFor(
    async () => {
      const { before, after } = await stage();
      expect(after.mean).toBeGreaterThan(30);
      expect(before.grain).toBeGreaterThan(4);
      expect(after.grain).toBeLessThan(before.grain / 2);
    },
    { timeout: 30_000, interval: 1000 },
  );

async function photograph(name) {
  await page.screenshot({ path: `out/screenshots/${name}.png` });
  await page.setViewport({ width: 375, height: 800 });
  await page.waitForFunction(() => document.documentElement.scrollWidth <= 375, { timeout: 20_000 });
  await page.screenshot({ path: `out/screenshots/${name}-phone.png`, fullPage: true });
  await page.setViewport({ width: 1200, height: 850 });
}

const DONE = /^After$/;
/** With no mouse, which would scroll the page and so move the stage. */
const toggle = (id) => page.$eval(`#${id}`, (box) => box.click());
const upload = async (...names) => (await page.$('#file')).uploadFile(...names.map((name) => path(name)));

test(
  'the photo page denoises real noise, and its view follows the wheel and drags',
  { timeout: PATIENCE },
  async () => {
    await visit('');
    await until('after-tag', DONE);
    await expectCleaner();
    expect(await text('model')).toMatch(/Heavy/);

    await toggle('removed');
    await until('after-tag', /Removed/);
    const grey = await page.$eval('#view', (canvas) => {
      const { data } = canvas.getContext('2d').getImageData(canvas.width * 0.55, canvas.height * 0.2, 100, 100);
      return (data.reduce((a, b) => a + b) - 255e4) / 3e4;
    });
    expect(Math.abs(grey - 128)).toBeLessThan(15);
    await toggle('removed');
    await until('after-tag', DONE);

    const { x, y, width, height } = await (await page.$('#stage')).boundingBox();
    const drag = async (from, to) => {
      await page.mouse.move(x + from * width, y + 0.2 * height);
      await page.mouse.down();
      await page.mouse.move(x + to * width, y + 0.2 * height);
      await page.mouse.up();
    };
    const split = () => page.$eval('#split', ({ valueAsNumber }) => valueAsNumber);
    await drag(0.3, 0.9);
    expect(await split()).toBeCloseTo(90, -1);
    await page.mouse.wheel({ deltaY: -500 });
    await expect.poll(async () => parseInt(await text('zoom')), { timeout: PATIENCE }).toBeGreaterThan(500);
    const pixels = () => page.$eval('#view', (canvas) => canvas.toDataURL());
    const zoomed = await pixels();
    await drag(0.2, 0.5);
    expect(await split()).toBeCloseTo(90, -1);
    expect((await pixels()) === zoomed).toBe(false);
    await page.click('#actual');
    expect(await text('zoom')).toBe('100%');

    const unpainted = await pixels();
    await toggle('brush');
    await page.mouse.click(x + width / 2, y + height / 2);
    await until('status', /Filling/);
    await until('after-tag', DONE);
    expect((await pixels()) === unpainted).toBe(false);
    expect(await text('notice')).toBe('');
    await photograph('photo');
  },
);

test('its view is the same after the page has been hidden', { timeout: PATIENCE }, async () => {
  await visit('');
  await until('after-tag', DONE);
  const pixelsAfter = (display) =>
    page.$eval(
      '#view',
      async (canvas, value) => {
        document.body.style.display = value;
        // Resizes are reported at the end of a frame.
        for (let frame = 0; frame < 2; frame++) await new Promise(requestAnimationFrame);
        return canvas.toDataURL();
      },
      display,
    );
  const shown = await pixelsAfter('');
  await pixelsAfter('none');
  expect((await pixelsAfter('')) === shown).toBe(true);
});

test('it previews a large picture first, and calls nothing else "After"', { timeout: PATIENCE }, async () => {
  await visit('');
  await page.click('#pictures :nth-child(3)');
  await until('after-tag', /Preview/);
  await photograph('photo-large');
  await slide('strength', 1.2);
  expect(await text('after-tag')).not.toMatch(DONE);
  await page.click('#cancel');
  expect([await text('status'), await text('after-tag')]).toEqual(['Cancelled', 'Not denoised']);
});

test('it opens several files, and saves each in its own format', { timeout: PATIENCE }, async () => {
  await visit('');
  const shape = { width: 120, height: 90, channels: 3, Type: Uint8Array };
  for (const name of ['waves.png', 'waves.jpg']) await writeRaster(path(name), noisyScene(shape));
  await upload('waves.png', 'waves.jpg');
  await until('status', /120×90/);
  await downloaded('download-all', 'waves-denoised.jpg');
  for (const [extension, format] of Object.entries({ png: 'png', jpg: 'jpeg' })) {
    const saved = sharp(path(`waves-denoised.${extension}`));
    expect((await saved.metadata()).format).toBe(format);
    expect(psnr(scene(shape), { ...scene(shape), data: await saved.raw().toBuffer() })).toBeGreaterThan(30);
  }
  writeFileSync(path('notes.png'), 'not a picture');
  await upload('notes.png');
  await until('notice', /cannot open notes.png/);
});

test('the manual has a page for each doc and an API reference, and its links lead somewhere', async () => {
  await visit('docs/index.html');
  await photograph('docs');
  const targets = await page.$$eval('a, img', (each) => each.map(({ href, src }) => href ?? src));
  const own = targets.filter((url) => url.includes('/demo/')).map((url) => url.split('/demo/')[1].split('#')[0]);
  expect(own).toContain('docs/library.html');
  expect(own.filter((name) => !existsSync(path('site', name)))).toEqual([]);
  await page.goto(`${server.resolvedUrls.local[0]}docs/library.html`);
  await photograph('docs-library');
  await page.goto(`${server.resolvedUrls.local[0]}docs/api.html`);
  expect(await page.$eval('#denoisefile + p', ({ textContent }) => textContent)).toMatch(/same type/);
  await page.setViewport({ width: 375, height: 800 });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(375);
});

test('the video page plays, seeks and exports a file, and filters the camera', { timeout: 4 * PATIENCE }, async () => {
  await visit('video.html');
  await until('frames', /\d\d/);
  await expectCleaner();
  expect(await text('time')).toMatch(/\d ms/);
  await page.click('#play');
  await until('play', /Play/);
  await photograph('video');

  // Each frame is a flat grey that tells its number.
  const clip = 'color=s=64x48:r=10:d=2,geq=lum=30+10*N:cb=128:cr=128';
  execFileSync('ffmpeg', [
    '-v',
    'error',
    '-f',
    'lavfi',
    '-i',
    clip,
    '-f',
    'lavfi',
    '-i',
    'sine=d=2',
    path('steps.webm'),
  ]);
  const shown = () =>
    page.$$eval('#before, #after', (canvases) =>
      canvases.map((canvas) =>
        Math.round(((canvas.getContext('2d').getImageData(9, 9, 1, 1).data[1] * 219) / 255 - 14) / 10),
      ),
    );
  await upload('steps.webm');
  await page.waitForFunction(() => document.getElementById('after').width === 64);
  for (const seen = new Set(); seen.size < 5;) {
    const [before, after] = await shown();
    expect(after).toBe(before);
    seen.add(before);
  }
  await page.click('#play');
  for (const frame of [15, 3]) {
    await slide('seek', frame / 10 + 0.05);
    await expect.poll(shown, { timeout: PATIENCE }).toEqual([frame, frame]);
  }
  const exported = await downloaded('export', 'steps-denoised.webm');
  const counts = '-v error -count_frames -show_entries stream=codec_type,nb_read_frames -of csv'.split(' ');
  expect(`${execFileSync('ffprobe', [...counts, exported])}`).toMatch(/video,20\b[^]*audio/);

  await page.click('#camera');
  await page.waitForFunction(() => document.getElementById('after').width === 640);
  // The fake camera shows a green field.
  const green = async () => {
    const { dominant } = await sharp(await (await page.$('#after')).screenshot())
      .extract({ left: 600, top: 60, width: 100, height: 100 })
      .toBuffer()
      .then((png) => sharp(png).stats());
    return dominant.g > 100 && dominant.r < 40;
  };
  await expect.poll(green, { timeout: 60_000 }).toBe(true);
  expect(await text('notice')).toBe('');
});

test('the three.js page filters its scene, as strongly as it is told', { timeout: PATIENCE }, async () => {
  await visit('three.html');
  await until('status', /frame [2-9]/);
  await expectCleaner();
  await photograph('three');
  await slide('strength', 0);
  await expect.poll(async () => (await stage()).after.grain, { timeout: 60_000 }).toBeGreaterThan(4);
});

test('the statistics page draws four fits, and draws them again', { timeout: PATIENCE }, async () => {
  await visit('stats.html');
  await until('status', /Done|Failed/);
  expect(await text('notice')).toBe('');
  for (const id of ['band', 'trend', 'effect', 'active', 'density']) {
    const { channels } = await sharp(await (await page.$(`#${id}`)).screenshot()).stats();
    expect(channels[0].stdev).toBeGreaterThan(10);
  }
  expect(Number(/\d+/.exec(await text('map-note')))).toBeLessThan(33);
  await photograph('stats');
  const before = await text('trend-note');
  await page.click('#again');
  await until('status', /Done/);
  expect(await text('trend-note')).not.toBe(before);
});

const tick = ({ source }) =>
  page.$$eval(
    '#methods input',
    (boxes, pattern) => boxes.forEach((box) => (box.checked = new RegExp(pattern).test(box.value))),
    source,
  );

test(
  'the benchmark page times the ticked methods, flags a software adapter, and exports',
  { timeout: PATIENCE },
  async () => {
    await visit('benchmark.html');
    await page.select('#size', '64');
    await tick(/preview|Non-local|Learned: CNN|Haar/);
    await page.click('#start');
    await until('status', /Done|Failed/);
    expect(await text('notice')).toMatch(/software/);
    await photograph('benchmark');
    const { adapter, rows } = JSON.parse(readFileSync(await downloaded('export', 'webgpu-denoise-benchmark.json')));
    expect(adapter.software).toBe(true);
    const report = await page.$eval('#report', ({ value }) => value);
    expect(report).toMatch(/Measured on: .*swiftshader[^]*GPU timestamps: yes/i);
    expect(report.match(/\| pass \|/g)).toHaveLength(rows.length);
    expect(rows).toHaveLength(await page.$$eval('#rows tr', (lines) => lines.length));
    expect(rows.filter(({ kernels }) => kernels > 0)).toHaveLength(4);
    for (const { psnr: score, gpu, kernels, simd, reference, largestDifference } of rows) {
      expect(score).toBeGreaterThan(23);
      expect(Math.min(gpu, kernels ?? gpu, simd, reference)).toBeGreaterThan(0);
      expect(largestDifference).toBeLessThan(12);
    }
  },
);

test('without WebGPU, each page falls back or explains', { timeout: PATIENCE }, async () => {
  const plain = await launchBrowser(['--disable-gpu'], false);
  try {
    for (const name of ['video.html', 'three.html']) {
      await visit(name, plain);
      await until('notice', /needs WebGPU/);
    }
    await visit('benchmark.html', plain);
    await page.select('#size', '64');
    await tick(/preview|Specks|compression|total variation/);
    await page.click('#start');
    await until('status', /Done|Failed/);
    expect(await page.$$eval('#rows tr', (lines) => lines.length)).toBe(4);
    expect(await text('status')).toBe('Done');
    expect(await text('notice')).toMatch(/only the CPU/);
    await visit('', plain);
    await until('status', /on the CPU/);
    await expectCleaner();
  } finally {
    page = await browser.newPage();
    await plain.close();
  }
});

describe('in Firefox', () => {
  let firefox;
  beforeAll(async () => {
    firefox = await launchFirefox();
  });
  afterAll(() => firefox?.close());

  test.each([
    ['index.html', 'after-tag', /After/],
    ['three.html', 'status', /frame ([2-9]|\d\d)/],
    ['video.html', 'frames', /[3-9]|\d\d/],
  ])('%s shows a cleaner picture', { timeout: 2 * PATIENCE }, async (name, id, pattern) => {
    await visit(name, firefox);
    await until(id, pattern);
    await expectCleaner();
  });
});

// Runs docs/recipes.md as a reader would: its files in an app that has the packed package installed.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import sharp from 'sharp';
import { build, preview } from 'vite';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { psnr } from '../../src/index.js';
import { readRaster, writeRaster } from '../../src/node/index.js';
import { BROWSERS, launchBrowser, launchFirefox } from '../support/browser.js';
import { temporaryFolder } from '../support/folder.js';
import { installPackage } from '../support/install.js';
import { noisyScene, scene } from '../support/rasters.js';

const path = temporaryFolder();
const shape = { width: 96, height: 72, channels: 3, Type: Uint8Array };
const FILES = [...readFileSync('docs/recipes.md', 'utf8').matchAll(/^```\w+\n((?:<!--|\/\/) (\S+).*?)^```/gms)];
let server;

beforeAll(async () => {
  installPackage(path);
  const root = path('app');
  for (const name of ['react', 'react-dom', 'three'])
    symlinkSync(resolve('node_modules', name), path('app/node_modules', name));
  for (const [, code, name] of FILES) writeFileSync(path('app', name), code);
  await writeRaster(path('noisy.png'), noisyScene(shape));
  const input = FILES.flatMap(([, , name]) =>
    name.endsWith('.html') && name !== 'plain.html' ? path('app', name) : [],
  );
  const shared = { root, configFile: false, logLevel: 'error' };
  await build({ ...shared, worker: { format: 'es' }, build: { minify: false, rolldownOptions: { input } } });
  for (const name of ['plain.html', 'node_modules/webgpu-denoise/dist/cdn'])
    cpSync(path('app', name), path('app/dist', name), { recursive: true });
  server = await preview({ ...shared, preview: { host: '127.0.0.1', port: 0 } });
});
afterAll(() => server.close());

const bytesAt = (link) =>
  link.evaluate(async ({ href }) => [...new Uint8Array(await (await fetch(href)).arrayBuffer())]);
const expectCleaner = async (bytes) =>
  expect(psnr(scene(shape), await readRaster(Uint8Array.from(bytes)))).toBeGreaterThan(33);

describe.each([
  ['Chromium', () => launchBrowser()],
  ['Firefox', () => launchFirefox(false)],
])('in %s', (_, launch) => {
  let browser, page;
  beforeAll(async () => (page = await (browser = await launch()).newPage()));
  afterAll(() => browser.close());

  test.each(['file', 'plain', 'worker', 'react'])('%s.html offers the denoised file', async (recipe) => {
    await page.goto(`${server.resolvedUrls.local[0]}${recipe}.html`);
    await (await page.waitForSelector('input')).uploadFile(path('noisy.png'));
    const link = await page.waitForSelector('a[href]', { timeout: 100_000 });
    await expectCleaner(await bytesAt(link));
  });
});

describe.each(BROWSERS)('in %s with WebGPU', { timeout: 300_000 }, (_, launch) => {
  let browser, page;
  beforeAll(async () => (page = await (browser = await launch()).newPage()).setDefaultTimeout(280_000));
  afterAll(() => browser.close());
  const visit = (name) => page.goto(`${server.resolvedUrls.local[0]}${name}`);

  test('call.html plays the camera', async () => {
    await visit('call.html');
    const width = await page.waitForFunction(() => document.querySelector('video').videoWidth);
    expect(await width.jsonValue()).toBeGreaterThanOrEqual(320);
  });

  test('video-file.html offers a video with its sound', async () => {
    const inputs = ['testsrc2=s=64x48:r=10:d=0.3', 'sine=d=0.3'].flatMap((source) => ['-f', 'lavfi', '-i', source]);
    execFileSync('ffmpeg', ['-v', 'error', '-y', ...inputs, path('clip.webm')]);
    await visit('video-file.html');
    await (await page.waitForSelector('input')).uploadFile(path('clip.webm'));
    const input = Uint8Array.from(await bytesAt(await page.waitForSelector('a[href]')));
    const kinds = execFileSync('ffprobe', '-v error -show_entries stream=codec_type -of csv -'.split(' '), { input });
    expect(`${kinds}`).toMatch(/video[^]*audio/);
  });

  test('three.html shows its cube in its own colour, without the grain', async () => {
    await visit('three.html');
    await vi.waitFor(
      async () => {
        const address = await page.$eval(
          'canvas',
          (canvas) => new Promise((done) => requestAnimationFrame(() => done(canvas.toDataURL()))),
        );
        const middle = sharp(Buffer.from(address.split(',')[1], 'base64')).extract({
          left: 140,
          top: 100,
          width: 40,
          height: 40,
        });
        const [, green] = (await sharp(await middle.toBuffer()).stats()).channels;
        expect(green.mean).toBeCloseTo(0x80, -1);
        // The grain has a deviation of 12.
        expect(green.stdev).toBeLessThan(4);
      },
      { timeout: 280_000, interval: 1000 },
    );
  });
});

test('server.mjs denoises an upload, and refuses what is no picture', async () => {
  const child = spawn(process.execPath, ['server.mjs'], {
    cwd: path('app'),
    env: { ...process.env, PORT: '0', FORCE_COLOR: '0' },
  });
  try {
    const port = Number(await once(child.stdout, 'data'));
    const post = (body) => fetch(`http://127.0.0.1:${port}/`, { method: 'POST', body });
    await expectCleaner(new Uint8Array(await (await post(readFileSync(path('noisy.png')))).arrayBuffer()));
    expect((await post('%PDF-1.7')).status).toBe(422);
  } finally {
    child.kill();
  }
});

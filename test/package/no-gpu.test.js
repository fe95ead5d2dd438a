// The built package in a browser with no WebGPU: from each kind of bundler, in a worker, and under a strict policy.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { build as esbuild } from 'esbuild';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import webpack from 'webpack';
import { buildApp } from '../support/app.js';
import { launchBrowser } from '../support/browser.js';
import { temporaryFolder } from '../support/folder.js';
import { manifest } from '../support/install.js';

const path = temporaryFolder();

/** It leaves its findings in `outcome`, or posts them if it is a worker. The picture takes two tiles. */
const appFrom = (library) => `import { addNoise, denoise, psnr } from '${library}';
  let workers = 0;
  self.Worker = class extends Worker { constructor(...args) { super(...args); this.addEventListener('message', () => workers++, { once: true }); } };
  const clean = { data: new Uint8Array(3 * 1400 * 100).fill(99), width: 1400, height: 100, channels: 3 };
  self.outcome = denoise(addNoise(clean, { sigma: 9 })).then(({ image, backend, method, fallbackReason }) =>
    ({ isClean: psnr(clean, image) > 40, backend, method, fallbackReason, usedWorkers: workers > 0 }));
  if (!self.document) self.outcome.then((outcome) => postMessage(outcome));`;

const START_WORKER = `const worker = new Worker(new URL('./worker.js', import.meta.url));
  self.outcome = new Promise((resolve) => (worker.onmessage = ({ data }) => resolve(data)));`;

let browser, server;
beforeAll(async () => {
  await buildApp(path('vite'), appFrom('webgpu-denoise'));
  browser = await launchBrowser(['--disable-gpu'], false);
  server = createServer((request, response) => {
    const { pathname, searchParams } = new URL(request.url, 'http://localhost');
    if (searchParams.has('policy')) response.setHeader('Content-Security-Policy', searchParams.get('policy'));
    response.setHeader('Content-Type', pathname.endsWith('.html') ? 'text/html' : 'text/javascript');
    response.end(existsSync(path(`.${pathname}`)) ? readFileSync(path(`.${pathname}`)) : '');
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
});
afterAll(async () => {
  await browser.close();
  server.close();
});

async function outcomeOf(address) {
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${server.address().port}/${address}`);
  return page.evaluate(() => self.outcome).finally(() => page.close());
}

function pageWith(name, script) {
  mkdirSync(path(name), { recursive: true });
  writeFileSync(path(name, 'index.html'), script);
  return `${name}/index.html`;
}

const DONE = { isClean: true, backend: 'cpu', method: 'auto' };
const FAST = { ...DONE, usedWorkers: true, fallbackReason: expect.stringMatching(/^[^(]*(WebGPU|adapter)[^(]*$/) };
const entry = () => path('vite/main.js');

/** The outcome, and the files that were fetched for it. */
async function fetchedFor(address) {
  const files = [];
  const note = ({ url }) => url.endsWith('.js') && files.push(path(`.${url}`));
  server.on('request', note);
  return [await outcomeOf(address).finally(() => server.off('request', note)), files];
}

// On a GPU the same call fetches all of this but the SIMD kernels and the workers.
test('from Vite, in at most 350 KB gzipped, weights included', async () => {
  const [outcome, files] = await fetchedFor('vite/dist/index.html');
  expect(outcome).toEqual(FAST);
  const bytes = files.reduce((total, file) => total + gzipSync(readFileSync(file)).length, 0);
  console.log(`denoise: ${bytes} bytes gzipped`);
  expect(files.join()).toMatch(/default\.safetensors/);
  expect(bytes).toBeLessThanOrEqual(350_000);
});

test("from esbuild, inside the caller's own worker", async () => {
  await esbuild({ entryPoints: [entry()], bundle: true, outfile: path('esbuild/worker.js'), logLevel: 'error' });
  const script = `<script>outcome = new Promise((resolve) => (new Worker('worker.js').onmessage = ({ data }) => resolve(data)));</script>`;
  expect(await outcomeOf(pageWith('esbuild', script))).toEqual(FAST);
});

describe('from Vite 7, which refuses a worker that has any import()', () => {
  let vite;
  // As a dependency of ours, it would take the `vite` command from the version that builds the library.
  beforeAll(async () => {
    const flags = ['--prefix', path('tools'), '--ignore-scripts', '--no-audit', '--no-fund', '--prefer-offline'];
    execFileSync('npm', ['install', 'vite@7.3.8', ...flags]);
    vite = await import(pathToFileURL(path('tools/node_modules/vite/dist/node/index.js')).href);
  }, 600_000);

  function buildWorker(name, script) {
    mkdirSync(path(name));
    writeFileSync(path(name, 'worker.js'), script);
    return buildApp(path(name), START_WORKER, vite);
  }

  test('a worker runs, with no settings', async () => {
    const files = await buildWorker('older', appFrom('webgpu-denoise'));
    const { source } = files.find(({ fileName }) => /worker-/.test(fileName));
    console.log(`denoise from Vite 7: ${gzipSync(source).length} bytes gzipped`);
    expect(await outcomeOf('older/dist/index.html')).toEqual(FAST);
  });

  test('a worker builds with every export but those of the larger networks', async () => {
    const lines = ['.', './wavelets', './video', './stats', './formats'].map(async (entry, at) => {
      const exported = await import(pathToFileURL(manifest.exports[entry].default).href);
      const names = Object.keys(exported).filter((name) => !['quaternion', 'inpaint'].includes(name));
      return `import * as entry${at} from 'webgpu-denoise${entry.slice(1)}'; self.used${at} = [${names.map((name) => `entry${at}.${name}`)}];`;
    });
    const files = await buildWorker('everything', (await Promise.all(lines)).join('\n'));
    expect(files.filter(({ fileName }) => /worker-/.test(fileName))).toHaveLength(1);
  });
});

/** Bundles a file with webpack, and returns the address of a page that runs it. */
async function webpackPage(name, entry) {
  const config = {
    mode: 'production',
    entry,
    output: { path: path(name) },
    optimization: { minimize: false },
    performance: false,
  };
  const stats = await new Promise((resolve, reject) =>
    webpack(config, (error, stats) => (error ? reject(error) : resolve(stats))),
  );
  expect([...stats.compilation.errors, ...stats.compilation.warnings]).toEqual([]);
  return pageWith(name, '<script src="main.js"></script>');
}

test('from webpack', async () => {
  expect(await outcomeOf(await webpackPage('webpack', entry()))).toEqual(FAST);
});

test('from a plain script tag, in at most five requests', async () => {
  cpSync('dist/cdn', path('plain/dist/cdn'), { recursive: true });
  const [outcome, files] = await fetchedFor(
    pageWith('plain', `<script type="module">${appFrom(manifest.jsdelivr)}</script>`),
  );
  expect(outcome).toEqual(FAST);
  expect(files.length, `${files}`).toBeLessThanOrEqual(5);
});

test.each([
  ["script-src 'self' 'wasm-unsafe-eval'", /Workers did not start.*worker-src blob:/s],
  ["script-src 'self'; worker-src blob:", /WebAssembly SIMD is not available.*wasm-unsafe-eval/s],
])('falls back, and says why, under the policy %s', async (policy, reason) => {
  expect(await outcomeOf(`vite/dist/index.html?policy=${encodeURIComponent(policy)}`)).toEqual({
    ...DONE,
    usedWorkers: false,
    fallbackReason: expect.stringMatching(reason),
  });
});

describe("auto's larger network", () => {
  const script = `import { addNoise, auto, createDenoiser, psnr } from 'webgpu-denoise';
    const clean = { data: new Uint8Array(48 * 48 * 3).map((_, at) => 60 + (at % 144)), width: 48, height: 48, channels: 3 };
    const method = auto({ quality: new URLSearchParams(location.search).get('quality') ?? 'best' });
    self.outcome = createDenoiser()
      .then((denoiser) => denoiser.run(addNoise(clean, { sigma: 15 }), { method, sigma: 15 }))
      .then(({ image, method, warnings = [] }) => ({ isClean: psnr(clean, image) > 33, method, warnings }));
    if (!self.document) self.outcome.then((outcome) => postMessage(outcome));`;
  const WHOLE = { isClean: true, method: 'quaternion', warnings: [] };
  const source = () => path('larger/worker.js');

  beforeAll(async () => {
    mkdirSync(path('larger'));
    writeFileSync(source(), script);
    await buildApp(path('larger'), START_WORKER);
  });

  test("is apart from a Vite worker's one file, and fetched for the best quality", async () => {
    const [outcome, files] = await fetchedFor('larger/dist/index.html');
    expect(outcome).toEqual(WHOLE);
    expect(files.join()).toMatch(/cnn-colour/);
    const bytes = gzipSync(readFileSync(files.find((file) => /worker-/.test(file)))).length;
    console.log(`auto in one file: ${bytes} bytes gzipped`);
    expect(bytes).toBeLessThanOrEqual(450_000);
  });

  test('is fetched from webpack, for the best quality alone', async () => {
    const page = await webpackPage('larger/webpack', source());
    expect(await outcomeOf(page)).toEqual(WHOLE);
    const [, files] = await fetchedFor(`${page}?quality=preview`);
    expect(Math.max(...files.map((file) => readFileSync(file).length))).toBeLessThan(600_000);
  });

  test('gives way to the smaller one, with a warning, where no assets are copied', async () => {
    const outfile = path('larger/esbuild/main.js');
    const { warnings } = await esbuild({ entryPoints: [source()], bundle: true, outfile, logLevel: 'silent' });
    expect(warnings).toEqual([]);
    expect(await outcomeOf(pageWith('larger/esbuild', '<script src="main.js"></script>'))).toEqual({
      ...WHOLE,
      warnings: [expect.stringMatching(/smaller network.*quaternion\(\)/)],
    });
  });
});

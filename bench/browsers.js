// npm run bench:browsers
// The built package in Chromium and Firefox: the CPU backend beside Node's, and what Firefox's polling costs the GPU's.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { preview } from 'vite';
import { installAndBuild } from '../scripts/setup.js';
import { buildApp } from '../test/support/app.js';
import { launchBrowser, launchFirefox } from '../test/support/browser.js';

/** Runs wherever `library` is defined. `idle` removes every dispatch, which leaves the host's time and its waits. */
async function timeDefault({ width, height, backend, idle }) {
  const { addNoise, denoise } = globalThis.library;
  if (idle) globalThis.GPUComputePassEncoder.prototype.dispatchWorkgroups = () => {};
  const data = new Uint8Array(3 * width * height).map(
    (_, at) => 128 + 60 * Math.sin(at / 3 / width / 9) * Math.sin((at % (3 * width)) / 40),
  );
  const noisy = addNoise({ data, width, height, channels: 3 }, { sigma: 20 });
  let [best, longest, last] = [{ total: Infinity }, 0, 0];
  await new Promise((resolve) => setTimeout(resolve, 100));
  last = performance.now();
  const watch = setInterval(() => (longest = Math.max(longest, -last + (last = performance.now()))), 1);
  // A stall can span several tasks. Only Chromium reports single ones, and only those of over 50 ms.
  const tasks = [];
  if (globalThis.chrome)
    new PerformanceObserver((list) => tasks.push(...list.getEntries())).observe({ type: 'longtask' });
  for (let round = 0; round < 4; round++) {
    const { timings } = await denoise(noisy, { backend });
    if (timings.total < best.total) best = timings;
  }
  clearInterval(watch);
  return `${best.total.toFixed(0)} ms, of which ${best.kernel.toFixed(0)} on kernels or waiting; the longest stall was ${longest.toFixed(0)} ms; long tasks: [${tasks.map(({ duration }) => duration)}]`;
}

installAndBuild();
const root = mkdtempSync(join(tmpdir(), 'browsers-'));
await buildApp(root, "import { addNoise, denoise } from 'webgpu-denoise'; window.library = { addNoise, denoise };");
const server = await preview({ root, configFile: false, logLevel: 'error', preview: { host: '127.0.0.1', port: 0 } });

const ON_CPU = { width: 1920, height: 1080, backend: 'cpu' };
globalThis.library = await import('../dist/index.js');
console.log(`Node, 2 MP on the CPU: ${await timeDefault(ON_CPU)}`);
for (const [name, launch, job] of [
  ['Chromium, the same', () => launchBrowser(['--disable-gpu'], false), ON_CPU],
  ['Firefox, the same', () => launchFirefox(false), ON_CPU],
  [
    'Firefox, 12 MP on a GPU with no dispatches',
    launchFirefox,
    { width: 4000, height: 3000, backend: 'gpu', idle: true },
  ],
]) {
  const browser = await launch();
  const page = await browser.newPage();
  await page.goto(server.resolvedUrls.local[0]);
  console.log(`${name}: ${await page.evaluate(timeDefault, job)}`);
  await browser.close();
}
await server.close();
rmSync(root, { recursive: true });

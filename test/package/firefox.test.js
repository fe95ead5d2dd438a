// The built package in Firefox, whose WebGPU is wgpu, and which looks for the GPU's answers only every 100 ms.
import { expect, test } from 'vitest';
import { denoise, nlm, wavelet } from '../../src/index.js';
import { launchFirefox } from '../support/browser.js';
import { temporaryFolder } from '../support/folder.js';
import { openApp } from '../support/page.js';
import { maxDifference, noisyScene } from '../support/rasters.js';

const path = temporaryFolder();
const page = await openApp(
  path(),
  "import * as library from 'webgpu-denoise'; window.library = library;",
  launchFirefox,
);

test.each([
  ['auto', 'gpu', undefined],
  ['auto', 'cpu', undefined],
  ['nlm', 'gpu', nlm()],
  ['wavelet', 'cpu', wavelet()],
])('%s on the %s matches the reference', async (name, backend, method) => {
  const noisy = noisyScene({ width: 90, height: 70, channels: 3, Type: Uint8Array });
  const result = await page.evaluate(
    async (name, backend, raster) => {
      const source = { ...raster, data: Uint8Array.from(raster.data) };
      const { image, ...rest } = await window.library.denoise(source, { method: window.library[name](), backend });
      return { backend: rest.backend, reason: rest.fallbackReason ?? null, data: [...image.data] };
    },
    name,
    backend,
    { ...noisy, data: [...noisy.data] },
  );
  expect(result).toMatchObject({ backend, reason: null });
  expect(maxDifference(result, noisy)).toBeGreaterThan(10);
  expect(maxDifference(result, (await denoise(noisy, { method, backend: 'reference' })).image)).toBeLessThanOrEqual(1);
});

test('a small call waits for the GPU at most twice', async () => {
  const waits = await page.evaluate(async () => {
    const { addNoise, denoise } = window.library;
    const noisy = addNoise(
      { data: new Uint8Array(3 * 64 * 64).fill(99), width: 64, height: 64, channels: 3 },
      { sigma: 9 },
    );
    await denoise(noisy, { backend: 'gpu' });
    // The longest chain of requests, each of which was made only after the one before was answered.
    let answered = 0;
    for (const [{ prototype }, name] of [
      [GPUQueue, 'onSubmittedWorkDone'],
      [GPUBuffer, 'mapAsync'],
      [GPUDevice, 'popErrorScope'],
    ]) {
      const request = prototype[name];
      prototype[name] = function (...args) {
        const depth = answered + 1;
        return request.apply(this, args).finally(() => (answered = Math.max(answered, depth)));
      };
    }
    await denoise(noisy, { backend: 'gpu' });
    return answered;
  });
  expect([1, 2]).toContain(waits);
});

test('the CPU shares a large picture among workers, with the same result as one thread', async () => {
  const outcome = await page.evaluate(async () => {
    const { addNoise, createDenoiser, nlm, psnr } = window.library;
    const noisy = addNoise(
      { data: new Uint8Array(3 * 600 * 400).fill(99), width: 600, height: 400, channels: 3 },
      { sigma: 9 },
    );
    const run = async (workers) => (await createDenoiser({ backend: 'cpu', workers })).run(noisy, { method: nlm() });
    const [alone, shared] = [await run(0), await run(2)];
    return [
      psnr(alone.image, shared.image) === Infinity,
      psnr(noisy, shared.image) < 31,
      shared.fallbackReason ?? null,
    ];
  });
  expect(outcome).toEqual([true, true, null]);
});

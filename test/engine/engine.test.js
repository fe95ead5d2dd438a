import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { Engine } from '../../src/engine/engine.js';
import { planTiles } from '../../src/engine/tiling.js';
import { createDenoiser, denoise, nlm } from '../../src/index.js';
import { forEachRow, volumeOf } from '../../src/raster/raster.js';
import { expectRefusal, watchedDevice } from '../support/engines.js';
import { maxDifference, noisyScene } from '../support/rasters.js';

const method = nlm({ patchRadius: 1, searchRadius: 2 });
const photo = noisyScene({ width: 64, height: 48, Type: Uint8Array });

test('one call says what it did, and its noise model repeats the result', async () => {
  const result = await denoise(photo, { backend: 'gpu' });
  expect(result).toMatchObject({ method: 'auto', backend: 'gpu', adapter: { name: expect.any(String) } });
  expect(result.noise.sigma[0] / 15).toBeCloseTo(1, 0.6);
  const { total, ...stages } = result.timings;
  expect(Object.values(stages).reduce((a, b) => a + b)).toBeLessThanOrEqual(total);
  expect((await denoise(photo, { backend: 'gpu', noise: JSON.parse(JSON.stringify(result.noise)) })).image).toEqual(
    result.image,
  );
});

test("with no adapter, 'auto' uses the CPU and says why, and 'gpu' fails", async () => {
  vi.stubGlobal('navigator', { gpu: { requestAdapter: async () => null } });
  try {
    const denoiser = await createDenoiser();
    expect(await denoiser.run(photo, { method })).toMatchObject({
      backend: 'cpu',
      adapter: null,
      fallbackReason: expect.stringMatching(/no adapter/),
    });
    await expectRefusal(() => createDenoiser({ backend: 'gpu' }), 'no-gpu');
    await expectRefusal(() => denoiser.createFilter({ method, width: 4, height: 4, sigma: 1 }), 'no-gpu');
  } finally {
    vi.unstubAllGlobals();
  }
});

test('a second run compiles and allocates nothing', async () => {
  const { device, log } = await watchedDevice();
  const denoiser = await createDenoiser({ device });
  await denoiser.run(photo, { method, sigma: 15 });
  const compile = vi.spyOn(device, 'createShaderModule');
  const { created } = log;
  await denoiser.run(noisyScene({ width: 50, height: 40, Type: Uint8Array }), { method, sigma: 9 });
  expect(log.created).toBe(created);
  expect(compile).not.toHaveBeenCalled();
});

test('calls made together each get their own result, and one can be aborted while it waits', async () => {
  const denoiser = await createDenoiser({ backend: 'gpu' });
  const inputs = Array.from({ length: 8 }, (_, seed) => noisyScene({ width: 20 + 7 * seed, height: 30 }, 15, seed));
  const controller = new AbortController();
  const together = Promise.all(inputs.map((input) => denoiser.run(input, { method })));
  const waiting = denoiser.run(photo, { method, signal: controller.signal });
  setTimeout(() => controller.abort());
  expect(await Promise.race([together, waiting.catch(({ name }) => name)])).toBe('AbortError');
  for (const [at, { image }] of (await together).entries()) {
    expect(maxDifference(image, (await denoiser.run(inputs[at], { method })).image)).toBe(0);
  }
  denoiser.destroy();
});

test('work that WebGPU refuses is an error, not a black image', async () => {
  const { device, log } = await watchedDevice();
  const create = device.createBuffer;
  device.createBuffer = (descriptor) => create({ ...descriptor, size: 4 });
  await expectRefusal(() => new Engine({ device }).run(photo, { method }), 'gpu-error');
  expect(log).toMatchObject({ bytes: 0, uncaptured: [] });
});

test('tiles cover the data once, on the grid, with their margins', () => {
  const triple = (min, max) => fc.tuple(...Array(3).fill(fc.integer({ min, max })));
  const property = fc.property(
    triple(1, 40),
    triple(0, 4),
    triple(1, 4),
    fc.integer({ min: 12, max: 30 }),
    (size, reach, alignment, side) => {
      const covered = new Uint8Array(volumeOf(size));
      const tiles = planTiles(size, { reach, alignment }, ({ window }) => Math.max(...window.size) <= side);
      for (const { window, core } of tiles) {
        forEachRow(size, core, (pixel) =>
          covered.subarray(pixel, pixel + core.size[0]).forEach((_, x) => covered[pixel + x]++),
        );
        const sound = size.every(
          (length, axis) =>
            window.corner[axis] % alignment[axis] === 0 &&
            window.size[axis] <= tiles[0].window.size[axis] &&
            window.corner[axis] <= Math.max(core.corner[axis] - reach[axis], 0) &&
            window.corner[axis] + window.size[axis] >=
              Math.min(core.corner[axis] + core.size[axis] + reach[axis], length),
        );
        if (!sound) return false;
      }
      return covered.every((count) => count === 1);
    },
  );
  fc.assert(property, { seed: 8 });
});

test('an aborted call does not wait for its shaders to compile', async () => {
  const { device } = await watchedDevice();
  const controller = new AbortController();
  device.createComputePipelineAsync = () => new Promise(() => controller.abort());
  const denoiser = await createDenoiser({ device });
  const call = denoiser.run(noisyScene({ width: 9, height: 9 }), { method: nlm(), signal: controller.signal });
  await expect(call).rejects.toHaveProperty('name', 'AbortError');
  denoiser.destroy();
});

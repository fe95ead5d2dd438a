import { describe, expect, test } from 'vitest';
import { addNoise, createDenoiser, denoise, psnr, wavelet } from '../../../src/index.js';
import { readRaster } from '../../../src/node/index.js';
import { engineFor, expectRefusal, watchedDevice } from '../../support/engines.js';
import { mapSamples, maxDifference, noisyScene, paint, rmsDifference, scene } from '../../support/rasters.js';
import { createTexture, readTexture, USAGE } from '../../support/textures.js';

const run = async (route, source, options, sigma, overrides) =>
  (await engineFor(route, overrides).run(source, { method: wavelet(options), sigma })).image;

test.each([
  { prior: 'cauchy' },
  { prior: 'cauchy', rule: 'mean' },
  { prior: 'gaussian', rule: 'mean' },
  { priorScale: 0.5, rule: 'garrote' },
  { threshold: 'cml' },
  { threshold: 'sure' },
  { threshold: 'fdr', fdrRate: 0.1 },
  { threshold: 'bayes-shrink' },
  { derivative: 1 },
  { levelNoise: 'bounded', levels: 5 },
  { levelNoise: 'shared', levels: 5 },
  { levelNoise: 'free', opponent: false },
  { boundary: 'periodic' },
  { boundary: 'antireflect', stationary: false },
])('%o removes noise, alike on both backends', async (options) => {
  const shape = { width: 70, height: 61, channels: 3 };
  const [gpu, cpu] = await Promise.all(['gpu', 'cpu'].map((route) => run(route, noisyScene(shape), options, 15)));
  expect(psnr(cpu, gpu, { peak: 255 })).toBeGreaterThan(60);
  expect(rmsDifference(gpu, scene(shape))).toBeLessThan(options.levelNoise ? 15 : 11);
});

describe.each(['cpu', 'gpu'])('on %s', (route) => {
  test('a ramp keeps its ends, unless it is treated as a circle', async () => {
    const ramp = Float32Array.from({ length: 777 }, (_, i) => i / 4);
    const endError = async (options) => {
      let total = 0;
      for (let seed = 0; seed < 8; seed++) {
        const result = await run(route, addNoise(ramp, { sigma: 5, seed }), options, 5);
        total +=
          rmsDifference(result.subarray(0, 8), ramp.subarray(0, 8)) +
          rmsDifference(result.subarray(-8), ramp.subarray(-8));
      }
      return total / 16;
    };
    const mirrored = await endError({});
    expect(mirrored).toBeLessThan(2.5);
    expect(await endError({ boundary: 'periodic' })).toBeGreaterThan(mirrored);
  });

  test('the stationary form commutes with a shift of a circle', async () => {
    const { data } = noisyScene({ width: 300, height: 1 });
    const rotate = (values) => values.map((_, i) => values[(i + 7) % 300]);
    const options = { boundary: 'periodic' };
    expect(
      maxDifference(await run(route, rotate(data), options, 15), rotate(await run(route, data, options, 15))),
    ).toBeLessThan(0.05);
  });

  test('noise measured level by level handles correlated noise', async () => {
    const clean = Float32Array.from({ length: 8192 }, (_, i) => 10 * Math.sin(i / 300) + (i % 2000 < 900 ? 10 : 0));
    // The paper's AR(2) process, whose power sits in the second and third levels.
    const noise = addNoise(new Float32Array(8192), { sigma: 0.32 });
    for (let i = 2; i < noise.length; i++) noise[i] += (4 / 3) * noise[i - 1] - (8 / 9) * noise[i - 2];
    const error = async (options) =>
      rmsDifference(
        await run(
          route,
          clean.map((value, i) => value + noise[i]),
          options,
        ),
        clean,
      );
    expect(await error({ levelNoise: 'bounded' })).toBeLessThan(0.4 * (await error({})));
  });

  test('a volume is denoised along all three axes, the same in tiles', async () => {
    const shape = { width: 45, height: 44, depth: 41 };
    const noisy = noisyScene(shape);
    const whole = await run(route, noisy, { levels: 2 }, 15);
    const slice = (raster) => ({ ...raster, data: raster.data.subarray(20 * 45 * 44, 21 * 45 * 44), depth: 1 });
    const alone = await run(route, slice(noisy), { levels: 2 }, 15);
    expect(rmsDifference(slice(whole), slice(scene(shape)))).toBeLessThan(
      0.85 * rmsDifference(alone, slice(scene(shape))),
    );
    expect(maxDifference(await run(route, noisy, { levels: 2 }, 15, { tileSide: 36 }), whole)).toBeLessThan(1e-3);
  });

  test('overshoot at a full-range step saturates', async () => {
    const step = paint({ width: 32, height: 32, Type: Uint8Array }, (x) => (x < 16 ? 0 : 255));
    expect(maxDifference(await run(route, step, { wavelet: 'db4' }, 20), step)).toBeLessThan(60);
  });

  test('a spike of a million deviations overflows nothing', async () => {
    const noisy = addNoise(new Float32Array(2000), { sigma: 1 });
    noisy[1000] = 1e6;
    for (const options of [{}, { prior: 'cauchy' }, { threshold: 'mixture' }]) {
      const result = await run(route, noisy, options, 1);
      expect(result[1000] / 1e6).toBeCloseTo(1, 3);
      expect(rmsDifference(result, noisy)).toBeLessThan(1.5);
    }
  });
});

test('a long signal, whose histograms are thinned, is the same in tiles', async () => {
  const { data } = noisyScene({ width: 900_001, height: 1 });
  const options = { levels: 2, stationary: false };
  expect(
    maxDifference(await run('gpu', data, options, 15, { tileSide: 200_000 }), await run('gpu', data, options, 15)),
  ).toBeLessThan(1e-3);
});

test('opponent colour pays on a photograph', async () => {
  const clean = mapSamples(await readRaster('examples/astronaut.png'), (value) => value, Float32Array);
  const noisy = addNoise(clean, { sigma: 25 });
  const score = async (opponent) => psnr(clean, await run('gpu', noisy, { opponent }, 25));
  expect(await score(true)).toBeGreaterThan((await score(false)) + 1);
});

test('is the default for signals and volumes', async () => {
  for (const shape of [
    { width: 200, height: 1 },
    { width: 9, height: 9, depth: 9 },
  ]) {
    expect((await denoise(noisyScene(shape), { backend: 'cpu' })).method).toBe('wavelet');
  }
});

test('fits on the device, so that it works as a filter, frame after frame', async () => {
  const { device, log } = await watchedDevice();
  const size = { width: 120, height: 90 };
  const method = wavelet({ levels: 2 });
  const filter = await (
    await createDenoiser({ device, memoryBudget: 700_000 })
  ).createFilter({ method, ...size, sigma: 15 });
  for (const noise of [40, 15]) {
    const frame = noisyScene({ ...size, channels: 4, alpha: true, Type: Uint8Array }, noise);
    const output = createTexture(device, size, 'rgba8unorm', USAGE.storage);
    const encoder = device.createCommandEncoder();
    filter.encode(encoder, createTexture(device, frame, 'rgba8unorm', USAGE.sampled), output);
    device.queue.submit([encoder.finish()]);
    const expected = (await engineFor('cpu').run(frame, { method, sigma: 15 })).image;
    expect(maxDifference(await readTexture(device, output, Uint8Array), expected)).toBeLessThanOrEqual(1);
  }
  expect(log.uncaptured).toEqual([]);
});

test.each([
  { wavelet: 'db0' },
  { levels: 0 },
  { threshold: 'sure', rule: 'median' },
  { threshold: 'fdr', prior: 'laplace' },
  { prior: 'cauchy', priorScale: 1 },
  { fdrRate: 0.1 },
  { derivative: 1, rule: 'mean' },
])('refuses %o', (options) => expectRefusal(() => wavelet(options), 'invalid-option', /^wavelet: /));

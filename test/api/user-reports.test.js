// Faults that users of other denoisers reported. Those about repeatability, seams, hidden colour, NaN, lost devices and
// borrowed devices are general promises, and are in the conformance suite. Those about volumes, guides, video frames
// and packaging are with the tests of those.
import { describe, expect, test } from 'vitest';
import { addNoise, auto, createDenoiser, estimateNoise, nlm, wavelet } from '../../src/index.js';
import { blur } from '../../src/ops/blur/cpu.js';
import { engineFor, expectRefusal, watchedDevice } from '../support/engines.js';
import { mapSamples, maxDifference, noisyScene, paint, rmsDifference } from '../support/rasters.js';

describe.each(['cpu', 'gpu'])('on %s', (route) => {
  const run = async (source, options) => (await engineFor(route).run(source, { method: nlm(), ...options })).image;

  test('a shallow ramp in 16-bit data keeps its depth', async () => {
    const ramp = paint({ width: 64, height: 64, Type: Uint16Array }, (x) => 1000 + x);
    expect(rmsDifference(await run(addNoise(ramp, { sigma: 3 }), { sigma: 3 }), ramp)).toBeLessThan(1.2);
  });

  test('a full-range 16-bit checkerboard does not overflow', async () => {
    const board = paint({ width: 64, height: 64, Type: Uint16Array }, (x, y) => ((x + y) % 2) * 65535);
    expect(maxDifference(await run(board, { sigma: 3 }), board)).toBe(0);
  });

  test('one picture gives one result as 8-bit, 16-bit and float', async () => {
    const bytes = noisyScene({ width: 64, height: 48, channels: 3, Type: Uint8Array }, 25);
    const expected = await run(bytes, { sigma: 25 });
    for (const [Type, k] of [
      [Uint16Array, 257],
      [Float32Array, 1 / 255],
    ]) {
      const result = await run(
        mapSamples(bytes, (value) => value * k, Type),
        { sigma: 25 * k },
      );
      expect(
        maxDifference(
          mapSamples(result, (value) => value / k, Float64Array),
          expected,
        ),
      ).toBeLessThan(1);
    }
  });

  test('an overshoot saturates, and never wraps', async () => {
    const step = paint({ width: 32, height: 32, Type: Uint8Array }, (x) => (x < 13 ? 0 : 255));
    const options = { method: wavelet({ wavelet: 'db4', stationary: false, threshold: 'universal' }), sigma: 20 };
    const free = await run({ ...step, data: Float32Array.from(step.data) }, options);
    expect(Math.max(...free.data)).toBeGreaterThan(256);
    const held = mapSamples(free, (value) => Math.min(Math.max(value, 0), 255));
    expect(maxDifference(await run(step, options), held)).toBeLessThan(0.51);
  });

  test('a threshold of zero gives no NaN', async () => {
    const method = wavelet({ rule: 'soft' });
    expect(await run(Float32Array.of(0, 1, -2), { method, sigma: 0 })).toEqual(Float32Array.of(0, 1, -2));
  });

  test('a sigma map is refused, not cut down to its first value', async () => {
    const sigma = Array.from({ length: 64 }, (_, at) => (at % 8 < 4 ? 0 : 0.1));
    await expectRefusal(() => run(noisyScene({ width: 8, height: 8 }), { sigma }), 'invalid-option', /by pixel/);
  });

  test('one NaN and one infinity leave a flat field flat', async () => {
    const field = paint({ width: 32, height: 32 }, (x, y) =>
      x === 5 && y === 5 ? NaN : x === 20 && y === 9 ? Infinity : 0.5,
    );
    for (const sigma of [undefined, 0.1]) expect((await run(field, { sigma })).data).toEqual(field.data);
  });

  test('borders do not dim under a huge h', async () => {
    const field = paint({ width: 16, height: 16, Type: Uint8Array }, () => 2);
    expect((await run(field, { method: nlm({ h: 1000 }) })).data).toEqual(field.data);
  });

  test.each([151, 36755, 88373])('a signal of odd length %i keeps it', async (width) => {
    const signal = noisyScene({ width, height: 1 }).data;
    const result = await run(signal, { sigma: 15 });
    expect(result).toHaveLength(width);
    expect(rmsDifference(result.subarray(-100), signal.subarray(-100))).toBeGreaterThan(5);
  });

  test('a red disc on transparent green gets no green fringe', async () => {
    const inside = (x, y) => Math.hypot(x - 20, y - 20) < 12;
    const disc = paint(
      { width: 40, height: 40, channels: 4, alpha: true, Type: Uint8Array },
      (x, y, c) => (inside(x, y) ? [255, 0, 0, 5 * x] : [0, 255, 0, 0])[c],
    );
    expect((await run(disc, { sigma: 200 })).data).toEqual(disc.data);
  });
});

test('smeared camera noise is measured in full, reported and removed', async () => {
  const flat = paint({ width: 256, height: 256 }, () => 0.5);
  const white = addNoise(flat, { sigma: 10 / 255 / 0.375, seed: 1 }).data;
  const noisy = { ...flat, data: blur({ size: [256, 256, 1], bands: [white] }, [0.25, 0.5, 0.25]) };
  expect(Math.abs((await estimateNoise(noisy)).sigma[0] / (10 / 255) - 1)).toBeLessThan(0.2);
  const { image, noise } = await engineFor('gpu').run(noisy, { method: auto() });
  expect(noise.scales[0][2]).toBeGreaterThan(3 * noise.scales[0][0]);
  expect(rmsDifference(image, flat)).toBeLessThan(0.3 * rmsDifference(noisy, flat));
});

test('a 135 MiB float image runs within default limits and 256 MiB', async () => {
  const { device, log } = await watchedDevice();
  const [width, height, period] = [4096, 2160, 16];
  const band = noisyScene({ width, height: period, channels: 4, alpha: true });
  const data = new Float32Array(4 * width * height);
  for (let y = 0; y < height; y += period) data.set(band.data, 4 * width * y);
  const denoiser = await createDenoiser({ device });
  const { image } = await denoiser.run(
    { ...band, data, height },
    { method: nlm({ patchRadius: 1, searchRadius: 1 }), sigma: 15 },
  );
  expect(log.peakBytes).toBeLessThanOrEqual(256 * 2 ** 20);
  // The input repeats down the image, so a seam or a missed tile would break the repetition.
  const step = band.data.length;
  expect(maxDifference(image.data.subarray(step, -2 * step), image.data.subarray(2 * step, -step))).toBeLessThan(1e-3);
  expect(rmsDifference(image.data.subarray(-step), band)).toBeGreaterThan(5);
});

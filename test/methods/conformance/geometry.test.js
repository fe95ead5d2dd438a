// Promises 6 to 8: the same result whichever way it is computed.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { psnr } from '../../../src/index.js';
import { engineFor, expectRefusal } from '../../support/engines.js';
import { maxDifference, noisyScene, paint, reflect } from '../../support/rasters.js';
import { CASES, METHODS } from './methods.js';

test('8. the suite runs at compatibility limits under Dawn, and on wgpu under Deno', async () => {
  const { device } = await engineFor('gpu').connect();
  if (globalThis.Deno) expect(device).toBeInstanceOf(GPUDevice);
  else expect(device.limits).toMatchObject({ maxComputeInvocationsPerWorkgroup: 128, maxTextureDimension2D: 4096 });
});

describe.each(METHODS)('$name', ({ method, maxError, leastPsnr, costly, noisy }) => {
  test.each(['gpu', 'hardware kernels', ...(globalThis.Deno ? [] : ['simd'])])(
    '6. matches the reference on %s, borders included',
    async (route) => {
      const shapes = fc.record({
        width: fc.integer({ min: 1, max: 140 }),
        height: fc.integer({ min: 2, max: 40 }),
        channels: fc.constantFrom(1, 3, 5),
      });
      const property = fc.asyncProperty(shapes, fc.constantFrom(4, 15, 50), async (shape, sigma) => {
        const input = noisy(shape, sigma);
        const [gpu, cpu] = await Promise.all(
          [route, 'cpu'].map((each) => engineFor(each).run(input, { method, sigma })),
        );
        expect([gpu.backend, cpu.backend]).toEqual([route === 'simd' ? 'cpu' : 'gpu', 'cpu']);
        if (leastPsnr) expect(psnr(cpu.image, gpu.image, { peak: 255 })).toBeGreaterThan(leastPsnr);
        else expect(maxDifference(gpu.image, cpu.image)).toBeLessThan(maxError);
      });
      await fc.assert(property, { seed: 6, numRuns: costly ? 5 : 10 });
    },
  );

  test('6. gives the same bits every time, whatever ran before', async () => {
    const input = noisyScene({ width: 96, height: 80 });
    const first = await engineFor('gpu').run(input, { method });
    for (let run = 0; run < 2; run++) {
      await engineFor('gpu').run(noisyScene({ width: 100, height: 83 }, 30, run), { method });
      expect(maxDifference((await engineFor('gpu').run(input, { method })).image, first.image)).toBe(0);
    }
  });
});

describe.each(CASES)(
  '$name on $route',
  ({ method, route, mirrors, maxError, leastPsnr, tileSide = 64, tileError = 1e-3, whole: uncut, costly, noisy }) => {
    if (mirrors) {
      test('7. mirrors borders without repeating the edge', async () => {
        const [width, height, margin] = [21, 6, 32];
        const input = noisyScene({ width, height });
        const wide = { width: width + 2 * margin, height: height + 2 * margin };
        const padded = paint(
          wide,
          (x, y) => input.data[reflect(y - margin, height) * width + reflect(x - margin, width)],
        );
        const options = { method, sigma: 15, peak: 255 };
        const whole = (await engineFor(route).run(padded, options)).image;
        const middle = paint({ width, height }, (x, y) => whole.data[(y + margin) * wide.width + x + margin]);
        expect(maxDifference((await engineFor(route).run(input, options)).image, middle)).toBeLessThan(maxError);
      });
    }

    test.each([
      // Strips cut a costly method along each axis in turn.
      { width: 200, height: costly ? 20 : 150, channels: 3 },
      { width: costly ? 20 : 131, height: costly ? 131 : 97, channels: 2, alpha: true, Type: Float64Array },
      { width: 333, height: 1 },
    ])('8. gives the same result in tiles, for %o', async (shape) => {
      const long = shape.width > shape.height ? 'width' : 'height';
      const input = noisy({ ...shape, [long]: shape[long] + tileSide - 64 });
      input.data[70 * input.channels] = NaN;
      if (uncut)
        return expectRefusal(
          () => engineFor(route, { tileSide }).run(input, { method }),
          'out-of-memory',
          /memoryBudget/,
        );
      const whole = await engineFor(route).run(input, { method });
      const tiled = await engineFor(route, { tileSide: shape.height === 1 ? 2 * tileSide : tileSide }).run(input, {
        method,
      });
      expect(maxDifference(tiled.image, whole.image, (at) => at !== 70 * input.channels)).toBeLessThan(tileError);
    });

    if (route === 'gpu')
      test('8. takes an image wider than any texture', async () => {
        const input = noisy({ width: 8200, height: 9, Type: Uint8Array });
        const [ours, reference] = await Promise.all(
          [route, 'cpu'].map((each) => engineFor(each).run(input, { method, sigma: 15 })),
        );
        expect(maxDifference(ours.image, input)).toBeGreaterThan(10);
        expect(psnr(reference.image, ours.image)).toBeGreaterThan(leastPsnr ?? 70);
      });
  },
);

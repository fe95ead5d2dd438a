// Promises 1 to 5: what comes back, for every type of data.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { engineFor } from '../../support/engines.js';
import { mapSamples, maxDifference, paint, rmsDifference, scene } from '../../support/rasters.js';
import { CASES } from './methods.js';

const TYPES = [Uint8Array, Uint8ClampedArray, Uint16Array, Int16Array, Float32Array, Float64Array];
const shapes = fc.record({
  width: fc.integer({ min: 1, max: 70 }),
  height: fc.integer({ min: 1, max: 30 }),
  channels: fc.constantFrom(1, 3, 5),
  Type: fc.constantFrom(...TYPES),
});
const EDGE_SHAPES = [
  [1, 1],
  [1, 9],
  [9, 1],
  [7, 5],
  [63, 2],
  [65, 2],
].map(([width, height]) => [{ width, height, channels: 1, Type: Uint8Array }]);
const check = (numRuns, ...parts) => fc.assert(fc.asyncProperty(...parts), { seed: 2026, numRuns });

describe.each(CASES)('$name on $route', ({ name, method, route, counts, costly, looser = 1, noisy: noisyScene }) => {
  const run = async (source, options) => (await engineFor(route).run(source, { method, ...options })).image;

  test('1. keeps shape and type, and leaves the input alone', async () => {
    const property = fc.asyncProperty(shapes, async (shape) => {
      const input = noisyScene(shape);
      const before = input.data.slice();
      const { data, ...dimensions } = await run(input, { sigma: 15 });
      expect({ ...dimensions, Type: data.constructor }).toEqual({ ...shape });
      expect(data.buffer).not.toBe(input.data.buffer);
      expect(input.data).toEqual(before);
      expect(maxDifference(data, before)).toBeLessThan(90 * looser);
    });
    await fc.assert(property, { seed: 2026, numRuns: costly ? 8 : 16, examples: EDGE_SHAPES });
  });

  test('1. takes a bare array, or a view into a larger one, as a signal', async () => {
    const clean = scene({ width: 1001, height: 1 });
    const noisy = noisyScene({ width: 1001, height: 1, Type: Uint8Array }).data;
    const view = Buffer.concat([Buffer.alloc(3), noisy]).subarray(3);
    const result = await run(view, { sigma: 15 });
    expect(result).toBeInstanceOf(Uint8Array);
    expect(rmsDifference(clean, result)).toBeLessThan(0.85 * rmsDifference(clean, noisy));
    expect(Uint8Array.from(view)).toEqual(noisy);
  });

  // Each count compiles afresh, and only non-local means has code of its own for 2 and 4.
  test.each(name === 'nlm' ? [1, 2, 3, 4, 5] : [1, 3, 5])(
    'removes noise from %i channels without being told its level',
    async (channels) => {
      const shape = { width: 96, height: 80, channels };
      expect(rmsDifference(scene(shape), await run(noisyScene(shape)))).toBeLessThan(9);
    },
  );

  test.each([[Uint8Array, 0, 255], [Uint16Array, 0, 65535], ...(counts ? [] : [[Int16Array, -32768, 32767]])])(
    '2. rounds and saturates %o',
    async (Type, least, most) => {
      const sigma = (most - least) / 12;
      const steps = paint({ width: 32, height: 32, Type }, (x, y) =>
        x < 16 ? least + ((x * y) % 3) : most - ((x + y) % 4),
      );
      const exact = await run(
        mapSamples(steps, (value) => value, Float64Array),
        { sigma },
      );
      const clamped = mapSamples(exact, (value) => Math.min(Math.max(value, least), most));
      expect(maxDifference(await run(steps, { sigma }), clamped)).toBeLessThan(0.55);
    },
  );

  if (!counts)
    test('2. scales with float data, and never clamps it', async () => {
      const input = mapSamples(noisyScene({ width: 40, height: 30, channels: 3 }), (value) => value - 100);
      const [told, blind] = [await run(input, { sigma: 15 }), await run(input)];
      const factors = fc.double({ min: -30, max: 30, noNaN: true }).map((power) => 10 ** power);
      await check(costly ? 3 : 8, factors, fc.constantFrom(Float32Array, Float64Array), async (k, Type) => {
        const scaled = mapSamples(input, (value) => k * value, Type);
        const back = (raster) => mapSamples(raster, (value) => value / k, Float64Array);
        expect(rmsDifference(back(await run(scaled, { sigma: 15 * k })), told)).toBeLessThan(0.01);
        expect(rmsDifference(back(await run(scaled)), blind)).toBeLessThan(0.01);
      });
    });

  test('3. returns the input for sigma 0 and for strength 0', async () => {
    await check(8, shapes, fc.constantFrom({ sigma: 0 }, { strength: 0 }), async (shape, options) => {
      const input = noisyScene(shape);
      expect((await run(input, options)).data).toEqual(input.data);
    });
  });

  test('3. returns a channel with sigma 0 as it was, and denoises the others', async () => {
    const shape = { width: 48, height: 40, channels: 3 };
    const input = noisyScene(shape, [15, 0, 15]);
    const result = await run(input, { sigma: [15, 0, 15] });
    expect(maxDifference(result, input, (at) => at % 3 === 1)).toBe(0);
    expect(rmsDifference(result, scene(shape))).toBeLessThan(0.7 * rmsDifference(input, scene(shape)));
  });

  test('3. returns constant input unchanged', async () => {
    await check(
      costly ? 5 : 12,
      shapes,
      fc.double({ min: 0, max: 200, noNaN: true }),
      fc.constantFrom(undefined, 1e-3, 5, 1e6),
      async (shape, level, sigma) => {
        const input = paint(shape, (x, y, channel) => level + 7 * channel);
        expect((await run(input, { sigma })).data).toEqual(input.data);
      },
    );
  });

  test.each([
    [2, Uint16Array],
    [4, Uint8Array],
    [4, Float32Array],
  ])('4. keeps alpha and ignores hidden colour, with %i channels of %o', async (channels, Type) => {
    const shape = { width: 45, height: 37, channels, Type, alpha: true };
    const noisy = noisyScene(shape).data;
    const isHidden = (at) => Math.floor(at / channels) % 45 < 12;
    const withHidden = (colour) =>
      paint(shape, (x, y, channel) => {
        if (channel === channels - 1) return x < 12 ? 0 : 5 * x + y / 7;
        return x < 12 ? colour : noisy[(y * 45 + x) * channels + channel];
      });
    const [dark, light] = [withHidden(0), withHidden(120)];
    const [first, second] = [await run(dark), await run(light)];
    expect(maxDifference(first, dark, (at) => at % channels === channels - 1 || isHidden(at))).toBe(0);
    expect(maxDifference(first, second, (at) => !isHidden(at))).toBe(0);
    expect(maxDifference(first, dark)).toBeGreaterThan(10);
  });

  test('5. passes NaN, infinities and no-data markers through without harm', async () => {
    const input = noisyScene({ width: 64, height: 64, channels: 3 });
    const sound = await engineFor(route).run(input, { method });
    const faults = fc.tuple(fc.nat(input.data.length - 1), fc.constantFrom(NaN, Infinity, -Infinity));
    await check(
      costly ? 2 : 6,
      fc.uniqueArray(faults, { minLength: 1, maxLength: 12, selector: ([at]) => at }),
      async (list) => {
        const spoilt = new Map(list);
        const damaged = mapSamples(input, (value, at) => (spoilt.has(at) ? spoilt.get(at) : value));
        const { image, noise } = await engineFor(route).run(damaged, { method });
        for (const [at, value] of spoilt) expect(image.data[at]).toBe(value);
        expect(maxDifference(image, sound.image, (at) => !spoilt.has(at))).toBeLessThan(50);
        noise.sigma.forEach((sigma, band) => expect(sigma / sound.noise.sigma[band]).toBeCloseTo(1, 0.8));
      },
    );
    const marked = mapSamples(input, (value, at) => (at < 1500 ? -3.4e38 : value));
    const result = await run(marked, { sigma: 15 });
    expect(result.data[0]).toBe(marked.data[0]);
    expect(rmsDifference(result.data.subarray(3000), sound.image.data.subarray(3000))).toBeLessThan(2 * looser);
    expect(await run(Float32Array.of(NaN, NaN), { sigma: 1 })).toEqual(Float32Array.of(NaN, NaN));
  });
});

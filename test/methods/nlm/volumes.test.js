// Volumes, radii by axis, guides and Rician noise.
import { describe, expect, test } from 'vitest';
import { addNoise, nlm } from '../../../src/index.js';
import { engineFor, expectRefusal } from '../../support/engines.js';
import { mapSamples, maxDifference, noisyScene, paint, reflect, rmsDifference, scene } from '../../support/rasters.js';

/** Froment's weights over three axes, loop for loop. */
function plainNlm(raster, patch, search, h, a) {
  const { data, width, height, depth = 1, channels } = raster;
  const at = ([x, y, z], c) =>
    data[((reflect(z, depth) * height + reflect(y, height)) * width + reflect(x, width)) * channels + c];
  const offsets = (radii) =>
    radii.reduce(
      (all, radius) => all.flatMap((head) => Array.from({ length: 2 * radius + 1 }, (_, i) => [...head, i - radius])),
      [[]],
    );
  const add = (p, q) => p.map((value, axis) => value + q[axis]);
  const kernel = offsets(patch).map((offset) => [
    offset,
    a ? Math.exp(-(Math.hypot(...offset) ** 2) / (2 * a * a)) : 1,
  ]);
  const mass = channels * kernel.reduce((total, [, weight]) => total + weight, 0);
  return paint(raster, (x, y, band, z) => {
    let [sum, total] = [0, 0];
    for (const shift of offsets(search)) {
      let distance = 0;
      for (const [offset, weight] of kernel) {
        const p = add([x, y, z], offset);
        for (let c = 0; c < channels; c++) distance += weight * (at(p, c) - at(add(p, shift), c)) ** 2;
      }
      const weight = Math.exp(-distance / mass / h / h);
      [sum, total] = [sum + weight * at(add([x, y, z], shift), band), total + weight];
    }
    return sum / total;
  });
}

describe.each(['cpu', 'gpu', 'hardware kernels'])('on %s', (route) => {
  const run = async (source, options, more = {}, overrides) =>
    (await engineFor(route, overrides).run(source, { method: nlm(options), sigma: 15, peak: 255, ...more })).image;

  test.each([
    [1, [1, 1, 1], [2, 1, 2], undefined],
    [1, [2, 1, 0], [1, 2, 1], 1.2],
    [3, [0, 1, 1], [1, 1, 1], 0.9],
  ])(
    'a volume of %i channel(s) with radii %j and %j matches the formula',
    async (channels, patchRadius, searchRadius, kernelSigma) => {
      const volume = noisyScene({ width: 9, height: 7, depth: 4, channels });
      const result = await run(volume, { preset: 'froment', h: 20, patchRadius, searchRadius, kernelSigma });
      expect(maxDifference(result, plainNlm(volume, patchRadius, searchRadius, 20, kernelSigma))).toBeLessThan(0.01);
    },
  );

  test('a z radius of 0 is the slice-wise result, so one bright slice stays apart', async () => {
    const volume = mapSamples(
      noisyScene({ width: 32, height: 32, depth: 5 }),
      (value, at) => value + (at >> 10 === 2 ? 30 : 0),
    );
    const result = await run(volume, { searchRadius: [5, 5, 0] });
    for (const z of [0, 2, 4]) {
      const slice = ({ data }) => ({ data: data.subarray(z << 10, (z + 1) << 10), width: 32, height: 32, channels: 1 });
      expect(maxDifference(slice(result), await run(slice(volume), {}))).toBeLessThan(1e-3);
    }
    await expectRefusal(() => run(volume, {}, { sigma: [3, 1, 1] }), 'invalid-option', /cannot vary by axis/);
  });

  test('three dimensions beat two, and tiles change nothing', async () => {
    const shape = { width: 30, height: 26, depth: 24 };
    const volume = noisyScene(shape);
    const whole = await run(volume, {});
    expect(rmsDifference(whole, scene(shape))).toBeLessThan(
      0.9 * rmsDifference(await run(volume, { searchRadius: [5, 5, 0] }), scene(shape)),
    );
    expect(maxDifference(await run(volume, {}, {}, { tileSide: 20 }), whole)).toBeLessThan(1e-3);
  });

  test('Rician bias is taken out of dim tissue', async () => {
    const shape = { width: 30, height: 26, depth: 8 };
    const [real, imaginary] = [20, 0].map((level, seed) =>
      addNoise(
        paint(shape, () => level),
        { sigma: 15, seed },
      ),
    );
    const scan = mapSamples(real, (value, at) => Math.hypot(value, imaginary.data[at]));
    const meanOf = async (rician) => (await run(scan, { rician })).data.reduce((a, b) => a + b) / scan.data.length;
    expect(await meanOf(false)).toBeGreaterThan(25);
    expect(await meanOf(true)).toBeCloseTo(20, -0.3);
  });

  test.each([1, 3])('a guide keeps detail that is far below the noise, in %i channel(s)', async (channels) => {
    const shape = { width: 70, height: 40 };
    const albedo = paint({ ...shape, Type: Uint8Array }, (x, y) => (((x * x + 7 * y) % 5) % 2) * 200);
    const normals = paint({ ...shape, channels: 3 }, (x, y, c) => (x < 35 ? c / 2 : NaN ** (y === 0) - c));
    const clean = paint({ ...shape, channels }, (x, y) => 100 + albedo.data[y * 70 + x] / 10);
    const noisy = addNoise(clean, { sigma: 15 });
    for (const guide of [albedo, [albedo, normals]]) {
      const options = { guide, patchRadius: 0, h: 5 };
      const whole = await run(noisy, options, { peak: 20 });
      expect(rmsDifference(whole, clean)).toBeLessThan(0.6 * rmsDifference(await run(noisy, {}), clean));
      expect(maxDifference(await run(noisy, options, { peak: 20 }, { tileSide: 40 }), whole)).toBeLessThan(1e-3);
    }
  });

  test('an all-zero guide leaves a constant picture constant, borders included', async () => {
    const [field, guide] = [136, 0].map((level) => paint({ width: 16, height: 16, Type: Uint8Array }, () => level));
    expect((await run(field, { guide })).data).toEqual(field.data);
    await expectRefusal(() => run(field, { guide: new Uint8Array(9) }), 'invalid-option', /9×1×1 but must be 16×16×1/);
  });
});

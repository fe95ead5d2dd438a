import { expect, test, vi } from 'vitest';
import { auto, createDenoiser, likelihoodHaar, nlm, tune } from '../../src/index.js';
import { engineFor, expectRefusal, watchedDevice } from '../support/engines.js';
import { mapSamples, maxDifference, noisyScene } from '../support/rasters.js';
import { createTexture, fromHalf, readTexture, toHalf, USAGE } from '../support/textures.js';

const size = { width: 101, height: 67 };
const method = nlm({ patchRadius: 1, searchRadius: 3 });
const frame = noisyScene({ ...size, channels: 4, alpha: true, Type: Uint8Array });
const onCpu = async (raster, options) => (await engineFor('cpu').run(raster, { method, ...options })).image;

const { device, log } = await watchedDevice();
const denoiser = await createDenoiser({ device });

async function apply(raster, format, usage, options, using = denoiser) {
  const filter = await using.createFilter({ method, ...size, ...options });
  const input = createTexture(device, raster, format, USAGE.sampled);
  const output = createTexture(device, size, format, usage);
  const encoder = device.createCommandEncoder();
  const { created, submits } = log;
  filter.encode(encoder, input, output);
  expect(log).toMatchObject({ created, submits });
  device.queue.submit([encoder.finish()]);
  const result = await readTexture(device, output, raster.data.constructor);
  for (const each of [filter, input, output]) each.destroy();
  expect(log).toMatchObject({ bytes: 0, uncaptured: [] });
  return result;
}

test.each([
  ['rgba8unorm', 'storage'],
  ['rgba8unorm', 'attachment'],
  ['rgba8unorm-srgb', 'attachment'],
  ['bgra8unorm', 'attachment'],
])('filters %s into a %s texture as run() would', async (format, usage) => {
  const result = await apply(frame, format, USAGE[usage], { sigma: 15 });
  expect(maxDifference(result, await onCpu(frame, { sigma: 15, peak: 255 }))).toBeLessThanOrEqual(1);
  expect(maxDifference(result, frame, (at) => at % 4 === 3)).toBe(0);
});

test('filters half floats in their own units', async () => {
  const halves = mapSamples(frame, (value) => toHalf(value / 255), Uint16Array);
  const result = await apply(halves, 'rgba16float', USAGE.storage, { sigma: 0.06 });
  const expected = await onCpu(mapSamples(halves, fromHalf, Float32Array), { sigma: 0.06, peak: 1 });
  expect(maxDifference(Float32Array.from(result, fromHalf), expected)).toBeLessThan(1e-3);
});

test('keeps HDR values, and passes NaN and infinity through', async () => {
  const bright = mapSamples(
    frame,
    (value, at) => (at === 800 ? NaN : at === 9001 ? Infinity : 40 * value),
    Float32Array,
  );
  const result = await apply(bright, 'rgba32float', USAGE.storage, { sigma: 600, peak: 10200 });
  expect([result[800], result[9001]]).toEqual([NaN, Infinity]);
  const expected = await onCpu(bright, { sigma: 600, peak: 10200 });
  expect(maxDifference(result, expected, (at) => at !== 800 && at !== 9001)).toBeLessThan(900);
  expect(maxDifference(result, expected, (at) => at > 16000)).toBeLessThan(0.1);
});

test('ignores colour under transparent pixels, unless told that it counts', async () => {
  const isHidden = (at) => (at >> 2) % size.width < 30;
  const hide = (colour) => mapSamples(frame, (value, at) => (isHidden(at) ? (at % 4 === 3 ? 0 : colour) : value));
  const leak = async (options) =>
    maxDifference(
      await apply(hide(0), 'rgba8unorm', USAGE.storage, options),
      await apply(hide(170), 'rgba8unorm', USAGE.storage, options),
      (at) => !isHidden(at),
    );
  expect(await leak({ sigma: 15 })).toBe(0);
  expect(await leak({ sigma: 15, alpha: false })).toBeGreaterThan(0);
});

test('copies the frame at sigma 0', async () => {
  expect(await apply(frame, 'rgba8unorm-srgb', USAGE.attachment, { sigma: 0 })).toEqual(frame.data);
});

test.each(['storage', 'attachment'])('tiles a frame that exceeds the budget, into a %s texture', async (usage) => {
  const small = await createDenoiser({ device, memoryBudget: 100_000 });
  const tiled = await apply(frame, 'rgba8unorm', USAGE[usage], { sigma: 15 }, small);
  expect(maxDifference(tiled, await onCpu(frame, { sigma: 15, peak: 255 }))).toBeLessThanOrEqual(1);
});

test('refuses what it cannot use, by name', async () => {
  const own = await createDenoiser({ device });
  await expectRefusal(() => own.createFilter({ method: likelihoodHaar(), ...size }), 'invalid-option', /sigma/);
  await expectRefusal(() => own.createFilter({ method: nlm({ h: 9 }), ...size }), 'invalid-option', /sigma.*own units/);
  await expectRefusal(() => own.createFilter({ method, width: 0, height: 5, sigma: 1 }), 'invalid-option', /width/);
  const filter = await own.createFilter({ method, ...size, sigma: 5 });
  const texture = (usage, format = 'rgba8unorm', shape = size) => createTexture(device, shape, format, usage);
  const good = texture(USAGE.sampled | USAGE.storage);
  const encode = (input, output) => () => filter.encode(device.createCommandEncoder(), input, output);
  await expectRefusal(encode(good, good), 'invalid-input', /different/);
  await expectRefusal(encode(good.createView(), good), 'invalid-input', /GPUTexture/);
  await expectRefusal(encode(texture(USAGE.storage), good), 'invalid-input', /TEXTURE_BINDING/);
  await expectRefusal(encode(good, texture(USAGE.sampled)), 'invalid-input', /RENDER_ATTACHMENT/);
  await expectRefusal(encode(texture(USAGE.sampled, 'r8unorm'), good), 'invalid-input', /r8unorm/);
  await expectRefusal(
    encode(good, texture(USAGE.storage, 'rgba8unorm', { width: 8, height: 8 })),
    'invalid-input',
    /8×8/,
  );
  own.destroy();
  await expectRefusal(encode(good, texture(USAGE.storage)), 'destroyed');
});

test('strength changes from frame to frame, with nothing compiled or created', async () => {
  const own = await createDenoiser({ device });
  const preview = auto({ quality: 'preview' });
  const filter = await own.createFilter({ method: preview, ...size, sigma: 15 });
  const input = createTexture(device, frame, 'rgba8unorm', USAGE.sampled);
  const output = createTexture(device, size, 'rgba8unorm', USAGE.storage);
  const compile = vi.spyOn(device, 'createShaderModule');
  for (const strength of [0.4, 0, 2]) {
    const { created } = log;
    filter.strength = strength;
    const encoder = device.createCommandEncoder();
    filter.encode(encoder, input, output);
    device.queue.submit([encoder.finish()]);
    expect(log.created).toBe(created);
    const expected = await onCpu(frame, { method: preview, sigma: 15, strength });
    expect(maxDifference(await readTexture(device, output, Uint8Array), expected)).toBeLessThanOrEqual(1);
  }
  expect(compile).not.toHaveBeenCalled();
  await expectRefusal(() => (filter.strength = -1), 'invalid-option', /strength/);
  own.destroy();
});

test('tune() keeps the fastest shape, which gives the same picture', async () => {
  const own = await createDenoiser({ device });
  const { shape, milliseconds } = await tune(own, { method, ...size, sigma: 15 });
  expect(Object.keys(milliseconds).length).toBeGreaterThan(1);
  expect(0.9 * milliseconds[shape]).toBeLessThanOrEqual(Math.min(...Object.values(milliseconds)));
  expect(
    Object.keys(milliseconds)
      .slice(1)
      .filter((name) => !name.startsWith('shifts: ')),
  ).toEqual([]);
  const compile = vi.spyOn(device, 'createShaderModule').mockClear();
  (await own.createFilter({ method, ...size, sigma: 15, alpha: false })).destroy();
  expect(compile).not.toHaveBeenCalled();
  const { image } = await own.run(frame, { method, sigma: 15 });
  expect(maxDifference(image, await onCpu(frame, { sigma: 15 }))).toBeLessThanOrEqual(1);
  own.destroy();
  await expectRefusal(() => tune(engineFor('cpu'), { method, ...size, sigma: 15 }), 'no-gpu');
});

test('tune() times a program once, and keeps its shape, if every shape gives the same one', async () => {
  const own = await createDenoiser({ device });
  const { shape, milliseconds } = await tune(own, {
    method: likelihoodHaar({ levels: 1, boundary: 'reflect' }),
    ...size,
    sigma: 15,
  });
  expect(Object.keys(milliseconds)).toEqual([shape]);
  own.destroy();
});

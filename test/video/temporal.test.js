// The temporal filter on textures.
import { expect, test, vi } from 'vitest';
import { addNoise } from '../../src/index.js';
import { createVideoDenoiser } from '../../src/video/index.js';
import { expectRefusal, watchedDevice } from '../support/engines.js';
import { maxDifference, paint, rmsDifference } from '../support/rasters.js';
import { createTexture, readTexture, USAGE } from '../support/textures.js';

const { device, log } = await watchedDevice();
const SIZE = { width: 128, height: 96 };
const SIGMA = 15;

const picture = (value, size = SIZE) =>
  paint({ ...size, channels: 4, alpha: true, Type: Uint8ClampedArray }, (x, y, c) => (c === 3 ? 255 : value(x, y, c)));
/** Detail that no single frame can tell from noise. */
const speckle = (x, y) => 128 + 30 * Math.sin(((x + 900) * (x + 7 * y) * 0.37 + y * y * 1.91) ** 1.1);
const noisy = (frames) => frames.map((frame, seed) => addNoise(frame, { sigma: SIGMA, seed }));
const clip = (count, value) => Array.from({ length: count }, (_, t) => picture((x, y, c) => value(x, y, t, c)));

/** `before` is called ahead of each frame. */
async function play(frames, options = { sigma: SIGMA }, before = () => {}) {
  const denoiser = await createVideoDenoiser({ device, ...options });
  const results = [];
  for (const [t, frame] of frames.entries()) {
    const input = createTexture(device, frame, 'rgba8unorm', USAGE.sampled);
    const output = createTexture(device, { ...frame, data: null }, 'rgba8unorm', USAGE.storage);
    await before(denoiser, t);
    denoiser.draw(input, output);
    results.push(await readTexture(device, output, Uint8ClampedArray));
    for (const each of [input, output]) each.destroy();
  }
  denoiser.destroy();
  expect(log).toMatchObject({ bytes: 0, uncaptured: [] });
  return results;
}

test.each([
  ['still', 0, 0],
  ['panning', 4, -4],
])('a %s scene gets cleaner than any frame could by itself', async (_, across, down) => {
  const clean = clip(8, (x, y, t) => speckle(x + across * t, y + down * t + 40));
  const results = await play(noisy(clean));
  expect(rmsDifference(results[7], clean[7])).toBeLessThan(0.7 * rmsDifference(results[0], clean[0]));
});

test('a cut leaves no ghost: the next frame is as if the stream began there', async () => {
  const frames = noisy(clip(6, (x, y, t) => (t < 5 ? speckle(x, y) : speckle(y, x + 300))));
  expect(maxDifference((await play(frames))[5], (await play(frames.slice(5)))[0])).toBeLessThanOrEqual(1);
});

test.each([{ sigma: 12.75 }, {}])('a cut between flat greys does not blend them, with %o', async (options) => {
  const clean = clip(10, (x, y, t) => (t < 5 ? 77 : 153));
  const frames = clean.map((frame, seed) => addNoise(frame, { sigma: 12.75, seed }));
  for (const [t, result] of (await play(frames, options)).entries())
    expect(rmsDifference(result, clean[t])).toBeLessThan(2.5);
});

test('a moving object leaves no trail', async () => {
  const covers = (x, y, t) => x >= 10 + 9 * t && x < 34 + 9 * t && y >= 30 && y < 60;
  const clean = clip(8, (x, y, t) => (covers(x, y, t) ? 170 : 110));
  const last = (await play(noisy(clean)))[7];
  const wake = [...last.keys()].filter((at) => {
    const [x, y] = [(at >> 2) % SIZE.width, Math.floor((at >> 2) / SIZE.width)];
    return at % 4 < 3 && covers(x, y, 6) && !covers(x + 2, y, 7);
  });
  expect(wake.reduce((total, at) => total + last[at], 0) / wake.length).toBeCloseTo(110, -0.6);
});

test('reset() and a change of size each start the stream afresh', async () => {
  const frames = noisy(clip(4, speckle));
  const [alone] = await play(frames.slice(3), {});
  expect((await play(frames, {}))[3]).not.toEqual(alone);
  expect((await play(frames, {}, (denoiser, t) => t === 3 && denoiser.reset()))[3]).toEqual(alone);
  const others = [picture(speckle, { width: 1, height: 1 }), picture(speckle, { width: 37, height: 21 })];
  expect((await play([frames[0], ...others, frames[3]], {}))[3]).toEqual(alone);
});

test('the measured noise follows the stream', async () => {
  const clean = picture((x) => 90 + x / 2);
  const frames = Array.from({ length: 40 }, (_, seed) => addNoise(clean, { sigma: seed < 10 ? 5 : 14, seed }));
  const readings = [];
  await play(frames, {}, async (denoiser) => readings.push((await denoiser.readNoise()).luma));
  expect(readings[9] / 5).toBeCloseTo(1, 0.6);
  expect(readings[39] / 14).toBeCloseTo(1, 0.6);
});

test('strength changes between frames without compiling, and 0 copies the frame', async () => {
  const frames = noisy(clip(3, () => 128));
  let compile;
  const results = await play(frames, undefined, (denoiser, t) => {
    if (t === 1) compile = vi.spyOn(device, 'createShaderModule');
    denoiser.strength = [1, 0, 0.3][t];
  });
  const [full, none, weak] = results.map((result, t) => rmsDifference(result, frames[t]));
  expect(none).toBe(0);
  expect(weak).toBeGreaterThan(0);
  expect(weak).toBeLessThan(full / 2);
  expect(compile).not.toHaveBeenCalled();
});

test('a thousand frames create nothing and map nothing', async () => {
  const denoiser = await createVideoDenoiser({ device });
  const [frame] = noisy([picture(speckle, { width: 16, height: 16 })]);
  const input = createTexture(device, frame, 'rgba8unorm', USAGE.sampled);
  const output = createTexture(device, { ...frame, data: null }, 'rgba8unorm', USAGE.storage);
  const probe = device.createBuffer({ size: 4, usage: 9 });
  const map = vi.spyOn(Object.getPrototypeOf(probe), 'mapAsync');
  denoiser.draw(input, output);
  const { created, submits } = log;
  for (let t = 0; t < 1000; t++) {
    if (t % 100 === 0) denoiser.reset();
    denoiser.strength = 1 + (t % 2);
    denoiser.draw(input, output);
    if (denoiser.busy) await denoiser.idle();
  }
  expect(log).toMatchObject({ created, submits: submits + 1000, uncaptured: [] });
  expect(map).not.toHaveBeenCalled();
  await readTexture(device, output, Uint8Array);
  expect(map).toHaveBeenCalledOnce();
  for (const each of [denoiser, input, output, probe]) each.destroy();
});

test('refuses what it cannot use', async () => {
  await expectRefusal(() => createVideoDenoiser({ device, sigma: -1 }), 'invalid-option', /sigma/);
  const denoiser = await createVideoDenoiser({ device });
  const input = createTexture(device, SIZE, 'rgba8unorm', USAGE.sampled);
  await expectRefusal(() => denoiser.draw('clip.mp4', input), 'invalid-input', /video element/);
  await expectRefusal(() => denoiser.draw(input, {}), 'invalid-input', /canvas/);
  await expectRefusal(() => denoiser.draw(input, null), 'invalid-input', /canvas/);
  await expectRefusal(() => denoiser.draw(input, input), 'invalid-input', /different/);
  await expectRefusal(() => denoiser.toFrame(input), 'unsupported', /VideoFrame/);
  await expectRefusal(() => (denoiser.strength = NaN), 'invalid-option', /strength/);
  denoiser.destroy();
  await expectRefusal(() => denoiser.draw(input, input), 'destroyed');
  input.destroy();
});

// A filter that is given no noise.
import { expect, test, vi } from 'vitest';
import { addNoise, createDenoiser, nlm, preview } from '../../src/index.js';
import { watchedDevice } from '../support/engines.js';
import { blurred } from '../support/noises.js';
import { portrait } from '../support/photograph.js';
import { mapSamples, paint, rmsDifference } from '../support/rasters.js';
import { createTexture, readTexture, USAGE } from '../support/textures.js';

const { device, log } = await watchedDevice();
const size = { width: 128, height: 128 };
const { data } = await portrait(128);
const clean = paint({ ...size, channels: 4, alpha: true, Type: Uint8ClampedArray }, (x, y, c) =>
  c < 3 ? data[3 * (128 * y + x) + c] : 255,
);
const small = nlm({ patchRadius: 1, searchRadius: 3 });

async function play(frames, options, { memoryBudget, before } = {}) {
  const denoiser = await createDenoiser({ device, memoryBudget });
  const filter = await denoiser.createFilter({ ...size, ...options });
  const results = [];
  for (const [t, frame] of frames.entries()) {
    const format = frame.data instanceof Float32Array ? 'rgba32float' : 'rgba8unorm';
    const input = createTexture(device, frame, format, USAGE.sampled);
    const output = createTexture(device, size, format, USAGE.storage);
    before?.(filter, t);
    const encoder = device.createCommandEncoder();
    const { created, submits } = log;
    filter.encode(encoder, input, output);
    expect(log).toMatchObject({ created, submits });
    device.queue.submit([encoder.finish()]);
    results.push(await readTexture(device, output, frame.data.constructor));
    for (const each of [input, output]) each.destroy();
  }
  denoiser.destroy();
  expect(log).toMatchObject({ bytes: 0, uncaptured: [] });
  return results;
}

test.each([
  ['preview', preview()],
  ['nlm', small],
])('%s follows the noise from frame to frame, nearly as well as if told', async (_, method) => {
  const sigmas = [6, 20, 0];
  const frames = sigmas.map((sigma) => addNoise(clean, { sigma }));
  const results = await play(frames, { method });
  for (const t of [0, 1]) {
    const [told] = await play([frames[t]], { method, sigma: sigmas[t] });
    expect(rmsDifference(results[t], clean)).toBeLessThan(1.08 * rmsDifference(told, clean));
  }
  // That is 46 dB.
  expect(rmsDifference(results[2], clean)).toBeLessThan(1.28);
});

test('the preview follows the spectrum of blurred noise, on any scale and in any tiles', async () => {
  const noise = blurred(
    addNoise(
      paint({ ...size, channels: 4 }, () => 0),
      { sigma: 20 },
    ),
  );
  const noisy = mapSamples(clean, (value, at) => (at % 4 < 3 ? value + noise.data[at] : value));
  const [result] = await play([noisy], { method: preview() });
  const [asWhite] = await play([noisy], { method: preview(), sigma: rmsDifference(noisy, clean) });
  expect(rmsDifference(result, clean)).toBeLessThan(rmsDifference(asWhite, clean));
  const [scaled] = await play(
    [mapSamples(noisy, (value) => value / 255, Float32Array)],
    { method: preview() },
    { memoryBudget: 4e5 },
  );
  expect(
    rmsDifference(
      Uint8ClampedArray.from(scaled, (value) => 255 * value),
      result,
    ),
  ).toBeLessThan(0.2);
});

test('strength changes without compiling, and 0 copies the frame', async () => {
  const noisy = addNoise(clean, { sigma: 12 });
  let compile;
  const before = (filter, t) => {
    compile ??= vi.spyOn(device, 'createShaderModule');
    filter.strength = [1, 0, 0.3][t];
  };
  const changes = (await play([noisy, noisy, noisy], { method: preview() }, { before })).map((each) =>
    rmsDifference(each, noisy),
  );
  expect(changes[1]).toBe(0);
  expect(changes[2]).toBeGreaterThan(0);
  expect(changes[2]).toBeLessThan(changes[0] / 2);
  expect(compile).not.toHaveBeenCalled();
});

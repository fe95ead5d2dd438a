// How the temporal filter reports what the GPU refuses, and how far it runs ahead of the GPU.
import { afterEach, expect, test, vi } from 'vitest';
import { InFlight } from '../../src/video/in-flight.js';
import { createVideoDenoiser, denoiseVideoFile } from '../../src/video/index.js';
import { expectRefusal, watchedDevice } from '../support/engines.js';
import { createTexture, USAGE } from '../support/textures.js';

const { device, log } = await watchedDevice();
const textures = () =>
  [USAGE.sampled, USAGE.storage].map((usage) => createTexture(device, { width: 16, height: 16 }, 'rgba8unorm', usage));

afterEach(() => vi.useRealTimers());

/** Makes the next buffer invalid, and has the innermost scope for memory report it, as when memory runs out. */
function exhaustMemory() {
  const [push, pop, create] = ['pushErrorScope', 'popErrorScope', 'createBuffer'].map((name) =>
    device[name].bind(device),
  );
  const scopes = [];
  vi.spyOn(device, 'pushErrorScope').mockImplementation((filter) => (scopes.push({ filter }), push(filter)));
  vi.spyOn(device, 'popErrorScope').mockImplementation(() => {
    const { error } = scopes.pop();
    return pop().then((real) => error ?? real);
  });
  vi.spyOn(device, 'createBuffer').mockImplementationOnce((descriptor) => {
    scopes.findLast(({ filter }) => filter === 'out-of-memory').error = { message: 'none left' };
    return create({ ...descriptor, usage: 0 });
  });
}

test('memory that runs out is a typed error, once, and the next frame allocates again', async () => {
  const [denoiser, frame] = [await createVideoDenoiser({ device }), textures()];
  const { bytes } = log;
  exhaustMemory();
  for (let count = 0; count < 3; count++) denoiser.draw(...frame);
  await expectRefusal(() => denoiser.idle(), 'out-of-memory', /none left.*Scale the video down/);
  expect(log.bytes).toBe(bytes);
  denoiser.draw(...frame);
  await denoiser.idle();
  for (const each of [denoiser, ...frame]) each.destroy();
  expect(log).toMatchObject({ bytes: 0, uncaptured: [] });
});

test('a frame that the GPU refuses makes a later one throw', async () => {
  const [denoiser, frame, gone] = [await createVideoDenoiser({ device }), textures(), textures()];
  for (const each of gone) each.destroy();
  denoiser.draw(...gone);
  const drawOn = async () => {
    for (let count = 0; count < 100; count++) {
      await device.queue.onSubmittedWorkDone();
      denoiser.draw(...frame);
    }
  };
  await expectRefusal(drawOn, 'gpu-error', /destroyed/i);
  for (const each of [denoiser, ...frame]) each.destroy();
  expect(log.uncaptured).toEqual([]);
});

test('refuses a bad budget, and files where there is no WebCodecs', async () => {
  await expectRefusal(() => createVideoDenoiser({ device, memoryBudget: 0 }), 'invalid-option', /memoryBudget/);
  await expectRefusal(() => denoiseVideoFile('clip.mp4'), 'invalid-input', /Blob/);
  await expectRefusal(() => denoiseVideoFile(new Blob([])), 'unsupported', /WebCodecs/);
});

/** Offers 60 frames a second to a simulated GPU, which is asked for news every `poll` ms. Describes the third second. */
async function simulate({ cost, poll }) {
  vi.useFakeTimers({ toFake: ['setTimeout', 'performance'] });
  const inFlight = new InFlight();
  const delays = [];
  for (let frame = 0, free = 0; frame < 180; frame++) {
    const now = performance.now();
    if (!inFlight.full) {
      free = Math.max(free, now) + cost;
      inFlight.add(new Promise((done) => setTimeout(done, poll * Math.ceil(free / poll) - now)));
      if (frame >= 120) delays.push(free - now);
    }
    await vi.advanceTimersByTimeAsync(17);
  }
  return { frames: delays.length, delay: Math.max(...delays) };
}

test('a fast GPU that answers every 100 ms takes every frame', async () => {
  expect(await simulate({ cost: 5, poll: 100 })).toEqual({ frames: 60, delay: 5 });
});

test.each([
  [40, 1, 80],
  [300, 100, 600],
])('a GPU that takes %i ms and answers every %i ms is at most two frames behind', async (cost, poll, most) => {
  const { frames, delay } = await simulate({ cost, poll });
  expect(frames).toBeGreaterThanOrEqual(Math.floor(1000 / cost));
  expect(delay).toBeLessThanOrEqual(most);
});

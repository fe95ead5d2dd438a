// Something goes wrong at each of a call's dealings with its device in turn.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, test, vi } from 'vitest';
import { Engine } from '../../src/engine/engine.js';
import { createDenoiser, nlm } from '../../src/index.js';
import { engineFor, expectRefusal, watchedDevice } from '../support/engines.js';
import { maxDifference, noisyScene } from '../support/rasters.js';

const method = nlm({ patchRadius: 0, searchRadius: 1 });
const photo = noisyScene({ width: 40, height: 20, Type: Uint8Array });
const IN_TILES = { tileSide: 16, target: { software: false } };
const { image: expected } = await engineFor('gpu', IN_TILES).run(photo, { method });

/** Calls `fault` just before the device's nth guarded step: a compile, an allocation, a map or a submit. */
function atStep(device, step, fault) {
  const push = device.pushErrorScope.bind(device);
  const state = { struck: false };
  device.pushErrorScope = (filter) => {
    if (filter === 'validation' && step-- === 0) {
      state.struck = true;
      fault();
    }
    push(filter);
  };
  return state;
}

/** Runs `trial` with each step until one lies beyond the end of the call, which it reports with false. */
async function forEachStep(trial) {
  let step = 0;
  while (await trial(step)) step++;
  expect(step).toBeGreaterThanOrEqual(12);
}

const outcomeOf = (call) =>
  call.then(
    ({ image }) => (maxDifference(image, expected) === 0 ? 'right' : 'wrong'),
    (error) => error.code ?? error,
  );

test('a device of our own that is lost at any step is reported, and replaced on the next call', async () => {
  const engine = await new Engine({ backend: 'gpu' }, IN_TILES).connect();
  await forEachStep(async (step) => {
    const { device } = engine;
    const state = atStep(device, step, () => device.destroy());
    expect(await outcomeOf(engine.run(photo, { method }))).toBe(state.struck ? 'device-lost' : 'right');
    if (state.struck) expect(await outcomeOf(engine.run(photo, { method }))).toBe('right');
    return state.struck;
  });
  engine.destroy();
});

test('an allocation that fails at any step is reported, frees all, and does no lasting harm', async () => {
  const { device, log } = await watchedDevice();
  const engine = new Engine({ device }, IN_TILES);
  const pop = device.popErrorScope.bind(device);
  await forEachStep(async (step) => {
    // No adapter can be made to run out on cue, so the scope that would say so is made to.
    const state = atStep(device, step, () => {
      device.popErrorScope = () => (device.popErrorScope = pop)().then(() => ({ message: 'no room' }));
    });
    expect(await outcomeOf(engine.run(photo, { method }))).toBe(state.struck ? 'out-of-memory' : 'right');
    if (state.struck) expect(log).toMatchObject({ bytes: 0, uncaptured: [] });
    return state.struck;
  });
});

test('the host running out of memory is a typed error too', async () => {
  const copy = vi.spyOn(Float32Array.prototype, 'set').mockImplementationOnce(() => new ArrayBuffer(2 ** 52));
  await expectRefusal(() => engineFor('cpu').run(photo, { method }), 'out-of-memory', /in parts/);
  copy.mockRestore();
});

test('an abort at any step rejects with its reason, and the denoiser works on', async () => {
  const { device, log } = await watchedDevice();
  const engine = new Engine({ device }, IN_TILES);
  await forEachStep(async (step) => {
    const controller = new AbortController();
    const state = atStep(device, step, () => controller.abort('enough'));
    expect(await outcomeOf(engine.run(photo, { method, signal: controller.signal }))).toBe(
      state.struck ? 'enough' : 'right',
    );
    return state.struck;
  });
  expect(log.uncaptured).toEqual([]);
});

test('destroy() at any step stops the call and frees all', async () => {
  const { device, log } = await watchedDevice();
  await forEachStep(async (step) => {
    const engine = new Engine({ device }, IN_TILES);
    const state = atStep(device, step, () => queueMicrotask(() => engine.destroy()));
    expect(await outcomeOf(engine.run(photo, { method }))).toBe(state.struck ? 'destroyed' : 'right');
    if (state.struck) expect(log).toMatchObject({ bytes: 0, uncaptured: [] });
    return state.struck;
  });
});

test('fifty calls at once each get their own result, though some are bad or aborted', async () => {
  const denoiser = await createDenoiser({ backend: 'gpu' });
  const inputs = Array.from({ length: 50 }, (_, seed) =>
    noisyScene({ width: 9 + ((seed * 37) % 60), height: 30 }, 15, seed),
  );
  const controller = new AbortController();
  const options = (at) => ({ method, ...[{ sigma: [1, 2] }, { signal: controller.signal }][(at + 8) % 10] });
  const calls = inputs.map((input, at) => denoiser.run(input, options(at)).catch((error) => error.name));
  await calls[0];
  controller.abort();
  for (const [at, result] of (await Promise.all(calls)).entries()) {
    if (at % 10 === 2 || at % 10 === 3) expect(result).toBe(at % 10 === 2 ? 'DenoiseError' : 'AbortError');
    else
      expect(maxDifference(result.image, (await engineFor('cpu').run(inputs[at], { method })).image)).toBeLessThan(
        0.01,
      );
  }
  denoiser.destroy();
});

test('a thousand runs of varying size keep memory flat', async () => {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  const { device, log } = await watchedDevice();
  const denoiser = await createDenoiser({ device });
  const readings = [];
  for (let run = 1; run <= 1000; run++) {
    const input = noisyScene({ width: 2 + ((run * 37) % 67), height: 2 + ((run * 11) % 41) });
    await denoiser.run(input, { method, sigma: 5 + run / 100 });
    if (run % 250 > 0) continue;
    collect();
    readings.push({ gpu: log.bytes, heap: process.memoryUsage().heapUsed });
  }
  expect(readings[3].gpu).toBeLessThan(1.5 * readings[0].gpu);
  expect(readings[3].heap - readings[0].heap).toBeLessThan(2 ** 20);
  denoiser.destroy();
});

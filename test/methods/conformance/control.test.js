// Promises 8 to 10: memory, progress, stopping, and failing well.
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { Engine } from '../../../src/engine/engine.js';
import { engineFor, expectRefusal, watchedDevice } from '../../support/engines.js';
import { maxDifference, noisyScene } from '../../support/rasters.js';
import { CASES, LEAN_METHODS } from './methods.js';

const SMALL_SUBMITS = { target: { submitCost: 1e6 } };
const small = noisyScene({ width: 60, height: 40 });
const photo = noisyScene({ width: 160, height: 120 });
const medium = noisyScene({ width: 280, height: 200 });
const large = noisyScene({ width: 640, height: 480 });
const vast = noisyScene({ width: 1200, height: 900 });

/** The CPU reports by the clock. Under this one every step outlasts a slice, however fast the machine is. */
function slowMachine() {
  let now = performance.now();
  vi.spyOn(performance, 'now').mockImplementation(() => (now += 20));
}

describe.each(CASES)('$name on $route', ({ method, route, costly }) => {
  const engine = () => engineFor(route, SMALL_SUBMITS);
  // Enough for several slices of CPU time.
  const input = route === 'gpu' ? photo : costly ? medium : route === 'simd' ? vast : large;

  test('9. reports progress that rises to 1, and lets timers run meanwhile', async () => {
    if (route !== 'gpu') slowMachine();
    const fractions = [];
    let ticks = 0;
    const timer = setInterval(() => ticks++, 1);
    await engine().run(input, { method, onProgress: (fraction) => fractions.push(fraction) });
    clearInterval(timer);
    expect(fractions.length).toBeGreaterThan(2);
    expect(fractions).toEqual([...new Set(fractions)].sort((a, b) => a - b));
    expect(fractions[0]).toBeGreaterThan(0);
    expect(fractions.at(-1)).toBe(1);
    expect(ticks).toBeGreaterThan(1);
  });

  test('9. stops at the next step when aborted, and works afterwards', async () => {
    const expected = await engine().run(small, { method });
    if (route !== 'gpu') slowMachine();
    const controller = new AbortController();
    const reason = new Error('enough');
    let steps = 0;
    const onProgress = () => {
      steps++;
      controller.abort(reason);
    };
    await expect(engine().run(input, { method, signal: controller.signal, onProgress })).rejects.toBe(reason);
    expect(steps).toBe(1);
    await expect(engine().run(input, { method, signal: AbortSignal.abort() })).rejects.toHaveProperty(
      'name',
      'AbortError',
    );
    expect(maxDifference((await engine().run(small, { method })).image, expected.image)).toBe(0);
  });

  test.each([
    [{ ...photo, width: 161 }, /19320.*19200/],
    [{ ...photo, height: 0 }, /height/],
    [{ ...photo, channels: undefined }, /channels/],
    [{ ...photo, alpha: true }, /alpha/],
    [{ ...photo, data: new Int32Array(19200) }, /Int32Array.*Float32Array.from/],
    [[1, 2, 3], /not Array/],
    [new Float32Array(0), /empty/],
    [null, /Expected a raster/],
    ['photo.png', /Expected a raster/],
  ])('10. refuses bad input %#', (source, message) =>
    expectRefusal(() => engine().run(source, { method }), 'invalid-input', message),
  );

  test.each([
    [{ sigma: -1 }, /sigma/],
    [{ sigma: NaN }, /sigma/],
    [{ sigma: '5' }, /sigma/],
    [{ sigma: [3, 1, 1] }, /per channel.*axis/],
    [{ sigma: photo.data }, /per pixel/],
    [{ sigma: 1, noise: { sigma: [1] } }, /not both/],
    [{ strength: Infinity }, /strength/],
    [{ peak: 0 }, /peak/],
    [{ sigam: 5 }, /no option 'sigam'.*sigma/],
    [{ method: 'nlm' }, /factory/],
    [{ method: undefined }, /method is required/],
  ])('10. refuses bad options %#', (options, message) =>
    expectRefusal(() => engine().run(photo, { method, ...options }), 'invalid-option', message),
  );
});

describe.each(LEAN_METHODS)('$name', ({ name, method, whole }) => {
  // These share a device, so that it compiles once. The last destroys it.
  let device, log;
  beforeAll(async () => ({ device, log } = await watchedDevice()));
  const run = async (options, overrides, input = photo) => {
    const engine = new Engine({ device, ...options }, overrides);
    return engine.run(input, { method }).finally(() => engine.destroy());
  };

  if (!whole)
    test('8. stays within a memory budget, and frees all of it', async () => {
      // The default's weights take their share however small the tile.
      const input = noisyScene({ width: name === 'auto' ? 1400 : 400, height: 100, channels: 3, Type: Uint8Array });
      const { image } = await run({}, {}, input);
      const memoryBudget = Math.ceil(0.6 * log.peakBytes);
      log.peakBytes = 0;
      expect(maxDifference((await run({ memoryBudget }, {}, input)).image, image)).toBeLessThanOrEqual(1);
      expect(log.peakBytes).toBeGreaterThan(memoryBudget / 4);
      expect(log.peakBytes).toBeLessThanOrEqual(memoryBudget);
      expect(log).toMatchObject({ bytes: 0, uncaptured: [] });
    });

  test('9. sizes its submits by cost', async () => {
    const submitsAt = async (submitCost) => {
      log.submits = 0;
      await run({}, { target: { submitCost } });
      return log.submits;
    };
    expect(await submitsAt(1e6)).toBeGreaterThan(2 * (await submitsAt(1e12)));
  });

  test('10. rejects when an allocation fails, leaks nothing, and works afterwards', async () => {
    const expected = await run();
    const engine = new Engine({ device });
    // No adapter can be made to run out on cue, so the scope that would say so is made to.
    const pop = device.popErrorScope.bind(device);
    let failed = false;
    log.created = 0;
    device.popErrorScope = () => {
      const error = pop();
      if (failed || log.created === 0) return error;
      failed = true;
      return Promise.resolve({ message: 'no room' });
    };
    await expectRefusal(() => engine.run(photo, { method }), 'out-of-memory', /memoryBudget/);
    expect(log.bytes).toBe(0);
    expect(maxDifference((await engine.run(photo, { method })).image, expected.image)).toBe(0);
    engine.destroy();
  });

  test('10. refuses a budget that no tile fits', () =>
    expectRefusal(() => run({ memoryBudget: 1000 }), 'out-of-memory', /memoryBudget/));

  test('10. rejects when the device is lost mid-run, and leaks nothing', async () => {
    const engine = new Engine({ device }, SMALL_SUBMITS);
    await expectRefusal(() => engine.run(photo, { method, onProgress: () => device.destroy() }), 'device-lost');
    await expectRefusal(() => engine.run(photo, { method }), 'device-lost', /new denoiser/);
    expect(log.bytes).toBe(0);
  });
});

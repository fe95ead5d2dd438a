import { spawnSync } from 'node:child_process';
import { afterEach, expect, test, vi } from 'vitest';
import { Processor } from '../../src/cpu/processor.js';
import { Task } from '../../src/cpu/task.js';
import { WorkerLane } from '../../src/cpu/worker-lane.js';
import { Engine } from '../../src/engine/engine.js';
import { auto, bm3d, createDenoiser, nlm, wavelet } from '../../src/index.js';
import { compression } from '../../src/learned.js';
import { recordCopy } from '../../src/ops/gather-simd.js';
import { drive } from '../../src/work.js';
import { expectRefusal } from '../support/engines.js';
import { maxDifference, noisyScene } from '../support/rasters.js';

const engines = [];
function engineWith(options, overrides) {
  engines.push(new Engine({ backend: 'cpu', ...options }, overrides));
  return engines.at(-1);
}
afterEach(() => engines.splice(0).forEach((engine) => engine.destroy()));

const large = noisyScene({ width: 700, height: 600, channels: 3, Type: Uint8Array });

test.each([
  ['the default', auto(), 300],
  ['nlm', nlm(), 100],
  ['wavelet', wavelet({ levels: 2 }), 200],
  ['bm3d', bm3d({ searchRadius: 4, groupSize: 4, step: 6 }), 200],
  ['compression', compression({ perception: 0 }), 260],
])('%s gives the same bits with any number of workers', async (_, method, tileSide) => {
  const input = noisyScene({ width: 640, height: 40, channels: 3 });
  const started = vi.spyOn(WorkerLane.prototype, 'started');
  const [alone, ...shared] = await Promise.all(
    [0, 1, 3].map((workers) => engineWith({ workers }, { tileSide }).run(input, { method })),
  );
  expect(started).toHaveBeenCalledTimes(4);
  for (const { image, details } of shared) {
    expect(maxDifference(image, alone.image)).toBe(0);
    expect(details).toEqual(alone.details);
  }
});

test('a small call starts no worker', async () => {
  const started = vi.spyOn(WorkerLane.prototype, 'started');
  const result = await engineWith({ workers: 2 }).run(noisyScene({ width: 64, height: 64, channels: 3 }), {
    method: auto(),
  });
  expect(result).toMatchObject({ backend: 'cpu', method: 'auto' });
  expect(started).not.toHaveBeenCalled();
});

test('the memory budget bounds the tasks that run at once', async () => {
  const memoryBudget = 2 ** 23;
  const { run } = WorkerLane.prototype;
  const held = new Map();
  vi.spyOn(WorkerLane.prototype, 'run').mockImplementation(function (order) {
    held.set(this, Math.max(held.get(this) ?? 0, order.bytes));
    return run.call(this, order);
  });
  await engineWith({ workers: 4, memoryBudget }).run(large, { method: nlm(), sigma: 9 });
  const total = [...held.values()].reduce((a, b) => a + b);
  expect(total).toBeGreaterThan(memoryBudget / 8);
  expect(total).toBeLessThan(memoryBudget);
});

test('an abort stops the workers, and the next call is whole', async () => {
  const engine = engineWith({ workers: 2 });
  const options = { method: nlm(), sigma: 9 };
  const fractions = [];
  const expected = await engine.run(large, { ...options, onProgress: (fraction) => fractions.push(fraction) });
  expect(fractions.length).toBeGreaterThan(3);
  expect(fractions).toEqual([...new Set(fractions)].sort((a, b) => a - b));
  const stop = vi.spyOn(WorkerLane.prototype, 'stop');
  const controller = new AbortController();
  const aborted = engine.run(large, {
    ...options,
    signal: controller.signal,
    onProgress: () => controller.abort('enough'),
  });
  await expect(aborted).rejects.toBe('enough');
  expect(maxDifference((await engine.run(large, options)).image, expected.image)).toBe(0);
  expect(stop).toHaveBeenCalledTimes(2);
});

test('destroy() ends a running call', async () => {
  const engine = engineWith({ workers: 2 });
  await expectRefusal(() => engine.run(large, { method: nlm(), onProgress: () => engine.destroy() }), 'destroyed');
});

test("a worker's failure is a typed error", async () => {
  const processor = await new Processor(1).open();
  const task = new Task();
  recordCopy(task, 0, 0, 2 ** 30);
  const run = async () => drive((await processor.lanes(1))[0].run(task, []), () => {});
  await expectRefusal(() => processor.use(run), 'out-of-memory', /worker failed.*memoryBudget/);
});

test('a busy pool keeps Node alive, and an idle one does not', () => {
  const script = `import { addNoise, createDenoiser, nlm } from './dist/index.js';
    const noisy = addNoise({ data: new Uint8Array(1e6).fill(99), width: 1e3, height: 1e3, channels: 1 }, { sigma: 9 });
    const denoiser = await createDenoiser({ backend: 'cpu', workers: 2 });
    const { method, fallbackReason } = await denoiser.run(noisy, { method: nlm() });
    setTimeout(() => console.log('still alive'), 2000).unref();
    console.log(method, fallbackReason);`;
  const { stdout, status } = spawnSync(process.execPath, ['--input-type=module', '-e', script], { encoding: 'utf8' });
  expect({ stdout, status }).toEqual({ stdout: 'nlm undefined\n', status: 0 });
});

test('refuses a bad number of workers', () =>
  expectRefusal(() => createDenoiser({ workers: 1.5 }), 'invalid-option', /workers/));

// With only a software adapter, the one-call functions run wherever they end sooner.
import { expect, test } from 'vitest';
import { Engine } from '../../src/engine/engine.js';
import { rehearsal } from '../../src/engine/job.js';
import { beatsCpu } from '../../src/engine/run-gpu.js';
import { Gpu } from '../../src/gpu/gpu.js';
import { auto, bm3d, nlm } from '../../src/index.js';
import { engineFor } from '../support/engines.js';
import { noisyScene } from '../support/rasters.js';

async function backendFor(method, side, { software = true, fastest = true, backend } = {}) {
  const { device } = await engineFor('gpu').connect();
  const engine = await new Engine({ device, backend }, { fastest }).connect();
  engine.connection.active.gpu.adapter.software = software;
  const result = await engine.run(noisyScene({ width: side, height: side }), { method, sigma: 9 });
  expect(engine.device).toBe(device);
  engine.destroy();
  return [result.backend, result.adapter === null, result.fallbackReason];
}

const CPU = ['cpu', true, expect.stringMatching(/software, and slower/)];
const GPU = ['gpu', false, undefined];

test('methods with SIMD forms take the CPU', async () => {
  for (const method of [auto(), nlm()]) expect(await backendFor(method, 64)).toEqual(CPU);
});

test('other methods take the adapter once the work outweighs compiling', async () => {
  expect(await backendFor(bm3d(), 64)).toEqual(CPU);
  const gpu = new Gpu((await engineFor('gpu').connect()).device);
  const large = { data: new Uint8Array(4e6), width: 2000, height: 2000, channels: 1 };
  expect(beatsCpu(rehearsal(large, { method: bm3d() }), gpu)).toBe(true);
});

test.each([{ software: false }, { fastest: false }, { backend: 'gpu' }])(
  'the adapter is kept with %o',
  async (options) => {
    expect(await backendFor(nlm(), 64, options)).toEqual(GPU);
  },
);

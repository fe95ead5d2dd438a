import { expect } from 'vitest';
import { Engine } from '../../src/engine/engine.js';
import { requestDevice } from '../../src/gpu/device.js';
import { DenoiseError } from '../../src/index.js';
import { requestAdapter } from '../../src/node/platform.js';

/** Ways to run a method. The last three force each kernel shape, whichever the adapter would have chosen. */
export const ROUTES = {
  cpu: [{ backend: 'reference' }],
  simd: [{ backend: 'cpu' }],
  gpu: [{ backend: 'gpu' }],
  'hardware kernels': [{ backend: 'gpu' }, { target: { software: false } }],
  'software kernels': [{ backend: 'gpu' }, { target: { software: true } }],
  'software kernels without subgroups': [{ backend: 'gpu' }, { target: { software: true, subgroupSize: 0 } }],
};

/** Compatibility mode has the lowest limits that a user can meet. wgpu has no such mode, and gives the core limits. */
async function leastDevice() {
  const adapter = await requestAdapter({ featureLevel: 'compatibility' });
  if (!adapter) throw new Error('The tests need a WebGPU adapter.');
  return adapter.requestDevice({ requiredFeatures: adapter.features.has('subgroups') ? ['subgroups'] : [] });
}

export function remembering(device) {
  for (const [name, keyOf] of [
    ['createShaderModule', ({ code }) => code],
    ['createComputePipelineAsync', ({ compute }) => compute.module],
  ]) {
    const [create, made] = [device[name].bind(device), new Map()];
    device[name] = (descriptor) => {
      if (!made.has(keyOf(descriptor))) made.set(keyOf(descriptor), create(descriptor));
      return made.get(keyOf(descriptor));
    };
  }
  return device;
}

const engines = new Map();
// Engines share a device, and the device remembers its pipelines: software adapters take seconds to compile each.
const sharedDevice = remembering(await leastDevice());
const devices = [];

/** Ends a test file. The shared device lives on. */
export function releaseEngines() {
  for (const each of [...engines.values(), ...devices.splice(0)]) each.destroy();
  engines.clear();
}

/** An engine shared by the tests of one file. */
export function engineFor(route, overrides = {}) {
  const key = JSON.stringify([route, overrides]);
  const [options, forced] = ROUTES[route];
  if (!engines.has(key))
    engines.set(
      key,
      new Engine(
        { ...options, device: sharedDevice },
        { loadFilters: () => import('../../src/engine/filter.js'), ...forced, ...overrides },
      ),
    );
  return engines.get(key);
}

/** A device that keeps account of its memory, its submits and any error that nobody caught. */
export async function watchedDevice() {
  const device = remembering(await requestDevice());
  devices.push(device);
  const log = { created: 0, bytes: 0, peakBytes: 0, submits: 0, uncaptured: [] };
  const track = (name, bytesOf) => {
    const create = device[name].bind(device);
    device[name] = (descriptor) => {
      const object = create(descriptor);
      let bytes = bytesOf(descriptor);
      log.created++;
      log.peakBytes = Math.max(log.peakBytes, (log.bytes += bytes));
      const destroy = object.destroy.bind(object);
      object.destroy = () => {
        log.bytes -= bytes;
        bytes = 0;
        destroy();
      };
      return object;
    };
  };
  track('createBuffer', ({ size }) => size);
  track('createTexture', ({ size }) => 16 * size[0] * size[1]);
  const { queue } = device;
  const submit = queue.submit.bind(queue);
  queue.submit = (commands) => {
    log.submits++;
    submit(commands);
  };
  Object.defineProperty(device, 'queue', { value: queue });
  device.addEventListener('uncapturederror', ({ error }) => log.uncaptured.push(error.message));
  return { device, log };
}

/** Expects a call to throw or reject with a DenoiseError of this code, whose message matches. */
export async function expectRefusal(call, code, message = /./) {
  const error = await (async () => call())().then(
    () => new Error('it did not fail'),
    (reason) => reason,
  );
  expect(error, error.stack).toBeInstanceOf(DenoiseError);
  expect({ code: error.code, message: error.message }).toEqual({ code, message: expect.stringMatching(message) });
}

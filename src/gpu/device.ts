import { requestAdapter } from '#platform';
import { DenoiseError, messageOf } from '../errors.js';
import type { Target } from './program.js';

/** The adapter that a result was computed on. */
export interface AdapterInfo {
  name: string;
  /** Whether it runs on the CPU, as lavapipe and SwiftShader do. Its timings say nothing about a GPU. */
  software: boolean;
}

function describeInfo(info: Partial<GPUAdapterInfo> = {}): AdapterInfo {
  const name = info.description || [info.vendor, info.architecture, info.device].filter(Boolean).join(' ');
  const software =
    info.isFallbackAdapter || /llvmpipe|swiftshader|software|basic render/i.test(`${name} ${info.architecture}`);
  return { name: name || 'unnamed adapter', software };
}

export function describeAdapter(device: GPUDevice): AdapterInfo {
  return describeInfo(device.adapterInfo);
}

export function targetOf(device: GPUDevice): Target {
  const { software } = describeAdapter(device);
  const { subgroupMinSize = 0, subgroupMaxSize } = device.adapterInfo ?? {};
  return {
    software,
    subgroupSize: device.features.has('subgroups') && subgroupMinSize === subgroupMaxSize ? subgroupMinSize : 0,
    // About a tenth of a second on the slowest of each kind; drivers reset a GPU after about two.
    submitCost: software ? 2e9 : 1e10,
  };
}

/** A device with the default limits, on the fastest adapter there is. */
export async function requestDevice(): Promise<GPUDevice> {
  const powerPreference = 'high-performance';
  const adapter =
    (await requestAdapter({ powerPreference })) ??
    (await requestAdapter({ powerPreference, featureLevel: 'compatibility' }));
  if (!adapter)
    throw new DenoiseError(
      'no-gpu',
      'WebGPU is present but found no adapter. The graphics driver is missing, too old or blocked.',
    );
  try {
    const requiredFeatures: GPUFeatureName[] = adapter.features.has('subgroups') ? ['subgroups'] : [];
    return await adapter.requestDevice({ label: 'webgpu-denoise', requiredFeatures });
  } catch (cause) {
    throw new DenoiseError('no-gpu', `The adapter refused to give a device: ${messageOf(cause)}`, { cause });
  }
}

import { BUFFER } from './flags.js';
import type { Gpu } from './gpu.js';
import { bufferOf, type Lease, type Pool } from './pool.js';
import type { BufferSpec, Dispatch, Program, Resource } from './program.js';
import type { Shader } from './shader.js';

/** A dispatch with everything bound. */
export interface Step {
  readonly pipeline: GPUComputePipeline;
  readonly bindGroup: GPUBindGroup;
  readonly groups: Dispatch['groups'];
  readonly cost: number;
}

export interface Linked {
  readonly steps: Step[];
  readonly lease: Lease;
  binding(resource: Resource): GPUBindingResource;
}

export function bindByName(
  device: GPUDevice,
  pipeline: GPUPipelineBase,
  shader: Shader,
  resources: Record<string, GPUBindingResource>,
): GPUBindGroup {
  const entries = Object.entries(resources).map(([name, resource]) => ({ binding: shader.bindings[name], resource }));
  return device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
}

export function tableSpec(program: Program): BufferSpec {
  return { kind: 'buffer', bytes: program.tableBytes, usage: BUFFER.uniform | BUFFER.storage | BUFFER.copyTarget };
}

export function writeTables(device: GPUDevice, program: Program, buffer: GPUBuffer): void {
  const bytes = new Uint8Array(program.tableBytes);
  for (const { data, offset } of program.tables) bytes.set(data, offset);
  // Deno crashes on an empty write.
  if (bytes.length > 0) device.queue.writeBuffer(buffer, 0, bytes);
}

/**
 * Gives a program its memory, uploads its tables and binds its dispatches.
 * Programs that are replayed together share a pool, but each needs a `tableBuffer` of its own.
 */
export function link({ device, pipelines }: Gpu, program: Program, pool: Pool, tableBuffer?: GPUBuffer): Linked {
  const spec = tableSpec(program);
  const lease = pool.lease(tableBuffer ? program.scratch : [...program.scratch, spec]);
  const buffer = tableBuffer ?? bufferOf(lease, spec);
  writeTables(device, program, buffer);

  const binding = (resource: Resource): GPUBindingResource =>
    resource.kind === 'table'
      ? { buffer, offset: resource.offset, size: resource.data.length }
      : lease.get(resource)!.binding;
  // An iteration records the same dispatches again and again, and drivers run out of bind groups.
  const bound = new Map<Dispatch, Step>();
  for (const dispatch of new Set(program.dispatches)) {
    const pipeline = pipelines.get(dispatch);
    const resources = Object.fromEntries(
      Object.entries(dispatch.bind).map(([name, resource]) => [name, binding(resource)]),
    );
    const bindGroup = bindByName(device, pipeline, dispatch.shader, resources);
    bound.set(dispatch, { ...dispatch, pipeline, bindGroup });
  }
  return { steps: program.dispatches.map((dispatch) => bound.get(dispatch)!), lease, binding };
}

export function encodeSteps(encoder: GPUCommandEncoder, steps: readonly Step[]): void {
  const pass = encoder.beginComputePass({ label: 'webgpu-denoise' });
  for (const { pipeline, bindGroup, groups } of steps) {
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, bindGroup);
    pass.dispatchWorkgroups(groups[0], groups[1] ?? 1, groups[2] ?? 1);
  }
  pass.end();
}

import { volumeOf, type Size } from '../raster/raster.js';
import { BUFFER } from './flags.js';
import { packParams, type Constants, type Params, type Shader } from './shader.js';
import type { Copy } from './copy.js';

/** The kernels that come in several shapes. */
export const FAMILIES = ['shifts', 'matching', 'preview', 'convolution', 'wavelets', 'eigen', 'product'] as const;
type Family = (typeof FAMILIES)[number];

export interface KernelShape {
  /** Software adapters want few barriers and much work per invocation; hardware wants few registers. */
  readonly software: boolean;
  /** The subgroup size if the device has the feature and the size is fixed, else 0. */
  readonly subgroupSize: number;
}

/** What a method may know about the device. */
export interface Target extends KernelShape {
  /** Where `tune` found a better shape than the adapter's own. */
  tuned?: Partial<Record<Family, KernelShape>>;
  /** The arithmetic operations that one submit may hold. */
  readonly submitCost: number;
}

export interface BufferSpec {
  readonly kind: 'buffer';
  readonly bytes: number;
  readonly usage: number;
}

export interface TextureSpec {
  readonly kind: 'texture';
  readonly bytes: number;
  readonly width: number;
  readonly height: number;
  /** Only for an array texture. */
  readonly layers?: number;
  readonly format: 'rgba32float' | 'rgba16float';
}

/** Device memory that a program needs. It arrives uncleared, and may be larger than was asked. */
export type Scratch = BufferSpec | TextureSpec;

/** Read-only values, uploaded with the program. */
export interface Table {
  readonly kind: 'table';
  readonly offset: number;
  readonly data: Uint8Array<ArrayBuffer>;
}

export type Resource = Scratch | Table;

/** `Planes` on the device: one f32 buffer, band after band. */
export interface GpuPlanes {
  readonly size: Size;
  readonly bands: number;
  readonly buffer: BufferSpec;
}

export interface Dispatch {
  readonly shader: Shader;
  readonly constants: Constants;
  /** Resources by their WGSL names. */
  readonly bind: Readonly<Record<string, Resource>>;
  readonly groups: readonly [number, number?, number?];
  /** A rough count of arithmetic operations, which sizes submits and drives progress. */
  readonly cost: number;
}

const OFFSET_ALIGNMENT = 256;
const MOST_GROUPS = 65535;

export function bufferSpec(
  bytes: number,
  usage: number = BUFFER.storage | BUFFER.copySource | BUFFER.copyTarget,
): BufferSpec {
  return { kind: 'buffer', bytes: 4 * Math.ceil(bytes / 4), usage };
}

/** Workgroups for `count` invocations of a shader that takes its index from shaders/gpu/linear.wgsl. */
export function linearGroups(count: number): [number, number] {
  const groups = Math.ceil(count / 128);
  const rows = Math.ceil(groups / MOST_GROUPS);
  return [Math.ceil(groups / rows), rows];
}

/** Workgroups of 16 × 8 invocations that cover a grid. */
export function gridGroups(width: number, height: number, layers = 1): [number, number, number] {
  return [Math.ceil(width / 16), Math.ceil(height / 8), layers];
}

/**
 * GPU work as plain data. Recording touches no device, so the engine can try tile sizes against its memory budget,
 * compile ahead, cut the work into submits, or replay it inside someone else's frame.
 */
export class Program {
  readonly scratch: Scratch[] = [];
  readonly tables: Table[] = [];
  readonly dispatches: Dispatch[] = [];
  /** Small results to read back besides the picture. A filter reads none. */
  readonly readings: Copy<BufferSpec>[] = [];
  tableBytes = 0;

  constructor(readonly target: Target) {}

  shapeOf(family: Family): KernelShape {
    return this.target.tuned?.[family] ?? this.target;
  }

  buffer(bytes: number, usage?: number): BufferSpec {
    return this.keep(bufferSpec(bytes, usage));
  }

  /** Uses a buffer that the program before also kept, with its contents. */
  keep(spec: BufferSpec): BufferSpec {
    this.scratch.push(spec);
    return spec;
  }

  texture(width: number, height: number, layers?: number, format: TextureSpec['format'] = 'rgba32float'): TextureSpec {
    const bytes = (format === 'rgba32float' ? 16 : 8) * width * height * (layers ?? 1);
    const spec = { kind: 'texture', bytes, width, height, layers, format } as const;
    this.scratch.push(spec);
    return spec;
  }

  planes(size: Size, bands: number): GpuPlanes {
    return { size, bands, buffer: this.buffer(4 * volumeOf(size) * bands) };
  }

  /** A list of f32 values, or bytes already laid out. */
  table(values: readonly number[] | Uint8Array<ArrayBuffer>): Table {
    const data = values instanceof Uint8Array ? values : new Uint8Array(Float32Array.from(values).buffer);
    const table = { kind: 'table', offset: this.tableBytes, data } as const;
    this.tables.push(table);
    this.tableBytes += OFFSET_ALIGNMENT * Math.ceil(data.length / OFFSET_ALIGNMENT);
    return table;
  }

  dispatch(
    shader: Shader,
    call: Omit<Dispatch, 'shader' | 'constants'> & { constants?: Constants; params?: Params },
  ): void {
    const { constants = {}, params, groups, cost } = call;
    const bind = params ? { ...call.bind, params: this.table(packParams(shader, params)) } : call.bind;
    this.dispatches.push({ shader, constants, bind, groups, cost });
  }

  /** Cuts `count` units of work into even runs that each fit one submit. */
  split(count: number, unitCost: number, record: (first: number, count: number, cost: number) => void): void {
    const runs = Math.ceil(count / Math.max(1, Math.floor(this.target.submitCost / unitCost)));
    const length = Math.ceil(count / runs);
    for (let first = 0; first < count; first += length) {
      const taken = Math.min(length, count - first);
      record(first, taken, taken * unitCost);
    }
  }

  get bytes(): number {
    return this.scratch.reduce((total, { bytes }) => total + bytes, this.tableBytes);
  }

  fits(limits: GPUSupportedLimits, budget: number): boolean {
    const largestBuffer = Math.min(limits.maxStorageBufferBindingSize, limits.maxBufferSize);
    const allowed = (spec: Scratch): boolean =>
      spec.kind === 'buffer'
        ? spec.bytes <= largestBuffer
        : Math.max(spec.width, spec.height) <= limits.maxTextureDimension2D &&
          (spec.layers ?? 1) <= limits.maxTextureArrayLayers;
    return (
      this.bytes <= budget &&
      this.tableBytes <= largestBuffer &&
      this.scratch.every(allowed) &&
      this.dispatches.every(({ groups }) => groups.every((count = 1) => count <= MOST_GROUPS))
    );
  }
}

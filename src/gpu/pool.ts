import { TEXTURE } from './flags.js';
import type { Scratch } from './program.js';

interface Entry {
  readonly spec: Scratch;
  readonly object: GPUBuffer | GPUTexture;
  readonly binding: GPUBufferBinding | GPUTextureView;
}

export type Lease = ReadonlyMap<Scratch, Entry>;

function covers(have: Scratch, want: Scratch): boolean {
  if (have.kind === 'buffer') return want.kind === 'buffer' && have.usage === want.usage && have.bytes >= want.bytes;
  if (want.kind !== 'texture' || have.format !== want.format || !have.layers !== !want.layers) return false;
  return have.width >= want.width && have.height >= want.height && (have.layers ?? 1) >= (want.layers ?? 1);
}

const totalBytes = (specs: Scratch[]): number => specs.reduce((total, { bytes }) => total + bytes, 0);

/**
 * Keeps buffers and textures for reuse, within a budget. Each lease may reuse the memory of the one before, which is
 * safe because a queue runs its work in order.
 */
export class Pool {
  private entries: Entry[] = [];
  private latest: Lease = new Map();

  constructor(
    private readonly device: GPUDevice,
    private readonly budget: number,
  ) {}

  lease(wanted: readonly Scratch[]): Lease {
    // A spec that the last lease also had gets the same memory, contents and all.
    const kept = new Map([...this.latest].filter(([spec]) => wanted.includes(spec)));
    const otherThan = (lease: Lease): Entry[] => this.entries.filter((entry) => ![...lease.values()].includes(entry));
    let lease = new Map(kept);
    const spare = otherThan(kept).sort((a, b) => a.spec.bytes - b.spec.bytes);
    const missing = (): Scratch[] => wanted.filter((want) => !lease.has(want));
    for (const want of missing().sort((a, b) => b.bytes - a.bytes)) {
      const at = spare.findIndex(({ spec }) => covers(spec, want));
      if (at >= 0) lease.set(want, spare.splice(at, 1)[0]);
    }
    const overBudget = (): boolean => totalBytes([...this.entries.map(({ spec }) => spec), ...missing()]) > this.budget;
    if (overBudget()) this.discard(spare);
    if (overBudget()) this.discard(otherThan((lease = kept)));
    for (const want of missing()) lease.set(want, this.create(want));
    return (this.latest = lease);
  }

  clear(): void {
    this.discard(this.entries);
    this.latest = new Map();
  }

  private discard(entries: Entry[]): void {
    for (const { object } of entries) object.destroy();
    this.entries = this.entries.filter((entry) => !entries.includes(entry));
  }

  private create(spec: Scratch): Entry {
    const label = 'webgpu-denoise scratch';
    let entry: Entry;
    if (spec.kind === 'buffer') {
      const buffer = this.device.createBuffer({ label, size: spec.bytes, usage: spec.usage });
      entry = { spec, object: buffer, binding: { buffer } };
    } else {
      const dimension = spec.layers ? '2d-array' : '2d';
      const texture = this.device.createTexture({
        label,
        size: [spec.width, spec.height, spec.layers ?? 1],
        format: spec.format,
        usage: TEXTURE.sampled | TEXTURE.storage,
        // Compatibility mode cannot tell an array of one layer otherwise.
        textureBindingViewDimension: dimension,
      });
      entry = { spec, object: texture, binding: texture.createView({ dimension }) };
    }
    this.entries.push(entry);
    return entry;
  }
}

export function bufferOf(lease: Lease, spec: Scratch): GPUBuffer {
  return lease.get(spec)!.object as GPUBuffer;
}

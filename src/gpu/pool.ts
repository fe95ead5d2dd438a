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
  return want.kind === 'texture' && have.width >= want.width && have.height >= want.height;
}

const totalBytes = (specs: Scratch[]): number => specs.reduce((total, { bytes }) => total + bytes, 0);

/**
 * Keeps buffers and textures for reuse, within a budget. Each lease may reuse the memory of the one before, which is
 * safe because a queue runs its work in order.
 */
export class Pool {
  private entries: Entry[] = [];

  constructor(
    private readonly device: GPUDevice,
    private readonly budget: number,
  ) {}

  lease(wanted: readonly Scratch[]): Lease {
    const lease = new Map<Scratch, Entry>();
    const spare = [...this.entries].sort((a, b) => a.spec.bytes - b.spec.bytes);
    for (const want of [...wanted].sort((a, b) => b.bytes - a.bytes)) {
      const at = spare.findIndex(({ spec }) => covers(spec, want));
      if (at >= 0) lease.set(want, spare.splice(at, 1)[0]);
    }
    const overBudget = (): boolean =>
      totalBytes([...this.entries.map(({ spec }) => spec), ...wanted.filter((want) => !lease.has(want))]) > this.budget;
    if (lease.size < wanted.length && overBudget()) {
      this.discard(spare);
      if (overBudget()) {
        this.clear();
        lease.clear();
      }
    }
    for (const want of wanted) if (!lease.has(want)) lease.set(want, this.create(want));
    return lease;
  }

  clear(): void {
    this.discard(this.entries);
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
      const usage = TEXTURE.sampled | TEXTURE.storage;
      const texture = this.device.createTexture({
        label,
        size: [spec.width, spec.height],
        format: 'rgba32float',
        usage,
      });
      entry = { spec, object: texture, binding: texture.createView() };
    }
    this.entries.push(entry);
    return entry;
  }
}

export function bufferOf(lease: Lease, spec: Scratch): GPUBuffer {
  return lease.get(spec)!.object as GPUBuffer;
}

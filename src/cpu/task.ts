// The CPU's counterpart of a GPU program: kernel calls over one stretch of memory, recorded to run here or in a worker.

export interface Kernel<Name extends string = string> {
  readonly key: string;
  readonly parameters: readonly Name[];
  assemble(): Uint8Array<ArrayBuffer>;
}

/** A place in a task's memory, in bytes. */
export type Address = number;
export type Call = readonly [kernel: string, ...values: number[]];
export type Span = readonly [start: Address, bytes: number];

/** Kernels may read whole vectors past the end of their data. */
const SLACK = 64;
/** About a millisecond of SIMD arithmetic. Calls stay this short so that a page stays lively, and engines can tier up. */
const CALL_COST = 3e7;

export class Task {
  bytes = 0;
  readonly kernels = new Map<string, Kernel>();
  readonly calls: Call[] = [];
  readonly inputs: [Address, ArrayBufferView][] = [];
  private readonly sizes = new Map<Address, number>();
  private readonly spare: Address[] = [];

  /** Memory that may hold anything. */
  allocate(bytes: number): Address {
    const sizeOf = (address: Address): number => this.sizes.get(address)!;
    const at = this.spare.sort((a, b) => sizeOf(a) - sizeOf(b)).findIndex((address) => sizeOf(address) >= bytes);
    return at >= 0 && sizeOf(this.spare[at]) < 4 * bytes ? this.spare.splice(at, 1)[0] : this.extend(bytes);
  }

  /** Lets later calls reuse the memory. */
  release(address: Address): void {
    this.spare.push(address);
  }

  /** Memory of at least `bytes` that starts with these arrays, end to end. They must not change until the task has run. */
  upload(arrays: ArrayBufferView | readonly ArrayBufferView[], bytes = 0): Address {
    const parts = [arrays].flat();
    let end = this.bytes;
    for (const part of parts) this.inputs.push([(end += part.byteLength) - part.byteLength, part]);
    return this.extend(Math.max(end - this.bytes, bytes));
  }

  call<Name extends string>(kernel: Kernel<Name>, values: Record<NoInfer<Name>, number>): void {
    this.kernels.set(kernel.key, kernel);
    this.calls.push([kernel.key, ...kernel.parameters.map((name) => values[name])]);
  }

  /** Covers `count` units of work, each of so many operations, with short calls. */
  split(count: number, cost: number, record: (from: number, to: number) => void): void {
    const step = Math.ceil(CALL_COST / Math.max(cost, 1));
    for (let from = 0; from < count; from += step) record(from, Math.min(from + step, count));
  }

  private extend(bytes: number): Address {
    const address = this.bytes;
    this.sizes.set(address, bytes);
    this.bytes += SLACK * (Math.ceil(bytes / SLACK) + 1);
    return address;
  }
}

// Runs a task's calls. Workers carry a copy of this file, so it imports only types.
import type { Address, Call, Span } from './task.js';

/** A task as a message. */
export interface Order {
  readonly bytes: number;
  readonly modules: ReadonlyMap<string, WebAssembly.Module>;
  readonly inputs: readonly (readonly [Address, Uint8Array])[];
  readonly calls: readonly Call[];
  readonly outputs: readonly Span[];
}

const PAGE = 65536;
/** Fresh memory is slow to touch, so long copies go in steps of this many bytes. */
const COPY_STEP = 1 << 22;

function* copy(to: Uint8Array, from: Uint8Array, done: number): Generator<number, void, void> {
  for (let at = 0; at < from.length; at += COPY_STEP) {
    to.set(from.subarray(at, at + COPY_STEP), at);
    yield done;
  }
}

export class Machine {
  private readonly memory = new WebAssembly.Memory({ initial: 0 });
  private readonly functions = new Map<string, (...values: number[]) => void>();

  /** Yields the fraction done. */
  *run({ bytes, modules, inputs, calls, outputs }: Order): Generator<number, ArrayBuffer[], void> {
    const { memory, functions } = this;
    if (bytes > memory.buffer.byteLength) memory.grow(Math.ceil((bytes - memory.buffer.byteLength) / PAGE));
    for (const [key, module] of modules) {
      if (!functions.has(key))
        functions.set(key, new WebAssembly.Instance(module, { host: { memory } }).exports.run as () => void);
    }
    for (const [address, input] of inputs) yield* copy(new Uint8Array(memory.buffer, address), input, 0);
    for (const [at, [key, ...values]] of calls.entries()) {
      functions.get(key)!(...values);
      yield at / calls.length;
    }
    const results = outputs.map(([, length]) => new ArrayBuffer(length));
    for (const [at, span] of outputs.entries())
      yield* copy(new Uint8Array(results[at]), new Uint8Array(memory.buffer, ...span), 1);
    return results;
  }
}

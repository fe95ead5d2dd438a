// An Execution's inputs and outputs, where they are plain lists of numbers.
import type { BufferSpec } from '../gpu/program.js';
import type { Copy } from '../gpu/copy.js';

/** Fills a buffer with these lists, one after another, as f32. */
export function copyIn(buffer: BufferSpec, ...lists: ArrayLike<number>[]): Copy<BufferSpec> {
  const fill = (memory: ArrayBuffer, offset: number): void => {
    for (const list of lists) {
      new Float32Array(memory, offset, list.length).set(list);
      offset += 4 * list.length;
    }
  };
  return [buffer, buffer.bytes, fill];
}

export function copyOut(buffer: BufferSpec, into: Float32Array | Float64Array): Copy<BufferSpec> {
  return [buffer, 4 * into.length, (memory, offset) => into.set(new Float32Array(memory, offset, into.length))];
}

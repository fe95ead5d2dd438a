// Binary arrays of numbers, by NumPy's type codes, to and from the element types that the library works on.
import { DenoiseError, typeName } from '../../errors.js';
import type { Samples } from '../../raster/raster.js';

const DIRECT = { u1: Uint8Array, u2: Uint16Array, i2: Int16Array, f4: Float32Array, f8: Float64Array };
/** Integers that the library has no type for. They are worked on as f64. */
const WIDENED = { i1: Int8Array, i4: Int32Array, u4: Uint32Array, i8: BigInt64Array, u8: BigUint64Array };

export const ELEMENT_TYPES = [...Object.keys(DIRECT), ...Object.keys(WIDENED)];

const isDirect = (type: string): type is keyof typeof DIRECT => Object.hasOwn(DIRECT, type);

export function elementBytes(type: string): number {
  return Number(type[1]);
}

export function decodeElements(bytes: Uint8Array, type: string, bigEndian: boolean): Samples {
  const { buffer } = new Uint8Array(bytes);
  if (bigEndian && type[1] !== '1')
    Buffer.from(buffer)[type[1] === '2' ? 'swap16' : type[1] === '4' ? 'swap32' : 'swap64']();
  if (isDirect(type)) return new DIRECT[type](buffer);
  const values = Float64Array.from(new WIDENED[type as keyof typeof WIDENED](buffer) as ArrayLike<number>, Number);
  if (!values.every(Number.isSafeInteger))
    throw new DenoiseError('unsupported', 'Integers beyond 2^53 cannot be kept exactly.');
  return values;
}

/** Little-endian bytes and their type: `original` if the samples were widened from that, else their own. */
export function encodeElements(data: Samples, original?: string): { type: string; bytes: Uint8Array } {
  if (!original || isDirect(original) || typeName(data) !== 'Float64Array') {
    const type = Object.entries(DIRECT).find(([, { name }]) => name === typeName(data))?.[0] ?? 'u1';
    return { type, bytes: new Uint8Array(data.buffer, data.byteOffset, data.byteLength) };
  }
  const bits = Math.min(8 * elementBytes(original), 54);
  const [least, most] = original[0] === 'u' ? [0, 2 ** bits - 1] : [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1];
  const narrowed = new WIDENED[original as keyof typeof WIDENED](data.length);
  data.forEach((value, at) => {
    const rounded = Math.min(Math.max(Math.round(value) || 0, least), most);
    narrowed[at] = bits > 32 ? BigInt(rounded) : rounded;
  });
  return { type: original, bytes: new Uint8Array(narrowed.buffer) };
}

// Binary arrays of numbers, by NumPy's type codes, to and from the element types that the library works on.
import { getFloat16, setFloat16 } from '@petamoriken/float16';
import { typeName } from '../errors.js';
import type { Samples } from '../raster/raster.js';
import { bytesOf, swapBytes } from './bytes.js';
import { unsupported } from './limits.js';

const DIRECT = { u1: Uint8Array, u2: Uint16Array, i2: Int16Array, f4: Float32Array, f8: Float64Array };
/** Integers that the library has no type for. They are worked on as f64. */
const WIDENED = { i1: Int8Array, i4: Int32Array, u4: Uint32Array, i8: BigInt64Array, u8: BigUint64Array };
const LARGEST_HALF = 65504;

export const ELEMENT_TYPES = [...Object.keys(DIRECT), ...Object.keys(WIDENED), 'f2'];

const isDirect = (type: string): type is keyof typeof DIRECT => Object.hasOwn(DIRECT, type);

export const elementBytes = (type: string): number => Number(type[1]);

/** The bytes in a sample once it is decoded. */
export const workingBytes = (type: string): number => (isDirect(type) ? elementBytes(type) : type === 'f2' ? 4 : 8);

/** The result may share memory with `bytes`. */
export function decodeElements(bytes: Uint8Array, type: string, bigEndian = false): Samples {
  const aligned = bytes.byteOffset % elementBytes(type) === 0;
  const { buffer, byteOffset } = bigEndian
    ? swapBytes(bytes, elementBytes(type))
    : aligned
      ? bytes
      : new Uint8Array(bytes);
  const place = [buffer as ArrayBuffer, byteOffset, bytes.length / elementBytes(type)] as const;
  if (isDirect(type)) return new DIRECT[type](...place);
  if (type === 'f2') {
    const view = new DataView(buffer, byteOffset);
    return new Float32Array(place[2]).map((_, at) => getFloat16(view, 2 * at, true));
  }
  const stored = new WIDENED[type as keyof typeof WIDENED](...place);
  const values = new Float64Array(stored.length).map((_, at) => Number(stored[at]));
  if (!values.every(Number.isSafeInteger))
    unsupported('Integers beyond 2^53 cannot be kept exactly. Save them as float64.');
  return values;
}

/** The type to store samples in: `original` if they were widened from that, else their own. */
export function elementOf(data: Samples, original?: string): string {
  const own = Object.entries(DIRECT).find(([, { name }]) => name === typeName(data))?.[0] ?? 'u1';
  return original && !isDirect(original) && own === (original === 'f2' ? 'f4' : 'f8') ? original : own;
}

/** Integers round and saturate. The result may share memory with `data`. */
export function encodeElements(data: Samples, type: string, bigEndian = false): Uint8Array {
  const bytes = bytesOf(elementOf(data) === type ? data : narrow(data, type));
  return bigEndian ? swapBytes(bytes, elementBytes(type)) : bytes;
}

function narrow(data: Samples, type: string): ArrayBufferView {
  if (type === 'f2') {
    const view = new DataView(new ArrayBuffer(2 * data.length));
    data.forEach((value, at) => {
      const held = Number.isFinite(value) ? Math.min(Math.max(value, -LARGEST_HALF), LARGEST_HALF) : value;
      setFloat16(view, 2 * at, held, true);
    });
    return view;
  }
  if (type === 'f4' || type === 'f8') return new DIRECT[type](data);
  const bits = Math.min(8 * elementBytes(type), 54);
  const [least, most] = type[0] === 'u' ? [0, 2 ** bits - 1] : [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1];
  const narrowed = new { ...DIRECT, ...WIDENED }[type as keyof typeof WIDENED](data.length);
  data.forEach((value, at) => {
    const rounded = Math.min(Math.max(Math.round(value) || 0, least), most);
    narrowed[at] = bits > 32 ? BigInt(rounded) : rounded;
  });
  return narrowed;
}

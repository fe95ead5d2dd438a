// The header of one part of an OpenEXR file: named attributes, whose values stay as bytes.
import { concat, latin1, textOf, viewOf } from '../bytes.js';
import { encodeElements } from '../elements.js';
import { damaged, unsupported } from '../limits.js';

export type Attributes = ReadonlyMap<string, { readonly type: string; readonly value: Uint8Array }>;

export interface Channel {
  readonly name: string;
  /** NumPy's code for its type. */
  readonly element: string;
}

const ELEMENTS = ['u4', 'f2', 'f4'];

/** Reads a file's fields in turn. */
export class Cursor {
  constructor(
    private readonly bytes: Uint8Array,
    public at = 0,
  ) {}

  take(length: number): Uint8Array {
    if (!(length >= 0 && this.at + length <= this.bytes.length)) damaged('OpenEXR', 'it ends too soon');
    return this.bytes.subarray(this.at, (this.at += length));
  }

  integer(): number {
    return viewOf(this.take(4)).getInt32(0, true);
  }

  offset(): number {
    return Number(viewOf(this.take(8)).getBigUint64(0, true));
  }

  name(): string {
    return textOf(this.take(this.bytes.indexOf(0, this.at) + 1 - this.at || -1)).slice(0, -1);
  }
}

export const integers = (...values: number[]): Uint8Array => encodeElements(Float64Array.from(values), 'i4');

export function readAttributes(cursor: Cursor): Attributes {
  const attributes = new Map<string, { type: string; value: Uint8Array }>();
  for (let name; (name = cursor.name());)
    attributes.set(name, { type: cursor.name(), value: cursor.take(cursor.integer()) });
  return attributes;
}

export function writeAttributes(attributes: Attributes): Uint8Array {
  const each = [...attributes].flatMap(([name, { type, value }]) => [
    latin1(`${name}\0${type}\0`),
    integers(value.length),
    value,
  ]);
  return concat([...each, Uint8Array.of(0)]);
}

export function openAttribute(attributes: Attributes, name: string): Cursor {
  return new Cursor(attributes.get(name)?.value ?? damaged('OpenEXR', `its header has no ${name}`));
}

export function channelsOf(attributes: Attributes): Channel[] {
  const [cursor, channels] = [openAttribute(attributes, 'channels'), [] as Channel[]];
  for (let name; (name = cursor.name());) {
    const [type, , across, down] = [0, 1, 2, 3].map(() => cursor.integer());
    if (across !== 1 || down !== 1) unsupported('This OpenEXR file has subsampled channels. Save it as RGB.');
    channels.push({ name, element: ELEMENTS[type] ?? damaged('OpenEXR', 'a channel has an unknown type') });
  }
  return channels.length > 0 ? channels : damaged('OpenEXR', 'it has no channels');
}

export function windowOf(attributes: Attributes): { top: number; width: number; height: number } {
  const cursor = openAttribute(attributes, 'dataWindow');
  const [left, top, right, bottom] = [0, 1, 2, 3].map(() => cursor.integer());
  if (right < left || bottom < top) damaged('OpenEXR', 'its data window is empty');
  return { top, width: right - left + 1, height: bottom - top + 1 };
}

/** The attributes that every file must have. */
export function plainAttributes(
  channels: readonly Channel[],
  width: number,
  height: number,
  compression: number,
): Attributes {
  const list = channels.flatMap(({ name, element }) => [
    latin1(`${name}\0`),
    integers(ELEMENTS.indexOf(element), 0, 1, 1),
  ]);
  const window = { type: 'box2i', value: integers(0, 0, width - 1, height - 1) };
  const one = { type: 'float', value: encodeElements(Float32Array.of(1), 'f4') };
  return new Map([
    ['channels', { type: 'chlist', value: concat([...list, Uint8Array.of(0)]) }],
    ['compression', { type: 'compression', value: Uint8Array.of(compression) }],
    ['dataWindow', window],
    ['displayWindow', window],
    ['lineOrder', { type: 'lineOrder', value: Uint8Array.of(0) }],
    ['pixelAspectRatio', one],
    ['screenWindowCenter', { type: 'v2f', value: new Uint8Array(8) }],
    ['screenWindowWidth', one],
  ]);
}

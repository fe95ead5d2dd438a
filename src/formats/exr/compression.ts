// One chunk of an OpenEXR file, which unpacked has each row's channels in turn.
import { sum } from '../../math/statistics.js';
import { viewOf } from '../bytes.js';
import { elementBytes } from '../elements.js';
import { damaged, unsupported } from '../limits.js';
import { unpackRuns } from '../run-length.js';
import { deflate, inflate } from '../zlib.js';
import { unpackPiz } from './piz.js';

export const COMPRESSION = { none: 0, runs: 1, zipRows: 2, zip: 3, piz: 4, pxr24: 5 } as const;

export function rowsInChunk(compression: number): number {
  const name = ['B44', 'B44A', 'DWAA', 'DWAB'][compression - 6] ?? `number ${compression}`;
  return (
    [1, 1, 1, 16, 32, 16][compression] ??
    unsupported(`This OpenEXR file uses ${name} compression. Save it with ZIP or PIZ.`)
  );
}

/** Before ZIP or run-length coding, the even bytes go ahead of the odd, and each becomes its difference from the last. */
function unshuffle(shuffled: Uint8Array): Uint8Array {
  const [bytes, half] = [new Uint8Array(shuffled.length), Math.ceil(shuffled.length / 2)];
  for (let at = 0, last = 128; at < bytes.length; at++)
    bytes[at < half ? 2 * at : 2 * (at - half) + 1] = last = (last + shuffled[at] - 128) & 255;
  return bytes;
}

function shuffle(bytes: Uint8Array): Uint8Array {
  const [shuffled, half] = [new Uint8Array(bytes.length), Math.ceil(bytes.length / 2)];
  for (let at = 0, last = 128; at < bytes.length; at++) {
    const byte = bytes[at < half ? 2 * at : 2 * (at - half) + 1];
    shuffled[at] = byte - last + 128;
    last = byte;
  }
  return shuffled;
}

/** Floats lose their last byte. Each row of a channel is differences, split into planes of bytes. */
async function unpackPxr24(
  packed: Uint8Array,
  elements: readonly string[],
  width: number,
  height: number,
): Promise<Uint8Array> {
  const kinds = elements.map((element) => ({
    size: elementBytes(element),
    kept: element === 'f4' ? 3 : elementBytes(element),
  }));
  const expected = width * height * sum(kinds.map(({ kept }) => kept));
  const planes = await inflate('OpenEXR', packed, expected);
  if (planes.length !== expected) return new Uint8Array(0);
  const bytes = new Uint8Array(width * height * sum(kinds.map(({ size }) => size)));
  const view = viewOf(bytes);
  for (let from = 0, to = 0; from < expected;)
    for (const { size, kept } of kinds) {
      for (let x = 0, value = 0; x < width; x++, to += size) {
        for (let plane = 0; plane < kept; plane++)
          value = (value + (planes[from + plane * width + x] << (8 * (size - 1 - plane)))) | 0;
        view[size === 2 ? 'setUint16' : 'setUint32'](to, value, true);
      }
      from += kept * width;
    }
  return bytes;
}

export async function unpackChunk(
  packed: Uint8Array,
  compression: number,
  elements: readonly string[],
  width: number,
  height: number,
): Promise<Uint8Array> {
  const sizes = elements.map(elementBytes);
  const length = width * height * sum(sizes);
  const unpack = async (): Promise<Uint8Array> => {
    // A chunk that would not shrink is stored as it is.
    if (packed.length >= length || compression === COMPRESSION.none) return packed;
    if (compression === COMPRESSION.piz) return unpackPiz(packed, sizes, width, height);
    if (compression === COMPRESSION.pxr24) return unpackPxr24(packed, elements, width, height);
    return unshuffle(
      compression === COMPRESSION.runs ? unpackRuns(packed, length, 'exr') : await inflate('OpenEXR', packed, length),
    );
  };
  const bytes = await unpack();
  return bytes.length === length ? bytes : damaged('OpenEXR', 'a chunk has the wrong size');
}

/** With no compression, or either kind of ZIP. */
export async function packChunk(bytes: Uint8Array, compression: number): Promise<Uint8Array> {
  const packed = compression === COMPRESSION.none ? bytes : await deflate([shuffle(bytes)]);
  return packed.length < bytes.length ? packed : bytes;
}

import { damaged } from '../limits.js';

const [CLEAR, END, FIRST_FREE, MOST_CODES] = [256, 257, 258, 4096];

/** TIFF's LZW, until `length` bytes are made. Each entry of the table is a stretch of the output so far. */
export function unpackLzw(packed: Uint8Array, length: number): Uint8Array {
  const bytes = new Uint8Array(Math.min(length, MOST_CODES * packed.length));
  const [starts, lengths] = [new Uint32Array(MOST_CODES), new Uint16Array(MOST_CODES)];
  let [filled, free] = [0, FIRST_FREE];
  for (let bit = 0; filled < bytes.length;) {
    const width = Math.min(32 - Math.clz32(free), 12);
    if (bit + width > 8 * packed.length) break;
    const at = bit >>> 3;
    const code =
      (((packed[at] << 16) | (packed[at + 1] << 8) | packed[at + 2]) >> (24 - width - (bit & 7))) & (2 ** width - 1);
    bit += width;
    if (code === END) break;
    if (code === CLEAR) {
      free = FIRST_FREE;
      continue;
    }
    if (code >= free) damaged('TIFF', 'its LZW data cannot be unpacked');
    const start = filled;
    if (code < CLEAR) bytes[filled++] = code;
    else for (let from = starts[code], end = from + lengths[code]; from < end;) bytes[filled++] = bytes[from++];
    // The next entry is this stretch and the byte that will follow it.
    if (free < MOST_CODES) [starts[free], lengths[free++]] = [start, filled - start + 1];
  }
  return bytes.subarray(0, filled);
}

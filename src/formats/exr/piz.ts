// OpenEXR's PIZ compression: 16-bit words are ranked, put through a Haar wavelet, and Huffman coded.
import { bytesOf, viewOf } from '../bytes.js';
import { damaged } from '../limits.js';
import { Cursor } from './header.js';

const WORDS = 2 ** 16;
const LONGEST_CODE = 58;
/** In the table of code lengths, values above the longest stand for runs of unused symbols. */
const LONG_RUN = 63;

const refuse = (): never => damaged('OpenEXR', 'its PIZ data cannot be unpacked');

class Bits {
  at = 0;
  constructor(private readonly bytes: Uint8Array) {}

  one(): number {
    if (this.at >= 8 * this.bytes.length) refuse();
    return (this.bytes[this.at >>> 3] >> (7 - (this.at++ & 7))) & 1;
  }

  several(count: number): number {
    let value = 0;
    while (count-- > 0) value = 2 * value + this.one();
    return value;
  }
}

function decodeHuffman(packed: Uint8Array, count: number): Uint16Array {
  const cursor = new Cursor(packed);
  // The last symbol says to repeat the word before it.
  const [first, repeat] = [cursor.integer(), cursor.integer()];
  if (first < 0 || repeat > WORDS) refuse();
  const bits = new Bits(packed.subarray(20));
  const symbols = Array.from({ length: LONGEST_CODE + 1 }, (): number[] => []);
  for (let symbol = first; symbol <= repeat;) {
    const length = bits.several(6);
    if (length <= LONGEST_CODE) symbols[length].push(symbol++);
    else symbol += length === LONG_RUN ? bits.several(8) + 6 : length - LONGEST_CODE + 1;
  }
  // The codes are canonical, with the longest first. At each length, those below the least are prefixes of longer ones.
  const least = new Int32Array(LONGEST_CODE + 1);
  for (let length = LONGEST_CODE; length > 1; length--)
    least[length - 1] = (least[length] + symbols[length].length) >> 1;
  bits.at = 8 * Math.ceil(bits.at / 8);
  const words = new Uint16Array(count);
  for (let filled = 0; filled < count;) {
    let code = bits.one();
    let length = 1;
    for (; code < least[length]; length++) code = 2 * code + bits.one();
    const symbol = symbols[length][code - least[length]] ?? refuse();
    if (symbol !== repeat) words[filled++] = symbol;
    else words.fill(words[filled - 1], filled, (filled += bits.several(8)));
  }
  return words;
}

/** In place, on every `step`th word. Ranks of over 14 bits need arithmetic that wraps. */
function undoWavelet(words: Uint16Array, width: number, height: number, step: number, wraps: boolean): void {
  const pair = (a: number, b: number): void => {
    const difference = wraps ? words[b] : (words[b] << 16) >> 16;
    const second = words[a] - (difference >> 1);
    words[a] = second + difference - (wraps ? WORDS / 2 : 0);
    words[b] = second;
  };
  for (let half = 2 ** (30 - Math.clz32(Math.min(width, height))); half >= 1; half /= 2) {
    const [right, down] = [half * step, half * step * width];
    for (let y = 0; y + half <= height; y += 2 * half)
      for (let x = 0; x + half <= width; x += 2 * half) {
        const at = (y * width + x) * step;
        const hasRight = x + 2 * half <= width;
        const hasBelow = y + 2 * half <= height;
        if (hasBelow) pair(at, at + down);
        if (hasBelow && hasRight) pair(at + right, at + right + down);
        if (hasRight) pair(at, at + right);
        if (hasBelow && hasRight) pair(at + down, at + right + down);
      }
  }
}

/** `sizes` is the bytes in a sample of each channel. The result has each row's channels in turn. */
export function unpackPiz(packed: Uint8Array, sizes: readonly number[], width: number, height: number): Uint8Array {
  const cursor = new Cursor(packed);
  const [firstByte, lastByte] = [0, 1].map(() => viewOf(cursor.take(2)).getUint16(0, true));
  const present = cursor.take(Math.max(lastByte + 1 - firstByte, 0));
  const values = [0];
  for (let value = Math.max(8 * firstByte, 1); value < 8 * (lastByte + 1); value++)
    if ((present[(value >> 3) - firstByte] >> (value & 7)) & 1) values.push(value);
  const rowWords = (width * sizes.reduce((a, b) => a + b)) / 2;
  const words = decodeHuffman(cursor.take(cursor.integer()), rowWords * height);
  const rows = new Uint16Array(words.length);
  let before = 0;
  for (const step of sizes.map((size) => size / 2)) {
    const [plane, length] = [words.subarray(before * height), width * step];
    for (let word = 0; word < step; word++)
      undoWavelet(plane.subarray(word), width, height, step, values.length > 2 ** 14);
    for (let y = 0; y < height; y++)
      for (let x = 0; x < length; x++) rows[y * rowWords + before + x] = values[plane[y * length + x]];
    before += length;
  }
  return bytesOf(rows);
}

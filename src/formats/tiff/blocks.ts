// TIFF's strips and tiles where there is no sharp: whole samples, under the lossless compressions.
import { bytesOf, swapBytes } from '../bytes.js';
import { decodeElements, elementBytes } from '../elements.js';
import { checkLimits, damaged, unsupported } from '../limits.js';
import { unpackRuns } from '../run-length.js';
import { inflate } from '../zlib.js';
import { integersOf, type Directory } from './directory.js';
import { unpackLzw } from './lzw.js';
import { blocksOf, type PageDecoder, type PageKind } from './pages.js';
import { DEFLATE, TAG, UNCOMPRESSED } from './tags.js';

type Unpacker = (packed: Uint8Array, length: number) => Uint8Array | Promise<Uint8Array>;

const unzip: Unpacker = (packed, length) => inflate('TIFF', packed, length);
const UNPACKERS: Record<number, Unpacker | undefined> = {
  [UNCOMPRESSED]: (packed) => packed,
  5: unpackLzw,
  [DEFLATE]: unzip,
  32773: unpackRuns,
  32946: unzip,
};
const [DIFFERENCES, FLOAT_DIFFERENCES] = [2, 3];

function refuse(what: string): never {
  unsupported(`A TIFF with ${what} is read only in Node. Save it as plain samples, with deflate, LZW or none.`);
}

/** A copy of a row in little-endian order, with its predictor undone. */
function restoreRow(row: Uint8Array, predictor: number, size: number, step: number, bigEndian: boolean): Uint8Array {
  const copy = swapBytes(row, bigEndian && predictor !== FLOAT_DIFFERENCES ? size : 1);
  if (predictor !== DIFFERENCES && predictor !== FLOAT_DIFFERENCES) return copy;
  const Word = predictor === FLOAT_DIFFERENCES || size === 1 ? Uint8Array : size === 2 ? Uint16Array : Uint32Array;
  const words = new Word(copy.buffer as ArrayBuffer);
  for (let at = step; at < words.length; at++) words[at] += words[at - step];
  if (predictor === DIFFERENCES) return bytesOf(words);
  // The bytes of the floats come sorted, the most significant first.
  const count = copy.length / size;
  return copy.map((_, at) => copy[(size - 1 - (at % size)) * count + Math.floor(at / size)]);
}

async function readPage(
  file: Uint8Array,
  tags: Directory,
  kind: PageKind,
  bigEndian: boolean,
  into: Uint8Array,
): Promise<void> {
  const first = (tag: number, otherwise = 1): number => integersOf(tags.get(tag), bigEndian)[0] || otherwise;
  const { width, height, channels, planar, element } = kind;
  const compression = first(TAG.compression);
  const unpack = UNPACKERS[compression] ?? refuse('JPEG, WebP or fax compression');
  if (first(TAG.fillOrder) !== 1) refuse('its bits reversed');
  const predictor = [UNCOMPRESSED, 32773].includes(compression) ? 1 : first(TAG.predictor);
  if (predictor > FLOAT_DIFFERENCES) refuse(`predictor ${predictor}`);
  const isTiled = tags.has(TAG.tileWidth);
  const blockWidth = first(TAG.tileWidth, width);
  const blockHeight = isTiled ? first(TAG.tileHeight) : Math.min(first(TAG.rowsPerStrip, height), height);
  const [size, step] = [elementBytes(element!), planar ? 1 : channels];
  checkLimits(blockWidth * blockHeight, step, size);
  const rowBytes = blockWidth * step * size;
  const { offsets, lengths } = blocksOf(tags, bigEndian);
  let block = 0;
  for (let plane = 0; plane < channels / step; plane++)
    for (let top = 0; top < height; top += blockHeight)
      for (let left = 0; left < width; left += blockWidth, block++) {
        const [rows, columns] = [Math.min(blockHeight, height - top), Math.min(blockWidth, width - left)];
        if (block >= offsets.length) damaged('TIFF', 'it has too few strips or tiles');
        const packed = file.subarray(offsets[block], offsets[block] + (lengths[block] ?? Infinity));
        const bytes = await unpack(packed, blockHeight * rowBytes);
        if (bytes.length < rows * rowBytes) damaged('TIFF', 'a strip or tile is too short');
        for (let y = 0; y < rows; y++) {
          const row = restoreRow(bytes.subarray(y * rowBytes, (y + 1) * rowBytes), predictor, size, step, bigEndian);
          into.set(row.subarray(0, columns * step * size), ((plane * height + top + y) * width + left) * step * size);
        }
      }
}

export const blockDecoder: PageDecoder =
  (file, { bigEndian, pages }, kinds) =>
  async (first, count) => {
    const { width, height, channels, element = refuse('a palette, YCbCr or packed bits') } = kinds[first];
    const pageBytes = width * height * channels * elementBytes(element);
    const bytes = new Uint8Array(count * pageBytes);
    for (let at = 0; at < count; at++)
      await readPage(file, pages[first + at], kinds[first], bigEndian, bytes.subarray(at * pageBytes));
    return { data: decodeElements(bytes, element), width, height: count * height, channels };
  };

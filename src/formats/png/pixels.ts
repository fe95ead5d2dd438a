// PNG's pixels where there is no sharp. A browser's own decoder gives only 8 bits.
import type { Raster } from '../../raster/raster.js';
import { concat, latin1, viewOf } from '../bytes.js';
import { decodeElements, elementOf, encodeElements, packedSample } from '../elements.js';
import { checkLimits, damaged } from '../limits.js';
import { deflate, inflate } from '../zlib.js';
import { chunksOf, contentsOf, findContents, isIntact, makeChunk, SIGNATURE, typeOf } from './chunks.js';

const PALETTE = 3;
/** Each colour type's samples in a pixel, and its depths. */
const COLOUR_TYPES: Record<number, readonly [number, number[]]> = {
  0: [1, [1, 2, 4, 8, 16]],
  2: [3, [8, 16]],
  [PALETTE]: [1, [1, 2, 4, 8]],
  4: [2, [8, 16]],
  6: [4, [8, 16]],
};
/** Each pass's first column and row, and its steps across and down. */
// prettier-ignore
const ADAM7 = [[0, 0, 8, 8], [4, 0, 8, 8], [0, 4, 4, 8], [2, 0, 4, 4], [0, 2, 2, 4], [1, 0, 2, 2], [0, 1, 1, 2]];
const PAETH = 4;

/** What a filter predicts for a byte, from those of the pixels to its left and above. */
function predict(filter: number, row: Uint8Array, above: Uint8Array, at: number, step: number): number {
  const left = at < step ? 0 : row[at - step];
  const up = above[at];
  if (filter < PAETH) return filter === 1 ? left : filter === 2 ? up : (left + up) >> 1;
  const corner = at < step ? 0 : above[at - step];
  const fromLeft = Math.abs(up - corner);
  const fromUp = Math.abs(left - corner);
  const fromCorner = Math.abs(left + up - 2 * corner);
  return fromLeft <= fromUp && fromLeft <= fromCorner ? left : fromUp <= fromCorner ? up : corner;
}

type Stored = Raster<Uint8Array | Uint16Array>;

async function readStored(packed: Uint8Array, into: Stored, bits: number, interlaced: boolean): Promise<void> {
  const { data, width, height, channels } = into;
  const passes = (interlaced ? ADAM7 : [[0, 0, 1, 1]])
    .map(([left, top, across, down]) => {
      const [columns, rows] = [Math.ceil((width - left) / across), Math.ceil((height - top) / down)];
      return { left, top, across, down, columns, rows, rowBytes: Math.ceil((columns * channels * bits) / 8) };
    })
    .filter(({ columns, rows }) => columns > 0 && rows > 0);
  const expected = passes.reduce((total, { rows, rowBytes }) => total + rows * (1 + rowBytes), 0);
  const bytes = await inflate('PNG', packed, expected);
  if (bytes.length < expected) damaged('PNG', 'it ends before its pixels do');
  const step = Math.ceil((channels * bits) / 8);
  let start = 0;
  for (const { left, top, across, down, columns, rowBytes } of passes) {
    let above: Uint8Array = new Uint8Array(rowBytes);
    for (let y = top; y < height; y += down) {
      const [filter, row] = [bytes[start], bytes.subarray(start + 1, (start += 1 + rowBytes))];
      if (filter > PAETH) damaged('PNG', 'a row has an unknown filter');
      if (filter > 0) for (let at = 0; at < rowBytes; at++) row[at] += predict(filter, row, above, at, step);
      const samples = bits === 16 ? decodeElements(row, 'u2', true) : row;
      for (let column = 0, from = 0; column < columns; column++)
        for (let to = (y * width + left + column * across) * channels, end = to + channels; to < end; from++)
          data[to++] = bits < 8 ? packedSample(row, from, bits) : samples[from];
      above = row;
    }
  }
}

function applyPalette({ data, width, height }: Stored, palette?: Uint8Array, opacity?: Uint8Array): Raster {
  if (!palette) damaged('PNG', 'it has no palette');
  const channels = opacity ? 4 : 3;
  const colours = new Uint8Array(data.length * channels);
  data.forEach((index, at) => {
    for (let channel = 0; channel < 3; channel++) colours[at * channels + channel] = palette[3 * index + channel];
    if (opacity) colours[4 * at + 3] = opacity[index] ?? 255;
  });
  return { data: colours, width, height, channels, alpha: channels === 4 };
}

/** Stretches samples of a few bits to 8, and gives alpha to a picture that names one colour as transparent. */
function expand(stored: Stored, bits: number, key?: Uint8Array): Raster {
  const { data, channels } = stored;
  const scale = bits < 8 ? 255 / (2 ** bits - 1) : 1;
  if (key?.length !== 2 * channels) return { ...stored, data: scale > 1 ? data.map((value) => value * scale) : data };
  const clear = decodeElements(key, 'u2', true);
  const result = new (bits === 16 ? Uint16Array : Uint8Array)((data.length / channels) * (channels + 1));
  for (let from = 0, to = 0; from < data.length;) {
    let opaque = false;
    for (let channel = 0; channel < channels; channel++) {
      opaque ||= data[from] !== clear[channel];
      result[to++] = data[from++] * scale;
    }
    result[to++] = opaque ? 256 ** result.BYTES_PER_ELEMENT - 1 : 0;
  }
  return { ...stored, data: result, channels: channels + 1, alpha: true };
}

export async function decodePixels(file: Uint8Array): Promise<Raster> {
  const chunks = chunksOf(file);
  if (chunks.some((each) => /^[A-Z]/.test(typeOf(each)) && !isIntact(each))) damaged('PNG', 'a checksum is wrong');
  const header = findContents(chunks, 'IHDR');
  if (header?.length !== 13) damaged('PNG', 'it has no header');
  const [width, height, bits, type] = [viewOf(header).getUint32(0), viewOf(header).getUint32(4), header[8], header[9]];
  const [channels, depths] = COLOUR_TYPES[type] ?? [0, []];
  if (width * height === 0 || !depths.includes(bits)) damaged('PNG', 'its size or depth is out of range');
  const transparency = findContents(chunks, 'tRNS');
  checkLimits(width * height, (type === PALETTE ? 3 : channels) + Number(Boolean(transparency)), Math.ceil(bits / 8));
  const data = new (bits === 16 ? Uint16Array : Uint8Array)(width * height * channels);
  const stored = { data, width, height, channels, alpha: channels % 2 === 0 };
  await readStored(
    concat(chunks.filter((each) => typeOf(each) === 'IDAT').map(contentsOf)),
    stored,
    bits,
    header[12] > 0,
  );
  if (type === PALETTE) return applyPalette(stored, findContents(chunks, 'PLTE'), transparency);
  return stored.alpha ? stored : expand(stored, bits, transparency);
}

export async function encodePixels({ data, width, height, channels }: Raster): Promise<Uint8Array> {
  const bytes = encodeElements(data, elementOf(data), true);
  const [rowBytes, step] = [bytes.length / height, channels * data.BYTES_PER_ELEMENT];
  const filtered = new Uint8Array(bytes.length + height);
  let above: Uint8Array = new Uint8Array(rowBytes);
  for (let y = 0, to = 0; y < height; y++) {
    const row = bytes.subarray(y * rowBytes, (y + 1) * rowBytes);
    filtered[to++] = PAETH;
    for (let at = 0; at < rowBytes; at++) filtered[to++] = row[at] - predict(PAETH, row, above, at, step);
    above = row;
  }
  const size = encodeElements(Float64Array.of(width, height), 'u4', true);
  const kind = Uint8Array.of(8 * data.BYTES_PER_ELEMENT, [0, 4, 2, 6][channels - 1], 0, 0, 0);
  const pixels = makeChunk('IDAT', await deflate([filtered]));
  return concat([latin1(SIGNATURE), makeChunk('IHDR', size, kind), pixels, makeChunk('IEND')]);
}

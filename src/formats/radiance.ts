// Radiance HDR: lines of text, and then rows of pixels that are three mantissas and a shared exponent.
import { latin1, textOf } from './bytes.js';
import { cannotHold, checkFloatPicture } from './capacity.js';
import type { WritableFormat } from './format.js';
import { checkLimits, damaged, trailingWarning, unsupported } from './limits.js';
import { turnUpright } from './orientation.js';

const MOST_HEADER_BYTES = 2 ** 16;
const PLAIN_HEADER = '#?RADIANCE\nFORMAT=32-bit_rle_rgbe';
/** The EXIF orientation of each order of rows and columns, from 1. */
const ORDERS = ['-Y+X', '-Y-X', '+Y-X', '+Y+X', '+X-Y', '-X-Y', '-X+Y', '+X+Y'];
const BIAS = 128 + 8;
const [LONGEST_RUN, LONGEST_LITERAL] = [127, 128];

/** Only rows of these lengths are coded in runs, a component at a time. */
const canRun = (width: number): boolean => width >= 8 && width < 2 ** 15;
const cutShort = (): never => damaged('Radiance', 'it ends before its pixels do');

/** Each of these fills a row from `at`, and returns where it ended. */
function readRuns(bytes: Uint8Array, at: number, row: Uint8Array): number {
  for (let component = 0; component < 4; component++)
    for (let to = component; to < row.length;) {
      const repeats = bytes[at] > LONGEST_LITERAL;
      const count = bytes[at++] - (repeats ? LONGEST_LITERAL : 0);
      if (!(at + (repeats ? 1 : count) <= bytes.length)) cutShort();
      if (count === 0 || to + 4 * (count - 1) >= row.length) damaged('Radiance', 'a run does not fit its row');
      for (let done = 0; done < count; done++, to += 4) row[to] = bytes[repeats ? at : at + done];
      at += repeats ? 1 : count;
    }
  return at;
}

/** In the old coding, the pixel 1, 1, 1, n repeats the last one. Each further one is a higher byte of the count. */
function readPixels(bytes: Uint8Array, at: number, row: Uint8Array): number {
  for (let to = 0, unit = 1; to < row.length; at += 4) {
    if (at + 4 > bytes.length) cutShort();
    const repeats = to > 0 && bytes[at] === 1 && bytes[at + 1] === 1 && bytes[at + 2] === 1;
    const end = to + 4 * (repeats ? unit * bytes[at + 3] : 1);
    if (!(end <= row.length)) damaged('Radiance', 'a run does not fit its row');
    for (; to < end; to++) row[to] = repeats ? row[to - 4] : bytes[at + (to % 4)];
    unit = repeats ? 256 * unit : 1;
  }
  return at;
}

function writeRuns(row: Uint8Array): Uint8Array {
  const width = row.length / 4;
  const bytes = [2, 2, width >> 8, width & 255];
  for (let component = 0; component < 4; component++) {
    const value = (x: number): number => row[4 * x + component];
    const startsRun = (x: number): boolean => value(x) === value(x + 1) && value(x) === value(x + 2);
    for (let x = 0, end; x < width; x = end) {
      const repeats = startsRun(x);
      const last = Math.min(x + (repeats ? LONGEST_RUN : LONGEST_LITERAL), width);
      for (end = x + 1; end < last && (repeats ? value(end) === value(x) : !startsRun(end));) end++;
      bytes.push(end - x + (repeats ? LONGEST_LITERAL : 0));
      for (let at = x; at < (repeats ? x + 1 : end); at++) bytes.push(value(at));
    }
  }
  return Uint8Array.from(bytes);
}

/** Rounds to the nearest, so that what was read is written back exactly. */
function toRgbe(colours: ArrayLike<number>): Uint8Array {
  const row = new Uint8ClampedArray((colours.length / 3) * 4);
  for (let from = 0, to = 0; to < row.length; from += 3, to += 4) {
    const most = Math.max(colours[from] || 0, colours[from + 1] || 0, colours[from + 2] || 0);
    const exponent = Math.min(Math.floor(Math.log2(most / 255.5)) + 1 + BIAS, 255);
    if (!(exponent >= 1)) continue;
    const scale = 2 ** (BIAS - exponent);
    for (let at = 0; at < 3; at++) row[to + at] = colours[from + at] * scale;
    row[to + 3] = exponent;
  }
  return new Uint8Array(row.buffer);
}

export const radiance: WritableFormat = {
  name: 'Radiance',
  extensions: ['.hdr'],
  keeps: [],
  recognises: (bytes) => /^#\?(RADIANCE|RGBE)/.test(textOf(bytes, 0, 10)),
  async decode(bytes) {
    const found = /\n\n([-+][XY]) +(\d+) +([-+][XY]) +(\d+) *\n/.exec(textOf(bytes, 0, MOST_HEADER_BYTES));
    const orientation = found ? 1 + ORDERS.indexOf(found[1] + found[3]) : 0;
    const [height, width] = [Number(found?.[2]), Number(found?.[4])];
    if (!found || orientation === 0 || width * height === 0) damaged('Radiance', 'its size cannot be read');
    const header = textOf(bytes, 0, found.index);
    const kind = /^FORMAT=\s*(\S*)/m.exec(header)?.[1] ?? '32-bit_rle_rgbe';
    if (!/^32-bit_rle_(rgb|xyz)e$/.test(kind)) unsupported('This Radiance file is neither RGBE nor XYZE.');
    checkLimits(width * height, 3, 4);
    let at = found.index + found[0].length;
    if (bytes.length - at < 4 * height) cutShort();
    const [data, row] = [new Float32Array(3 * width * height), new Uint8Array(4 * width)];
    for (let to = 0; to < data.length;) {
      const inRuns = canRun(width) && bytes[at] === 2 && bytes[at + 1] === 2 && bytes[at + 2] < 128;
      if (inRuns && 256 * bytes[at + 2] + bytes[at + 3] !== width) damaged('Radiance', 'a row has the wrong length');
      at = inRuns ? readRuns(bytes, at + 4, row) : readPixels(bytes, at, row);
      for (let from = 0; from < row.length; from += 4) {
        const scale = row[from + 3] && 2 ** (row[from + 3] - BIAS);
        for (let channel = 0; channel < 3; channel++) data[to++] = row[from + channel] * scale;
      }
    }
    const raster = { data, width, height, channels: 3 };
    const matters = /^(?!EXPOSURE=\s*1(\.0*)?\s*$|FORMAT=.*rgbe)[A-Z]+=/m.test(header);
    return {
      rasters: [orientation > 1 ? turnUpright(raster, orientation) : raster],
      metadata: {
        radiance: header,
        native: matters ? ["the Radiance header's exposure, colour space or view"] : [],
        warnings: trailingWarning('Radiance', bytes.subarray(at)),
      },
    };
  },
  check(contents) {
    checkFloatPicture('Radiance', contents);
    const [{ channels, alpha }] = contents.rasters;
    if (channels !== 3 || alpha) cannotHold('Radiance', 'anything but RGB', '.exr or .tif');
  },
  async encode({ rasters: [{ data, width, height }], metadata }, { warn }) {
    const isRead = metadata.radiance !== undefined;
    if (!isRead) warn('Radiance keeps 8 bits of each sample. OpenEXR and TIFF keep them all.');
    // A denoiser's slight undershoot of black is no loss to a file that had no negative sample.
    if (data.some((value) => !Number.isFinite(value) || (value < 0 && !isRead)))
      warn('Radiance cannot hold negative, infinite or NaN samples, so they were clamped.');
    const rows = Array.from({ length: height }, (_, y) => toRgbe(data.subarray(3 * width * y, 3 * width * (y + 1))));
    return [
      latin1(`${metadata.radiance ?? PLAIN_HEADER}\n\n-Y ${height} +X ${width}\n`),
      ...(canRun(width) ? rows.map(writeRuns) : rows),
    ];
  },
};

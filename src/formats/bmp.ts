// BMP, for reading: a header, perhaps masks or a palette, and rows that usually go from the bottom up.
import type { Raster } from '../raster/raster.js';
import { hasText, viewOf } from './bytes.js';
import { packedSample } from './elements.js';
import type { Format } from './format.js';
import { checkLimits, damaged, unsupported } from './limits.js';

const [OS2, WINDOWS, WITH_PROFILE] = [12, 40, 124];
const HEADER_SIZES = [OS2, WINDOWS, 52, 56, 108, WITH_PROFILE];
/** The depths that go with each compression: none, runs of 8 and of 4 bits, and masks without and with alpha. */
const DEPTHS: Record<number, number[] | undefined> = {
  0: [1, 2, 4, 8, 16, 24, 32],
  1: [8],
  2: [4],
  3: [16, 32],
  6: [16, 32],
};

const cutShort = (): never => damaged('BMP', 'it ends before its pixels do');

/** A palette index for each pixel, in the order stored. */
function unpackIndices(bytes: Uint8Array, width: number, height: number, bits: number): Uint8Array {
  const indices = new Uint8Array(width * height);
  for (let at = 0, x = 0, y = 0; y < height;) {
    if (at + 2 > bytes.length) cutShort();
    const [count, code] = [bytes[at++], bytes[at++]];
    if (count === 0 && code === 1) break;
    if (count === 0 && code === 0) [x, y] = [0, y + 1];
    else if (count === 0 && code === 2) [x, y] = [x + bytes[at++], y + bytes[at++]];
    else {
      const run = bytes.subarray(count ? at - 1 : at);
      for (let done = 0; done < (count || code); done++, x++)
        if (x < width) indices[y * width + x] = packedSample(run, count ? done % (8 / bits) : done, bits);
      if (count === 0) at += 2 * Math.ceil((code * bits) / 16);
    }
  }
  return indices;
}

/** `sample` gives a channel of a pixel, in the order stored. */
function paint(
  width: number,
  rows: number,
  channels: number,
  sample: (x: number, y: number, channel: number) => number,
): Raster {
  const height = Math.abs(rows);
  const data = new Uint8Array(width * height * channels);
  for (let y = 0, at = 0; y < height; y++)
    for (let x = 0; x < width; x++)
      for (let channel = 0; channel < channels; channel++)
        data[at++] = sample(x, rows > 0 ? height - 1 - y : y, channel);
  return { data, width, height, channels, alpha: channels === 4 };
}

export const bmp: Format = {
  name: 'BMP',
  extensions: ['.bmp'],
  recognises: (bytes) =>
    hasText(bytes, 0, 'BM') && bytes.length > 18 && HEADER_SIZES.includes(viewOf(bytes).getUint32(14, true)),
  async decode(bytes) {
    const read = (at: number, size = 4): number =>
      at + size > bytes.length ? cutShort() : viewOf(bytes)[size === 2 ? 'getUint16' : 'getInt32'](at, true);
    const [start, size] = [read(10) >>> 0, read(14)];
    const [width, rows, bits, compression] =
      size === OS2 ? [read(18, 2), read(20, 2), read(24, 2), 0] : [read(18), read(22), read(28, 2), read(30)];
    const height = Math.abs(rows);
    if (width < 1 || height < 1 || start < 14 + size) damaged('BMP', 'its size is out of range');
    if (!DEPTHS[compression]?.includes(bits))
      unsupported(`This BMP has ${bits} bits and compression ${compression}. Convert it to PNG.`);
    checkLimits(width * height, 4, 1);
    const [body, stride, inRuns] = [
      bytes.subarray(start),
      4 * Math.ceil((width * bits) / 32),
      [1, 2].includes(compression),
    ];
    // A run makes at most 255 pixels from two bytes. Skips could make more, but leave them undefined.
    if (body.length < (inRuns ? (width * height) / 128 : stride * (height - 1) + (width * bits) / 8)) cutShort();

    let raster: Raster;
    if (bits <= 8) {
      const entry = size === OS2 ? 3 : 4;
      const count = (size > OS2 && read(46)) || 2 ** bits;
      const palette = bytes.subarray(14 + size, Math.min(14 + size + entry * count, start));
      const isGrey = palette.every((value, at) => at % entry === 3 || value === palette[at - (at % entry)]);
      const indices = inRuns ? unpackIndices(body, width, height, bits) : undefined;
      raster = paint(width, rows, isGrey ? 1 : 3, (x, y, channel) => {
        const index = indices ? indices[y * width + x] : packedSample(body, (8 * y * stride) / bits + x, bits);
        return palette[entry * index + 2 - channel];
      });
    } else {
      // A fourth byte is meant to be unused, but many programs keep alpha there.
      const hasAlpha =
        bits === 32 && body.subarray(0, stride * height).some((byte, at) => at % 4 === 3 && byte !== body[3]);
      const usual = bits === 16 ? [0x7c00, 0x3e0, 0x1f] : [0xff0000, 0xff00, 0xff, ...(hasAlpha ? [0xff000000] : [])];
      const stated = (compression === 6 || size >= 56 ? [54, 58, 62, 66] : [54, 58, 62]).map(
        (at) => compression && read(at),
      );
      const masks = compression ? stated.filter((mask, at) => at < 3 || mask) : usual;
      const shifts = masks.map((mask) => 31 - Math.clz32(mask & -mask));
      if (masks.some((mask, at) => mask >>> shifts[at] > 255))
        unsupported('This BMP has over 8 bits in a channel. Convert it to PNG.');
      raster = paint(width, rows, masks.length, (x, y, channel) => {
        const at = y * stride + (x * bits) / 8;
        const pixel = body[at] | (body[at + 1] << 8) | (body[at + 2] << 16) | (body[at + 3] << 24);
        return Math.round(
          (255 * ((pixel & masks[channel]) >>> shifts[channel])) / (masks[channel] >>> shifts[channel]),
        );
      });
    }
    const hasProfile = size === WITH_PROFILE && hasText(bytes, 70, 'DEBM');
    return {
      rasters: [raster],
      metadata: { icc: hasProfile ? bytes.subarray(14 + read(126), 14 + read(126) + read(130)) : undefined },
    };
  },
};

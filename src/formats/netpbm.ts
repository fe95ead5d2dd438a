// PGM and PPM: a few numbers in text, and then the samples.
import { bandsOf } from '../raster/raster.js';
import { checkLengths, nameLengths, splitArray } from './axes.js';
import { latin1, textOf } from './bytes.js';
import { decodeElements, elementBytes, elementOf, encodeElements } from './elements.js';
import type { Format } from './format.js';
import { damaged, unsupported } from './limits.js';
import { checkPicture } from './capacity.js';

const FIELD = String.raw`(?:\s|#[^\n\r]*[\n\r])+(\d+)`;
const HEADER = new RegExp(`^P([2356])${FIELD}${FIELD}${FIELD}\\s`);

export const netpbm: Format = {
  name: 'Netpbm',
  extensions: ['.pgm', '.ppm', '.pnm'],
  keeps: ['maxval'],
  recognises: (bytes) => /^P[2356]\s+[#\d]/.test(textOf(bytes, 0, 16)),
  async decode(bytes) {
    const header = HEADER.exec(textOf(bytes, 0, 4096)) ?? damaged('Netpbm', 'its header cannot be read');
    const [kind, width, height, maxval] = header.slice(1).map(Number);
    if (width * height * maxval === 0 || maxval > 65535) damaged('Netpbm', 'its size or its white is out of range');
    const type = maxval > 255 ? 'u2' : 'u1';
    const lengths = nameLengths('yxc', [height, width, kind % 3 === 0 ? 3 : 1]);
    checkLengths(lengths, type);
    let body = bytes.subarray(header[0].length);
    if (kind < 4) {
      const text = textOf(body).replace(/#.*/g, '');
      if (/[^\d\s]/.test(text)) damaged('Netpbm', 'its samples are not all numbers');
      body = encodeElements(Float64Array.from(text.match(/\d+/g) ?? [], Number), type, true);
    }
    const expected = width * height * lengths.c * elementBytes(type);
    if (body.length < expected) damaged('Netpbm', `its size needs ${expected} bytes but ${body.length} follow`);
    if (netpbm.recognises(body.subarray(expected)))
      unsupported('This Netpbm file holds several images. Split it first.');
    return {
      rasters: splitArray(decodeElements(body.subarray(0, expected), type, true), 'yxc', lengths),
      metadata: maxval === 255 || maxval === 65535 ? {} : { maxval },
    };
  },
  check: (contents) => checkPicture('Netpbm', contents, { bits: 16, longestSide: Infinity, grey: true }),
  async encode({ rasters: [raster], metadata }) {
    const full = 256 ** raster.data.BYTES_PER_ELEMENT - 1;
    const { maxval = full } = metadata;
    const white = maxval > 255 === full > 255 ? maxval : full;
    const data = white < full ? raster.data.map((value) => Math.min(value, white)) : raster.data;
    return [
      latin1(`P${bandsOf(raster) === 1 ? 5 : 6}\n${raster.width} ${raster.height}\n${white}\n`),
      encodeElements(data, elementOf(data), true),
    ];
  },
};

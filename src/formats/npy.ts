// NumPy's .npy format, versions 1 to 3.
import { DenoiseError } from '../errors.js';
import { canLayOut, checkLengths, joinArray, lengthsOf, nameLengths, splitArray } from './axes.js';
import { hasText, latin1, textOf, viewOf } from './bytes.js';
import { decodeElements, ELEMENT_TYPES, elementBytes, elementOf, encodeElements } from './elements.js';
import type { Format } from './format.js';
import { damaged, unsupported } from './limits.js';
import { areAlike, cannotHold } from './capacity.js';

const MAGIC = '\x93NUMPY';
const DEFAULT_AXES = ['x', 'yx', 'yxc', 'zyxc', 'tzyxc'];
/** The type of each part of a complex number. */
const COMPLEX = new Map([
  ['c8', 'f4'],
  ['c16', 'f8'],
]);

function parseHeader(bytes: Uint8Array): { descr: string; fortran: boolean; shape: number[]; start: number } {
  if (bytes.length < 12) damaged('.npy', 'it ends inside its header');
  const from = bytes[6] === 1 ? 10 : 12;
  const start = from + (bytes[6] === 1 ? viewOf(bytes).getUint16(8, true) : viewOf(bytes).getUint32(8, true));
  const text = textOf(bytes, from, Math.min(start, from + 65536));
  const descr = /['"]descr['"]:\s*(?:['"]([^'"]*)|\[)/.exec(text);
  const order = /['"]fortran_order['"]:\s*(True|False)/.exec(text);
  const shape = /['"]shape['"]:\s*\(([\d\s,L]*)\)/.exec(text);
  if (!descr || !order || !shape) damaged('.npy', 'its header cannot be read');
  return {
    descr: descr[1] ?? 'records',
    fortran: order[1] === 'True',
    shape: (shape[1].match(/\d+/g) ?? []).map(Number),
    start,
  };
}

export const npy: Format = {
  name: '.npy',
  extensions: ['.npy'],
  keeps: [],
  recognises: (bytes) => hasText(bytes, 0, MAGIC),
  async decode(bytes, options) {
    const { descr, fortran, shape, start } = parseHeader(bytes);
    const code = descr.replace(/^[<>|=]/, '');
    const type = code === 'b1' ? 'u1' : (COMPLEX.get(code) ?? code);
    if (!ELEMENT_TYPES.includes(type))
      unsupported(`The .npy file holds '${descr}'. Save it as integers, or as floats of up to 64 bits.`);
    if (shape.length < 1 || shape.length > DEFAULT_AXES.length || shape.includes(0))
      unsupported(`The .npy file has shape (${shape.join(', ')}); it needs 1 to 5 axes, none empty.`);
    const axes = options.axes ?? DEFAULT_AXES[shape.length - 1];
    if (axes.length !== shape.length)
      throw new DenoiseError('invalid-option', `axes '${axes}' does not fit the shape (${shape.join(', ')}).`);

    const lengths = nameLengths(`${axes}p`, [...shape, COMPLEX.has(code) ? 2 : 1]);
    checkLengths(lengths, type);
    const expected = shape.reduce((n, length) => n * length, lengths.p * elementBytes(type));
    if (bytes.length - start < expected)
      damaged('.npy', `its shape needs ${expected} bytes but ${Math.max(bytes.length - start, 0)} follow`);
    const stored = decodeElements(bytes.subarray(start, start + expected), type, descr[0] === '>');
    const order = fortran ? [...axes].reverse().join('') : axes;
    return {
      rasters: splitArray(stored, `${order}p`, lengths),
      metadata: { element: type, axes, ...(type !== code && { npyType: code }) },
    };
  },
  check({ rasters }) {
    if (!areAlike(rasters)) cannotHold('.npy', 'images of different sizes or types', '.tif');
  },
  async encode({ rasters, metadata }) {
    const type = elementOf(rasters[0].data, metadata.element);
    const { npyType = type } = metadata;
    const complex = COMPLEX.get(npyType) === type && rasters[0].channels % 2 === 0;
    const truths = npyType === 'b1' && type === 'u1';
    const lengths = lengthsOf(rasters, complex ? 2 : 1);
    // Failing the source's own axes, the fewest that read back as they were written.
    const axes = [metadata.axes ?? 'x', ...DEFAULT_AXES].find((each) => canLayOut(`${each}p`, lengths))!;
    const data = joinArray(rasters, `${axes}p`, lengths);
    const descr = `${type[1] === '1' ? '|' : '<'}${complex || truths ? npyType : type}`;
    const shape = [...axes].map((axis) => lengths[axis]).join(', ') + (axes.length === 1 ? ',' : '');
    const text = `{'descr': '${descr}', 'fortran_order': False, 'shape': (${shape}), }`;
    // The samples start on a multiple of 64 bytes.
    const header = `${text.padEnd(64 * Math.ceil((text.length + 11) / 64) - 11)}\n`;
    return [
      latin1(`${MAGIC}\x01\x00${String.fromCharCode(header.length & 255, header.length >> 8)}${header}`),
      encodeElements(truths ? data.map(Math.sign) : data, type),
    ];
  },
};

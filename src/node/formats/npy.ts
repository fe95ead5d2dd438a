// NumPy's .npy format, versions 1 to 3.
import { DenoiseError } from '../../errors.js';
import { samplesLike, toRaster, type Raster, type Samples } from '../../raster/raster.js';
import { decodeElements, ELEMENT_TYPES, elementBytes, encodeElements } from './elements.js';
import type { Format } from './format.js';

const MAGIC = [0x93, ...Buffer.from('NUMPY')];
/** A raster's own axes, slowest first. */
const RASTER_AXES = 'zyxc';
const DEFAULT_AXES = ['x', 'yx', 'yxc', 'zyxc'];

function damaged(problem: string): never {
  throw new DenoiseError('invalid-input', `The .npy file is damaged: ${problem}.`);
}

function parseHeader(bytes: Buffer): { descr: string; fortran: boolean; shape: number[]; start: number } {
  if (bytes.length < 12) damaged('it ends inside its header');
  const from = bytes[6] === 1 ? 10 : 12;
  const start = from + (bytes[6] === 1 ? bytes.readUInt16LE(8) : bytes.readUInt32LE(8));
  const text = bytes.toString('latin1', from, Math.min(start, from + 65536));
  const descr = /['"]descr['"]:\s*(?:['"]([^'"]*)|\[)/.exec(text);
  const order = /['"]fortran_order['"]:\s*(True|False)/.exec(text);
  const shape = /['"]shape['"]:\s*\(([\d\s,L]*)\)/.exec(text);
  if (!descr || !order || !shape) damaged('its header cannot be read');
  return {
    descr: descr[1] ?? 'records',
    fortran: order[1] === 'True',
    shape: (shape[1].match(/\d+/g) ?? []).map(Number),
    start,
  };
}

function lengthsOf({ depth = 1, height, width, channels }: Raster): Record<string, number> {
  return { z: depth, y: height, x: width, c: channels };
}

/** Reorders samples laid out along the axes `from` to lie along `to`. Axes that either leaves out have length 1. */
function transpose(data: Samples, lengths: Record<string, number>, from: string, to: string): Samples {
  const [source, target] = [from, to].map((axes) => [...axes].filter((axis) => lengths[axis] > 1));
  if (source.join() === target.join()) return data;
  const strides = target.map((axis) =>
    source.slice(source.indexOf(axis) + 1).reduce((n, inner) => n * lengths[inner], 1),
  );
  const result = samplesLike(data, data.length);
  let filled = 0;
  const walk = (level: number, at: number): void => {
    for (let left = lengths[target[level]]; left > 0; left--, at += strides[level]) {
      if (level + 1 < target.length) walk(level + 1, at);
      else result[filled++] = data[at];
    }
  };
  walk(0, 0);
  return result;
}

export const npy: Format = {
  name: '.npy',
  extensions: ['.npy'],
  magic: MAGIC,
  async decode(bytes, options) {
    const { descr, fortran, shape, start } = parseHeader(bytes);
    const type = descr.replace(/^[<>|=]/, '');
    if (!ELEMENT_TYPES.includes(type)) {
      throw new DenoiseError('unsupported', `The .npy file holds '${descr}'. Save it as integers, float32 or float64.`);
    }
    if (shape.length < 1 || shape.length > 4 || shape.includes(0)) {
      throw new DenoiseError(
        'unsupported',
        `The .npy file has shape (${shape.join(', ')}); it needs 1 to 4 axes, none empty.`,
      );
    }
    const axes = options.axes ?? DEFAULT_AXES[shape.length - 1];
    if (axes.length !== shape.length) {
      throw new DenoiseError('invalid-option', `axes '${axes}' does not fit the shape (${shape.join(', ')}).`);
    }
    const expected = shape.reduce((n, length) => n * length, elementBytes(type));
    if (bytes.length - start < expected)
      damaged(`its shape needs ${expected} bytes but ${Math.max(bytes.length - start, 0)} follow`);

    const lengths = { z: 1, y: 1, x: 1, c: 1, ...Object.fromEntries(shape.map((length, at) => [axes[at], length])) };
    const stored = decodeElements(bytes.subarray(start, start + expected), type, descr[0] === '>');
    const data = transpose(stored, lengths, fortran ? [...axes].reverse().join('') : axes, RASTER_AXES);
    const depth = axes.includes('z') ? lengths.z : undefined;
    return {
      ...toRaster({ data, width: lengths.x, height: lengths.y, depth, channels: lengths.c }),
      metadata: { npy: { type, axes } },
    };
  },
  check() {},
  async encode(raster, { npy: original }) {
    const lengths = lengthsOf(raster);
    const needed = [...RASTER_AXES].filter((axis) => lengths[axis] > 1);
    const axes =
      original && needed.every((axis) => original.axes.includes(axis))
        ? original.axes
        : `${lengths.z > 1 ? 'z' : ''}yx${lengths.c > 1 ? 'c' : ''}`;
    const { type, bytes } = encodeElements(transpose(raster.data, lengths, RASTER_AXES, axes), original?.type);
    const shape = [...axes].map((axis) => lengths[axis]).join(', ') + (axes.length === 1 ? ',' : '');
    const text = `{'descr': '${type[1] === '1' ? '|' : '<'}${type}', 'fortran_order': False, 'shape': (${shape}), }`;
    // The samples start on a multiple of 64 bytes.
    const header = `${text.padEnd(64 * Math.ceil((text.length + 11) / 64) - 11)}\n`;
    return [Buffer.from([...MAGIC, 1, 0, header.length & 255, header.length >> 8]), Buffer.from(header), bytes];
  },
};

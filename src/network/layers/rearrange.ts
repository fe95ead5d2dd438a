// The layers that move samples about. They order channels and turn as PyTorch does.
import shader from '../../../shaders/network/rearrange.wgsl';
import { gridGroups } from '../../gpu/program.js';
import { remap } from '../../graph/channels.js';
import { createBasis } from '../../raster/colour.js';
import { demand, lengthOf, overlay, type Node, type Shape } from '../../graph/node.js';
import { shuffleForm } from './fusion.js';

/** As the shader numbers them. */
const MOVES = { unshuffle: 0, shuffle: 1, upsample: 2, pool: 3, shift: 4, rotate: 5 };

/** Zero outside the planes. */
type Read = (x: number, y: number, channel: number) => number;

function move(
  name: keyof typeof MOVES,
  amount: number,
  source: Node,
  change: Partial<Shape>,
  moved: (read: Read) => Read,
): Node {
  const shape = { ...overlay([source]), ...change };
  const { width, height, channels, stride } = shape;
  demand([width, height, channels, stride].every(Number.isInteger), `a layer cannot ${name} planes of its shape`);
  const cost = 20 * lengthOf(shape);
  const [pitch, rows] = [source.width, source.height];
  const indexOf: Read = (x, y, channel) => (channel * rows + y) * pitch + x;
  const onlyCopies = name !== 'pool' && name !== 'shift';
  return {
    ...shape,
    // A finer sample inherits all that its coarse one saw.
    reach: shape.reach + Math.max(source.stride - stride, 0),
    sources: [source],
    cost,
    *cpu([planes], result) {
      const sample = moved((x, y, at) => (x < pitch && y >= 0 && y < rows ? planes[indexOf(x, y, at)] : 0));
      for (let channel = 0, at = 0; channel < channels; channel++) {
        for (let y = 0; y < height; y++) for (let x = 0; x < width; x++) result[at++] = sample(x, y, channel);
        yield channel / channels;
      }
    },
    simd: onlyCopies
      ? async () => (await import('../../graph/forms-simd.js')).moving(shape, moved(indexOf))
      : undefined,
    gpu: (program, [planes], result) =>
      program.dispatch(shader, {
        constants: { MOVE: MOVES[name], AMOUNT: amount },
        params: { source: [source.width, source.height], size: [width, height] },
        bind: { source: planes, result },
        groups: gridGroups(width, height, channels),
        cost,
      }),
  };
}

const enlarged = ({ width, height, stride }: Shape, factor: number): Partial<Shape> => ({
  width: width * factor,
  height: height * factor,
  stride: stride / factor,
});

/** Turns each square of samples into channels. */
export function unshuffle(source: Node, factor: number): Node {
  const change = { ...enlarged(source, 1 / factor), channels: source.channels * factor ** 2 };
  const node = move('unshuffle', factor, source, change, (read) => (x, y, at) => {
    const row = Math.floor(at / factor);
    return read(factor * x + (at % factor), factor * y + (row % factor), Math.floor(row / factor));
  });
  return factor === 2 ? { ...node, gpu: { kind: 'unshuffle', sources: [source] } } : node;
}

export function shuffle(source: Node, factor: number): Node {
  const change = { ...enlarged(source, factor), channels: source.channels / factor ** 2 };
  const node = move(
    'shuffle',
    factor,
    source,
    change,
    (read) => (x, y, at) =>
      read(Math.floor(x / factor), Math.floor(y / factor), (at * factor + (y % factor)) * factor + (x % factor)),
  );
  return factor === 2 ? { ...node, gpu: shuffleForm(source) } : node;
}

export function upsample(source: Node): Node {
  return move('upsample', 2, source, enlarged(source, 2), (read) => (x, y, at) => read(x >> 1, y >> 1, at));
}

/** The mean of each square of samples. */
export function average(source: Node, factor: number): Node {
  const { width, height, channels } = source;
  demand(width % factor === 0 && height % factor === 0, 'a layer cannot average planes of its shape');
  return remap(source, createBasis(Array(channels).fill(1)).forward, width / factor, height / factor, factor);
}

/** The greatest of each 2 × 2 samples. */
export function pool(source: Node): Node {
  return move(
    'pool',
    2,
    source,
    enlarged(source, 1 / 2),
    (read) => (x, y, at) =>
      Math.max(
        read(2 * x, 2 * y, at),
        read(2 * x + 1, 2 * y, at),
        read(2 * x, 2 * y + 1, at),
        read(2 * x + 1, 2 * y + 1, at),
      ),
  );
}

/** Down by one row. */
export function shift(source: Node): Node {
  return move('shift', 1, source, { reach: source.reach + source.stride }, (read) => (x, y, at) => read(x, y - 1, at));
}

export function padWithZeros(source: Node, width: number, height: number): Node {
  return move('shift', 0, source, { width, height }, (read) => read);
}

/** By one to three quarter turns, anticlockwise. */
export function rotate(source: Node, turns: number): Node {
  const [right, bottom] = [source.width - 1, source.height - 1];
  const change = turns === 2 ? {} : { width: source.height, height: source.width };
  return move(
    'rotate',
    turns,
    source,
    change,
    (read) => (x, y, at) =>
      turns === 1 ? read(right - y, x, at) : turns === 2 ? read(right - x, bottom - y, at) : read(y, bottom - x, at),
  );
}

import bufferShader from '../../../shaders/network/convolve-buffer.wgsl';
import subgroupShader from '../../../shaders/network/convolve-subgroup.wgsl';
import textureShader from '../../../shaders/network/convolve-texture.wgsl';
import type { Program, Resource, TextureSpec } from '../../gpu/program.js';
import { recordQuads } from '../../graph/quads.js';
import type { ConvolutionJob } from './convolution-job.js';
import { sharedBy, tableOf } from './tables.js';

/** A shuffle or an unshuffle by 2 that is done within a layer of 1 × 1. */
export interface Fusion {
  readonly gather?: 2;
  readonly scatter?: 2;
}

const BORDER_CODES = { zero: 0, clamp: 1, mirror: 2 };
const GROUP = 64;
/** Output texels in a block. */
const QUADS = 4;
const LARGEST_FLOAT = 3e38;

/** The lengths of convolve.wgsl's table of weights. */
function extentOf(
  { channels, inputs, side }: ConvolutionJob,
  { gather }: Fusion,
): Record<'rows' | 'inputQuads' | 'width' | 'height' | 'blocks', number> {
  const rows = gather ? 4 : side;
  const inputQuads = Math.ceil(inputs / (gather ? 16 : 4));
  return { rows, inputQuads, width: 4 * side * QUADS, height: 1 + rows * inputQuads, blocks: Math.ceil(channels / 16) };
}

const packings = new WeakMap<Float32Array, Map<string, Float32Array<ArrayBuffer>>>();

function pack(job: ConvolutionJob, fusion: Fusion): Float32Array<ArrayBuffer> {
  const { channels, inputs, side, taps, biases } = job;
  const known = packings.get(taps) ?? new Map<string, Float32Array<ArrayBuffer>>();
  packings.set(taps, known);
  const key = JSON.stringify(fusion);
  if (known.has(key)) return known.get(key)!;
  const { inputQuads, width, height, blocks } = extentOf(job, fusion);
  const packed = new Float32Array(4 * width * height * blocks);
  for (let channel = 0, from = 0; channel < channels; channel++) {
    const output = fusion.scatter ? (channel % 4) * (channels / 4) + (channel >> 2) : channel;
    const [start, quad] = [4 * width * height * (output >> 4) + (output % 4), (output >> 2) % QUADS];
    packed[start + 4 * quad] = biases?.[channel] ?? 0;
    for (let each = 0; each < inputs; each++) {
      const input = fusion.gather ? each >> 2 : each;
      for (let tap = 0; tap < side * side; tap++) {
        const row = 1 + (fusion.gather ? each % 4 : Math.floor(tap / side)) * inputQuads + (input >> 2);
        packed[start + 4 * (row * width + 4 * (quad * side + (tap % side)) + (input % 4))] = taps[from++];
      }
    }
  }
  known.set(key, packed);
  return packed;
}

function recordWeights(program: Program, job: ConvolutionJob, fusion: Fusion): Resource {
  const packed = pack(job, fusion);
  const table = tableOf(program, packed);
  if (!program.shapeOf('convolution').software) return table;
  const { width, height, blocks } = extentOf(job, fusion);
  return sharedBy(program, table, (whole) => {
    const texture = whole.texture(width, height, blocks);
    const layout = { strides: [4, 4 * width, 4 * width * height], offsets: [0, 1, 2, 3], end: packed.length };
    recordQuads(whole, 'to', texture, table, layout);
    return texture;
  });
}

export function recordConvolution(
  program: Program,
  job: ConvolutionJob,
  fusion: Fusion,
  [source, addend]: readonly TextureSpec[],
  result: TextureSpec,
): void {
  const { width, height, channels, inputs, side, above, slope, limit, border } = job;
  const { software, subgroupSize } = program.shapeOf('convolution');
  const { rows, inputQuads, blocks, width: row } = extentOf(job, fusion);
  const LANES = software && subgroupSize >= 4 ? Math.min(subgroupSize, 16) : 0;
  // Registers are few. Without shuffles software loads every weight, and a long run shares those best.
  const ACROSS = software && !LANES ? 8 : 4;
  const constants = {
    SIDE: side,
    ACROSS,
    Result: `texture_storage_2d_array<${result.format},write>`,
    ...(LANES && { LANES, HELD: row / LANES }),
  };
  const params = {
    size: [width, height],
    source: [source.width, source.height],
    inputs: inputQuads,
    outputs: Math.ceil(channels / 4),
    rows,
    above,
    gather: fusion.gather ?? 1,
    scatter: fusion.scatter ?? 1,
    border: BORDER_CODES[border],
    slope,
    limit: Math.min(limit, LARGEST_FLOAT),
    adding: addend ? 1 : 0,
  };
  const weights = recordWeights(program, job, fusion);
  const groups = Math.ceil((Math.ceil(width / ACROSS) * 8 * Math.ceil(height / 8)) / GROUP);
  program.split(groups, 2 * GROUP * ACROSS * channels * inputs * side ** 2, (first, count, cost) =>
    program.dispatch(LANES ? subgroupShader : software ? textureShader : bufferShader, {
      constants,
      params: { ...params, first: first * GROUP },
      bind: { weights, source, addend: addend ?? source, result },
      groups: [count, 1, blocks],
      cost,
    }),
  );
}

import directShader from '../../../shaders/network/convolve-direct.wgsl';
import subgroupShader from '../../../shaders/network/convolve-subgroup.wgsl';
import type { BufferSpec, Program } from '../../gpu/program.js';
import type { ConvolutionJob } from './convolution-job.js';
import { tableOf } from './tables.js';

const BORDER_CODES = { zero: 0, clamp: 1, mirror: 2 };
const GROUP = 64;

/** A column of pixels keeps hardware's reads coalesced. Software pays for every load, and a long row shares them best. */
const HARDWARE = { ACROSS: 1, DOWN: 4, QUADS: 4 };
const SOFTWARE = { ACROSS: 8, DOWN: 1, QUADS: 2 };
const SUBGROUPS = { ACROSS: 8, DOWN: 1, QUADS: 4 };

const packings = new WeakMap<Float32Array, Map<number, Float32Array<ArrayBuffer>>>();

/** Lays the weights out as the shader reads them, for blocks of so many outputs. */
function pack({ channels, inputs, side, taps, biases }: ConvolutionJob, block: number): Float32Array<ArrayBuffer> {
  const known = packings.get(taps) ?? new Map<number, Float32Array<ArrayBuffer>>();
  packings.set(taps, known);
  if (known.has(block)) return known.get(block)!;
  const each = block * (1 + inputs * side ** 2);
  const packed = new Float32Array(Math.ceil(channels / block) * each);
  for (let channel = 0, from = 0; channel < channels; channel++) {
    const start = Math.floor(channel / block) * each + (channel % block);
    packed[start] = biases?.[channel] ?? 0;
    for (let input = 0; input < inputs; input++)
      for (let row = 0; row < side; row++)
        for (let column = 0; column < side; column++)
          packed[start + block * (1 + (row * inputs + input) * side + column)] = taps[from++];
  }
  known.set(block, packed);
  return packed;
}

export function recordConvolution(
  program: Program,
  job: ConvolutionJob,
  source: BufferSpec,
  addend: BufferSpec | undefined,
  result: BufferSpec,
): void {
  const { width, height, channels, inputs, side, above, slope, border } = job;
  const { software, subgroupSize: LANES } = program.target;
  const shuffling = software && LANES >= 8;
  const { ACROSS, DOWN, QUADS: most } = shuffling ? SUBGROUPS : software ? SOFTWARE : HARDWARE;
  const QUADS = channels > 8 ? most : 2;
  const constants = {
    SIDE: side,
    ACROSS,
    DOWN,
    QUADS,
    ...(shuffling && { LANES, HELD: Math.ceil((4 * side * QUADS) / LANES) }),
  };
  const weights = tableOf(program, pack(job, 4 * QUADS));
  const layers = Math.ceil(channels / 4 / QUADS);
  const groups = Math.ceil((Math.ceil(width / ACROSS) * Math.ceil(height / DOWN)) / GROUP);
  const settings = { size: [width, height], inputs, outputs: channels, side, above, slope, adding: addend ? 1 : 0 };
  program.split(groups, 2 * GROUP * ACROSS * DOWN * channels * inputs * side ** 2, (first, count, cost) =>
    program.dispatch(shuffling ? subgroupShader : directShader, {
      constants,
      params: { ...settings, border: BORDER_CODES[border], first: first * GROUP },
      bind: { weights, source, addend: addend ?? source, result },
      groups: [count, 1, layers],
      cost,
    }),
  );
}

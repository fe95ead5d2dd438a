// The learned estimator as six small dispatches, so that a stream's noise never leaves the GPU.
import blocksShader from '../../../shaders/noise/blocks.wgsl';
import concludeShader from '../../../shaders/noise/conclude.wgsl';
import contextShader from '../../../shaders/noise/context.wgsl';
import quietShader from '../../../shaders/noise/quiet.wgsl';
import readShader from '../../../shaders/noise/read.wgsl';
import summariseShader from '../../../shaders/noise/summarise.wgsl';
import type { BufferSpec, Dispatch, Program, Table } from '../../gpu/program.js';
import { floatArray, type Shader } from '../../gpu/shader.js';
import { cosineMatrix } from '../../math/dct.js';
import { BLOCK_SAMPLES, loadedEstimator } from './state.js';
import { LIVE_NOISE_BYTES } from '../model.js';

/** Room for `Reading` and `Frame` in estimator.wgsl. */
const [BLOCK_BYTES, FRAME_BYTES] = [1024, 256];
const BLOCK_COST = 2e5;

/** For each of a perceptron's three layers: its biases, and then a row of weights for each input. */
function recordPerceptron(program: Program, role: string): Table {
  const layers = [0, 1, 2].map((layer) => {
    const [weight, bias] = ['', '_bias'].map((part) => loadedEstimator().tensor(`${role}.dense${layer}${part}`));
    const [outputs, inputs] = weight.shape;
    const rows = weight.data.map((_, at) => weight.data[(at % outputs) * inputs + Math.floor(at / outputs)]);
    return [...bias.data, ...rows];
  });
  return program.table(layers.flat());
}

/** Room for so many blocks, as `Samples` in samples.wgsl, for the caller to fill. */
export const samplesFor = (program: Program, count: number): BufferSpec =>
  program.buffer(4 * (1 + count * BLOCK_SAMPLES));

/** Returns this frame's `Noise`. */
export function recordMeasurement(program: Program, samples: BufferSpec, count: number): BufferSpec {
  const [blocks, frame, noise] = [count * BLOCK_BYTES, FRAME_BYTES, LIVE_NOISE_BYTES].map((bytes) =>
    program.buffer(bytes),
  );
  const perBlock = (shader: Shader, bind: Dispatch['bind'], constants?: Dispatch['constants']): void =>
    program.dispatch(shader, { constants, bind: { blocks, ...bind }, groups: [count], cost: count * BLOCK_COST });
  const once = (shader: Shader, bind: Dispatch['bind']): void =>
    program.dispatch(shader, { params: { count }, bind: { blocks, ...bind }, groups: [1], cost: BLOCK_COST });
  const COSINES = floatArray([...cosineMatrix(16)].filter((_, at) => at % 16 < 8));
  perBlock(readShader, { samples }, { COSINES });
  once(summariseShader, { samples, frame });
  perBlock(quietShader, { frame, weights: recordPerceptron(program, 'quiet') });
  once(contextShader, { frame });
  perBlock(blocksShader, { frame, weights: recordPerceptron(program, 'blocks') });
  once(concludeShader, { frame, weights: recordPerceptron(program, 'spectrum'), noise });
  return noise;
}

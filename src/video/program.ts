// One frame of the temporal filter. Its history and state live in scratch memory that nothing else uses.
import estimateShader from '../../shaders/video/estimate.wgsl';
import gatherShader from '../../shaders/video/gather.wgsl';
import mergeShader from '../../shaders/video/merge.wgsl';
import predictShader from '../../shaders/video/predict.wgsl';
import refineShader from '../../shaders/video/refine.wgsl';
import searchShader from '../../shaders/video/search.wgsl';
import surveyShader from '../../shaders/video/survey.wgsl';
import { gridGroups, Program, type BufferSpec, type Dispatch, type GpuPlanes, type Target } from '../gpu/program.js';
import { packParams, type Shader } from '../gpu/shader.js';
import { KNOTS } from '../methods/common/band-noise.js';
import { recordPreview } from '../methods/preview/gpu.js';
import { LEVELS } from '../methods/preview/parameters.js';
import { createBasis } from '../raster/colour.js';

const BLOCK = 16;
const MOST_SURVEYED = 2048;
const HISTOGRAM_BINS = 6 * 256;
/** Room for `State` in stream.wgsl, which starts with the noise in luma and in chroma. */
const STATE_BYTES = 64;

export interface StreamSettings {
  readonly sigma?: number;
  readonly strength: number;
  /** For frames that are already luma and chroma: the pixels that share each sample of chroma. Absent: red, green, blue. */
  readonly chromaArea?: number;
  /** The most GPU memory that a stream may hold, in bytes. */
  readonly memoryBudget?: number;
}

export interface FrameProgram {
  readonly program: Program;
  /** The frame, and afterwards the result. */
  readonly planes: GpuPlanes;
  readonly state: BufferSpec;
}

export function recordFrame(
  target: Target,
  width: number,
  height: number,
  { sigma, strength, chromaArea }: StreamSettings,
): FrameProgram {
  const program = new Program(target);
  const planes = program.planes([width, height, 1], 3);
  const blocks = [Math.ceil(width / BLOCK), Math.ceil(height / BLOCK)] as const;
  const [current, history, residual] = [0, 1, 2].map(() => program.texture(width, height));
  const reduced = program.texture(Math.ceil(width / 4), Math.ceil(height / 4));
  const [guesses, vectors] = [0, 1].map(() => program.buffer(8 * blocks[0] * blocks[1]));
  const histograms = program.buffer(4 * HISTOGRAM_BINS);
  const state = program.buffer(STATE_BYTES);
  const noise = program.buffer(4 * (KNOTS + 6 * LEVELS));
  const variance = program.buffer(4 * width * height);

  const stride = Math.ceil(Math.sqrt((blocks[0] * blocks[1]) / MOST_SURVEYED));
  const stated =
    sigma === undefined
      ? { sigma: [-1, -1], coarse: [-1, -1] }
      : { sigma: [sigma, sigma], coarse: [1, Math.sqrt(chromaArea ?? 1)] };
  const params = program.table(packParams(mergeShader, { size: [width, height], blocks, stride, strength, ...stated }));
  const dispatch = (shader: Shader, groups: Dispatch['groups'], bind: Dispatch['bind']): void =>
    program.dispatch(shader, { bind: { params, ...bind }, groups, cost: 0 });

  const basis = createBasis([1, 1, 1], chromaArea ? undefined : 1);
  const bandMap = program.table(basis.forward);
  const pixels = gridGroups(width, height);
  dispatch(gatherShader, gridGroups(width / 4, height / 4), {
    planes: planes.buffer,
    bandMap,
    history,
    current,
    reduced,
  });
  dispatch(searchShader, blocks, { reduced, guesses });
  dispatch(refineShader, blocks, { current, history, guesses, state, vectors });
  dispatch(predictShader, pixels, { current, history, vectors, residual });
  dispatch(surveyShader, gridGroups(blocks[0] / stride, blocks[1] / stride), { current, residual, histograms });
  dispatch(estimateShader, [1], { histograms, state, noise });
  dispatch(mergeShader, pixels, { current, residual, state, history, planes: planes.buffer, variance });
  // The history keeps its noise, so that its variance is known. Only what is shown is smoothed.
  const { forward } = createBasis([1, 1, 1]);
  recordPreview(program, planes, { basis: { forward, inverse: basis.inverse }, noise, curve: [0, 0], variance });
  return { program, planes, state };
}

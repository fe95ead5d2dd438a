// One frame of the temporal filter on the GPU. Its history and state live in scratch memory that nothing else uses.
import assignShader from '../../shaders/video/assign.wgsl';
import coarseShader from '../../shaders/video/coarse.wgsl';
import evidenceShader from '../../shaders/video/evidence.wgsl';
import fineShader from '../../shaders/video/fine.wgsl';
import finishShader from '../../shaders/video/finish.wgsl';
import gatherShader from '../../shaders/video/gather.wgsl';
import judgeShader from '../../shaders/video/judge.wgsl';
import mergeShader from '../../shaders/video/merge.wgsl';
import predictShader from '../../shaders/video/predict.wgsl';
import refineShader from '../../shaders/video/refine.wgsl';
import sampleShader from '../../shaders/video/sample.wgsl';
import searchShader from '../../shaders/video/search.wgsl';
import { rectangle } from '../engine/texture-passes.js';
import { gridGroups, Program, type BufferSpec, type Dispatch, type GpuPlanes } from '../gpu/program.js';
import type { Target, TextureSpec } from '../gpu/program.js';
import type { Shader } from '../gpu/shader.js';
import { recordTextures } from '../graph/evaluate-gpu.js';
import { inputNode, type Node } from '../graph/node.js';
import { Recycler } from '../graph/recycler.js';
import { recordMeasurement, samplesFor } from '../noise/live/gpu.js';
import { samplingGrid } from '../noise/live/state.js';
import { LIVE_NOISE_BYTES } from '../noise/model.js';
import type { Box, Tile } from '../raster/raster.js';
import { basisOf, changesOf, gatesOf, statedLevels, tilesOf, type StreamSettings } from './settings.js';

/** Room for `State` in stream.wgsl, which starts with the noise's levels, and for a `Comparison`. */
const [STATE_BYTES, COMPARISON_BYTES] = [256, 32];
/** The networks run on tiles, if that is what it takes to stay within these. */
const [AMPLE_BYTES, AMPLE_BYTES_A_PIXEL] = [345e6, 80];
/** A smaller tile would be mostly margin. */
const LEAST_QUADS = 20_000;
/** The operations for each pixel in a pass that is not a network's, at most. */
const PIXEL_COST = 300;

export interface FrameProgram {
  readonly program: Program;
  /** The frame, and afterwards the result. */
  readonly planes: GpuPlanes;
  readonly state: BufferSpec;
}

type Pass = (shader: Shader, groups: Dispatch['groups'], bind: Dispatch['bind'], tile?: Tile) => void;

/** A network's input, which a pass of ours makes. */
function madeNode(
  [width, height]: readonly number[],
  channels: number,
  format: TextureSpec['format'],
  make: (result: TextureSpec, sources: TextureSpec[]) => void,
  sources: Node[] = [],
): Node {
  const record = (_: Program, textures: TextureSpec[], result: TextureSpec): void => make(result, textures);
  return { ...inputNode(width, height, channels), sources, gpu: { kind: 'quads', sources, format, record } };
}

function recordWith(
  target: Target,
  width: number,
  height: number,
  settings: StreamSettings,
  mostQuads: number,
): FrameProgram {
  const program = new Program(target);
  const image = program.planes([width, height, 1], 3);
  const squares = (side: number): [number, number] => [Math.ceil(width / side), Math.ceil(height / side)];
  const forEach = (side: number, bytes: number): BufferSpec =>
    program.buffer(bytes * squares(side)[0] * squares(side)[1]);
  const [planes, history, state] = [image.buffer, program.texture(width, height), program.buffer(STATE_BYTES)];
  const residuals = program.texture(2 * squares(4)[0], 2 * squares(4)[1], 4, 'rgba16float');
  const [reduced, guesses, vectors, motion] = [4, 32, 16, 8].map((side) => forEach(side, 8));
  const variances = forEach(2, 4);
  const grid = samplingGrid(width, height);
  const count = grid[0] * grid[1];
  const [samples, comparisons] = [samplesFor(program, count), program.buffer(COMPARISON_BYTES * count)];

  const [stated, rows] = [statedLevels(settings), basisOf(settings).forward];
  const shared = {
    size: [width, height],
    grid,
    rotation: [0, 1, 2].flatMap((column) => [rows[column], rows[3 + column], rows[6 + column], 0]),
    stated: stated ?? [-1],
    strength: settings.strength,
  };
  const pass: Pass = (shader, groups, bind, tile) => {
    const [window, core] = tile ? [tile.window, tile.core].map(rectangle) : [[0], [0]];
    const cost = PIXEL_COST * (tile ? 4 * window[2] * window[3] : width * height);
    program.dispatch(shader, { params: { ...shared, window, core }, bind, groups, cost });
  };

  const smallGroups = (side: number): Dispatch['groups'] => squares(8 * side);
  pass(gatherShader, gridGroups(...squares(4)), { planes, reduced });
  pass(searchShader, smallGroups(32), { reduced, guesses });
  pass(refineShader, smallGroups(16), { state, planes, history, reduced, guesses, variances, vectors });
  pass(assignShader, gridGroups(...squares(8)), { planes, history, vectors, motion });
  pass(sampleShader, [Math.ceil(count / 4)], { state, planes, history, motion, samples, comparisons });
  const measured = stated ? program.buffer(LIVE_NOISE_BYTES) : recordMeasurement(program, samples, count);
  pass(judgeShader, [1], { state, measured, samples, comparisons });
  pass(predictShader, gridGroups(...squares(4)), { state, planes, history, motion, variances, residuals });

  // The smoother reads the history beyond its tile, so all of that is merged first.
  const [tiles, recycler] = [tilesOf(width, height, mostQuads), new Recycler(program)];
  const groupsOf = ({ size }: Box, side = 1): Dispatch['groups'] => gridGroups(size[0] / side, size[1] / side);
  for (const tile of tiles) {
    const evidence = madeNode(tile.window.size, 12, 'rgba16float', (result) =>
      pass(evidenceShader, groupsOf(tile.window), { state, residuals, result }, tile),
    );
    const [gates] = recordTextures(recycler, [gatesOf(evidence)]);
    pass(mergeShader, groupsOf(tile.core), { state, planes, residuals, gates, merged: history, variances }, tile);
    recycler.reclaim();
  }
  for (const tile of tiles) {
    const quads = madeNode(tile.window.size, 8, 'rgba32float', (result) =>
      pass(fineShader, groupsOf(tile.window), { state, history, variances, result }, tile),
    );
    const halve = (result: TextureSpec, [fine]: TextureSpec[]): void =>
      pass(coarseShader, groupsOf(tile.window, 2), { state, fine, result }, tile);
    const coarse = { ...madeNode([quads.width / 2, quads.height / 2], 8, 'rgba32float', halve, [quads]), stride: 2 };
    const [fine, changes] = recordTextures(recycler, [quads, changesOf(quads, coarse)]);
    pass(finishShader, groupsOf(tile.core), { state, planes, history, fine, changes }, tile);
    recycler.reclaim();
  }
  return { program, planes: image, state };
}

/** The weights must have loaded. It comes as near to the budget as smaller tiles can bring it. */
export function recordFrame(target: Target, width: number, height: number, settings: StreamSettings): FrameProgram {
  const budget = Math.min(settings.memoryBudget ?? Infinity, AMPLE_BYTES, AMPLE_BYTES_A_PIXEL * width * height);
  // Beyond 4K the history alone is more than ample.
  const least = settings.memoryBudget ? LEAST_QUADS : 5 * LEAST_QUADS;
  for (let quads = Math.max(((width + 8) * (height + 8)) / 4, least); ; quads *= 0.75) {
    const frame = recordWith(target, width, height, settings, quads);
    if (frame.program.bytes <= budget || 0.75 * quads < least) return frame;
  }
}

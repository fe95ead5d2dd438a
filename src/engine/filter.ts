import { DenoiseError } from '../errors.js';
import type { Gpu } from '../gpu/gpu.js';
import { link, tableSpec, writeTables } from '../gpu/link.js';
import { Pool } from '../gpu/pool.js';
import { Program, type GpuPlanes, type Table } from '../gpu/program.js';
import type { Plan, Problem } from '../methods/method.js';
import { statedNoise } from '../noise/model.js';
import { boolean, checkOptions, integer, nonNegative } from '../options.js';
import type { Size, Tile } from '../raster/raster.js';
import { NOISE_RULES, poseProblem } from './problem.js';
import { stagesOf, type Stage } from './stages.js';
import { recordTexelParams, TexturePasses, type LinkedTile } from './texture-passes.js';
import { checkFrame } from './textures.js';
import { planTiles } from './tiling.js';
import type { Filter, FilterOptions } from './types.js';

interface RecordedTile {
  readonly tile: Tile;
  readonly program: Program;
  readonly params: Table;
  readonly before: GpuPlanes;
  readonly after?: GpuPlanes;
}

interface Recording {
  readonly options: FilterOptions;
  readonly problem: Problem;
  recordAll(strength: number): RecordedTile[];
}

const UNCHANGED: Pick<Plan, 'reach' | 'alignment' | 'survey' | 'gpu'> = {
  reach: [0, 0, 0],
  alignment: [1, 1, 1],
  gpu: (_, input) => input,
};

/** Checks the options, and returns a function that records every tile at some strength. */
export async function recordFilter(gpu: Gpu, given: FilterOptions, memoryBudget: number): Promise<Recording> {
  const { device } = gpu;
  const side = integer(1, device.limits.maxTextureDimension2D);
  const rules = { ...NOISE_RULES, width: side, height: side, alpha: boolean };
  const options = checkOptions('createFilter', given ?? {}, rules, ['method', 'width', 'height']);
  const { width, height } = options;
  const noise = statedNoise(options, 3);
  if (!noise)
    throw new DenoiseError('invalid-option', 'createFilter: give sigma or noise, since a filter cannot measure them.');

  const size: Size = [width, height, 1];
  // There is no data to measure a range from. It only steers a method's choice of parameters, so a guess will do.
  const peak = options.peak ?? (Math.max(...noise.sigma) < 1 ? 1 : 255);
  const problem = poseProblem(
    { size, peak, strength: options.strength || 1, greyAsRgb: false, origin: [0, 0, 0] },
    noise,
    1e-9,
  );
  await options.method.load?.();
  const first = options.method.plan(problem) ?? UNCHANGED;
  const record = ({ tile, surveying }: Stage, plan = first, scale = 1): RecordedTile => {
    const program = new Program(gpu.target);
    const before = program.planes(tile.window.size, 3);
    const after = surveying ? void plan.survey!.gpu(program, before, tile) : plan.gpu(program, before, tile);
    return { tile, program, params: recordTexelParams(program, tile, problem.unit * scale), before, after };
  };
  const fits = (tile: Tile): boolean =>
    stagesOf(first, [tile]).every((stage) => record(stage).program.fits(device.limits, memoryBudget));
  const stages = stagesOf(first, planTiles(size, first, fits));
  // Another strength is the same problem in another unit, so only the tables change.
  const recordAll = (strength: number): RecordedTile[] => {
    const scale = strength / problem.strength;
    const curve = problem.curve?.map(([brightness, gain]) => [brightness / (scale || 1), gain]);
    const plan = options.method.plan({ ...problem, curve });
    return stages.map((stage) => record(stage, plan, scale));
  };
  return { options, problem, recordAll };
}

/** The filter is a member of `live` until it is destroyed. */
export async function createFilter(
  gpu: Gpu,
  given: FilterOptions,
  memoryBudget: number,
  live: Set<Filter>,
): Promise<Filter> {
  const { device } = gpu;
  const { options, problem, recordAll } = await recordFilter(gpu, given, memoryBudget);
  const { width, height, alpha = true } = options;
  let { strength = 1 } = options;
  const recorded = recordAll(strength);

  const passes = new TexturePasses(
    gpu,
    alpha,
    problem.sigma.map((sigma) => sigma > 0),
  );
  const { load, store } = passes.kernels('rgba8unorm', 'rgba8unorm');
  await gpu.compile([load, store, ...recorded.flatMap(({ program }) => program.dispatches)]);

  // The tiles share their scratch memory: the first to be denoised needs most, and the rest fit in what it leases.
  const pool = new Pool(device, Infinity);
  const tableBuffers: GPUBuffer[] = [];
  let tiles: LinkedTile[] | undefined;
  const release = (): void => {
    tiles = undefined;
    pool.clear();
    for (const buffer of tableBuffers.splice(0)) buffer.destroy();
  };
  try {
    await gpu.guard(() => pool.lease(recorded.find(({ after }) => after)!.program.scratch));
    tiles = await gpu.guard(() =>
      recorded.map(({ tile, program, params, before, after }) => {
        const { bytes, usage } = tableSpec(program);
        tableBuffers.push(device.createBuffer({ label: 'webgpu-denoise tables', size: bytes, usage }));
        const { steps, binding } = link(gpu, program, pool, tableBuffers.at(-1));
        return {
          ...tile,
          steps,
          params: binding(params),
          before: binding(before.buffer),
          after: after && binding(after.buffer),
        };
      }),
    );
  } catch (error) {
    release();
    throw error;
  }

  const filter: Filter = {
    get strength() {
      return strength;
    },
    set strength(value) {
      ({ strength } = checkOptions('filter', { strength: value }, { strength: nonNegative }, ['strength']));
      if (tiles) recordAll(strength).forEach(({ program }, at) => writeTables(device, program, tableBuffers[at]));
    },
    encode(encoder, input, output) {
      if (!tiles) throw new DenoiseError('destroyed', 'This filter was destroyed. Make another with createFilter().');
      if (gpu.lost) throw gpu.lost;
      checkFrame('filter.encode', encoder, input, output, width, height);
      passes.encode(encoder, tiles, input, output);
    },
    destroy() {
      release();
      live.delete(filter);
    },
  };
  live.add(filter);
  return filter;
}

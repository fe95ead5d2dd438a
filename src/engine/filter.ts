import { DenoiseError, loadFailure } from '../errors.js';
import type { Gpu } from '../gpu/gpu.js';
import { link, tableSpec, writeTables } from '../gpu/link.js';
import { Pool } from '../gpu/pool.js';
import { Program, type GpuPlanes, type Table } from '../gpu/program.js';
import { crc32 } from '../math/crc32.js';
import type { Plan, Problem } from '../methods/method.js';
import { LIVE_NOISE_BYTES, statedNoise, whiteNoise } from '../noise/model.js';
import { boolean, checkOptions, integer, nonNegative } from '../options.js';
import type { Size, Tile } from '../raster/raster.js';
import type { Listener } from './follower.js';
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
  readonly live?: Table;
}

interface Recording {
  readonly options: FilterOptions;
  readonly problem: Problem;
  readonly follows: boolean;
  recordAll(strength: number): RecordedTile[];
}

/** Of the signal's range. */
const MODERATE = 0.04;

const UNCHANGED: Pick<Plan, 'reach' | 'alignment' | 'survey' | 'gpu' | 'gpuFollowing'> = {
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
  const stated = statedNoise(options, 3);
  // Noise that is yet to be measured is planned for as moderate, since the plan is in deviations of it anyway.
  const noise = stated ?? whiteNoise(MODERATE * (options.peak ?? 255), 3);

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
    const live = !stated && plan.gpuFollowing ? program.table(new Uint8Array(LIVE_NOISE_BYTES)) : undefined;
    const filtered = (): GpuPlanes =>
      live ? plan.gpuFollowing!(program, before, live) : plan.gpu(program, before, tile);
    const after = surveying ? void plan.survey!.gpu(program, before, tile) : filtered();
    return { tile, program, params: recordTexelParams(program, tile, problem.unit * scale), before, after, live };
  };
  const fits = (tile: Tile): boolean =>
    stagesOf(first, [tile]).every((stage) => record(stage).program.fits(device.limits, memoryBudget));
  const stages = stagesOf(first, planTiles(size, first, fits));
  if (!stated) {
    // A following filter changes the unit under its plan, which must therefore not depend on it.
    const doubled = { ...problem, unit: 2 * problem.unit, noise: whiteNoise(2 * noise.sigma[0], 3) };
    const tablesOf = (plan = first): string =>
      `${record(stages.at(-1)!, plan).program.tables.map(({ data }) => crc32(data))}`;
    if (options.method.absolute || tablesOf() !== tablesOf(options.method.plan(doubled)))
      throw new DenoiseError(
        'invalid-option',
        `createFilter: give sigma or noise. With these options ${options.method.name} works in the data's own units, and so cannot follow the noise.`,
      );
  }
  // Another strength is the same problem in another unit, so only the tables change.
  const recordAll = (strength: number): RecordedTile[] => {
    const scale = strength / problem.strength;
    const curve = problem.curve?.map(([brightness, gain]) => [brightness / (scale || 1), gain]);
    const plan = options.method.plan({ ...problem, curve });
    return stages.map((stage) => record(stage, plan, scale));
  };
  return { options, problem, follows: !stated, recordAll };
}

/** The filter is a member of `live` until it is destroyed. */
export async function createFilter(
  gpu: Gpu,
  given: FilterOptions,
  memoryBudget: number,
  live: Set<Filter>,
): Promise<Filter> {
  const { device } = gpu;
  const { options, problem, follows, recordAll } = await recordFilter(gpu, given, memoryBudget);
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
  let tiles: (LinkedTile & Listener)[] | undefined;
  const following = follows ? await import('./follower.js').catch(loadFailure('the noise estimator')) : undefined;
  const follower = following && new following.Follower(gpu, width, height, alpha);
  const release = (): void => {
    tiles = undefined;
    follower?.destroy();
    pool.clear();
    for (const buffer of tableBuffers.splice(0)) buffer.destroy();
  };
  try {
    await follower?.start(strength);
    await gpu.guard(() => pool.lease(recorded.find(({ after }) => after)!.program.scratch));
    tiles = await gpu.guard(() =>
      recorded.map(({ tile, program, params, before, after, live: noise }) => {
        const { bytes, usage } = tableSpec(program);
        tableBuffers.push(device.createBuffer({ label: 'webgpu-denoise tables', size: bytes, usage }));
        const { steps, binding } = link(gpu, program, pool, tableBuffers.at(-1));
        return {
          ...tile,
          steps,
          params: binding(params) as GPUBufferBinding,
          live: noise && (binding(noise) as GPUBufferBinding),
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
      if (tiles && follower) follower.change(strength);
      else if (tiles) recordAll(strength).forEach(({ program }, at) => writeTables(device, program, tableBuffers[at]));
    },
    encode(encoder, input, output) {
      if (!tiles) throw new DenoiseError('destroyed', 'This filter was destroyed. Make another with createFilter().');
      if (gpu.lost) throw gpu.lost;
      checkFrame('filter.encode', encoder, input, output, width, height);
      follower?.encode(encoder, input, tiles);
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

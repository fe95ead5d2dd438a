import rowShader from '../../shaders/patches/row-passes.wgsl';
import spreadShader from '../../shaders/patches/spread.wgsl';
import { gridGroups, type Dispatch, type GpuPlanes, type Program, type Resource } from '../gpu/program.js';
import type { Params, Shader } from '../gpu/shader.js';
import { perAxis, volumeOf } from '../raster/raster.js';
import { blockShape, type BlockShape } from './shift-shapes.js';
import { isFlat, type ShiftWeights } from './shifts.js';

type Call = Omit<Dispatch, 'shader'> & { params: Params };
/** What every kernel that reads features or makes weights is given. */
type Common = Pick<Call, 'constants' | 'params' | 'bind'>;

/** Records passes that turn the squared differences in `source` into weights in `result`, for a window of another kind. */
export type RowWindow = (program: Program, call: Call, adapt: (shader: Shader) => Shader) => void;

function recordBlocks(
  program: Program,
  sums: GpuPlanes,
  weights: ShiftWeights,
  common: Common,
  shape: BlockShape,
): void {
  const { features, taps, search, compared, averaged, adapt = (shader) => shader } = weights;
  const [width, height, depth] = sums.size;
  const radius = taps.length - 1;
  const margin = perAxis((axis) => search[axis] + (axis < 2 ? radius : 0));
  const extent = perAxis((axis) => sums.size[axis] + 2 * margin[axis]);
  const abreast = Math.min(Math.ceil(Math.sqrt((extent[2] * extent[1]) / extent[0])), extent[2]);
  const padded = program.texture(abreast * extent[0], Math.ceil(extent[2] / abreast) * extent[1]);
  const params = { ...common.params, margin, abreast, search };
  const BANDS = features.length;
  program.dispatch(spreadShader, {
    constants: { ...common.constants, BANDS },
    params,
    bind: { ...common.bind, padded },
    groups: gridGroups(...extent),
    cost: 100 * volumeOf(extent),
  });

  const { lanes, columns, teamsPerGroup } = shape;
  const rows = height === 1 ? 1 : shape.rows;
  const constants = {
    BANDS,
    FIRST: compared[0],
    END: compared[1],
    AVERAGED: averaged,
    RADIUS: radius,
    FLAT: isFlat(weights),
    LANES: lanes,
    COLUMNS: columns,
    ROWS: rows,
    LONGEST: Math.max(rows, columns) + 2 * radius,
  };
  const across = Math.ceil(width / (lanes * columns - 2 * radius) / teamsPerGroup);
  const rowCost = width * rows * volumeOf(perAxis((axis) => 2 * search[axis] + 1)) * (8 + 4 * BANDS + 3 * radius);
  program.split(Math.ceil(height / rows) * depth, rowCost, (first, count, cost) =>
    program.dispatch(adapt(shape.shader), {
      constants,
      params: { ...params, taps: taps.flat(), first },
      bind: { padded, sums: sums.buffer },
      groups: [across, count],
      cost,
    }),
  );
}

function recordRows(
  program: Program,
  sums: GpuPlanes,
  weights: ShiftWeights,
  common: Common,
  window?: RowWindow,
): void {
  const { features, search, compared, averaged, adapt = (shader) => shader } = weights;
  const [width, height, depth] = sums.size;
  const radius = weights.taps.length - 1;
  const padded = [width + 2 * radius, height + 2 * radius, depth * (2 * search[0] + 1)] as const;
  const [even, odd] = [0, 1].map(() => program.planes(padded, 1).buffer);
  const taps = program.table(weights.taps.flat());
  const counts = [...compared, averaged, features.length];
  for (let z = -search[2], fresh = 1; z <= search[2]; z++) {
    for (let y = -search[1]; y <= search[1]; y++, fresh = 0) {
      const call = (source: Resource, result: Resource): Call => ({
        constants: common.constants,
        params: { ...common.params, shift: [-search[0], y, z], fresh, radius, counts },
        bind: { ...common.bind, taps, source, result },
        groups: result === sums.buffer ? gridGroups(width, height, depth * sums.bands) : gridGroups(...padded),
        // These passes wait on memory, so a load is priced at ten operations.
        cost: 10 * volumeOf(padded) * (features.length + radius + 1),
      });
      const pass = (PASS: number, source: Resource, result: Resource): void =>
        program.dispatch(adapt(rowShader), { ...call(source, result), constants: { ...common.constants, PASS } });
      pass(0, odd, even);
      if (window) window(program, call(even, odd), adapt);
      else for (const each of [1, 2]) pass(each, each > 1 ? odd : even, each > 1 ? even : odd);
      pass(3, window ? odd : even, sums.buffer);
    }
  }
}

/** Shift-wise accumulation on the GPU: in registers where the features and the patch fit, else through memory. */
export function recordShifts(
  program: Program,
  { size, bands, buffer }: GpuPlanes,
  weights: ShiftWeights,
  extra: Resource = buffer,
  window?: RowWindow,
): GpuPlanes {
  const { features, averaged, taps, offset, slope, falloff, centre } = weights;
  const sums = program.planes(size, averaged + 1);
  const common = {
    constants: { SOURCES: bands, MIXED: features[0].length > 3 },
    // The `Weighting` of shaders/patches/weight.wgsl.
    params: { size, weighting: [offset, slope, falloff, Math.log(centre)].map((value) => value * Math.LOG2E) },
    bind: { planes: buffer, extra, features: program.table(features.flatMap((each) => [...each, 0, 0].slice(0, 5))) },
  };
  const shape = !window && blockShape(program.shapeOf('shifts'), features.length, taps.length - 1);
  if (shape) recordBlocks(program, sums, weights, common, shape);
  else recordRows(program, sums, weights, common, window);
  return sums;
}

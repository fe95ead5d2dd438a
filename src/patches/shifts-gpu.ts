import accumulateShader from '../../shaders/patches/row-accumulate.wgsl';
import differencesShader from '../../shaders/patches/row-differences.wgsl';
import windowsShader from '../../shaders/patches/row-windows.wgsl';
import spreadShader from '../../shaders/patches/spread.wgsl';
import { gridGroups, type GpuPlanes, type Program } from '../gpu/program.js';
import { blockShape, type BlockShape } from './shift-shapes.js';
import { patchRadiusOf, relativeWindow, searchRadii, type ShiftWeights } from './shifts.js';

/** The `Weighting` of shaders/patches/weight.wgsl. */
function weightingOf(weights: ShiftWeights): number[] {
  const { offset, h, falloff, centre } = weights;
  return [offset / h ** 2, relativeWindow(weights).slope, falloff, Math.log(centre)].map((value) => value * Math.LOG2E);
}

function recordBlocks(
  program: Program,
  input: GpuPlanes,
  sums: GpuPlanes,
  weights: ShiftWeights,
  shape: BlockShape,
): void {
  const [width, height] = input.size;
  const size = [width, height];
  const radius = patchRadiusOf(weights);
  const search = searchRadii(weights, width, height);
  const margin = search.map((reach) => reach + radius);
  const padded = program.texture(width + 2 * margin[0], height + 2 * margin[1]);
  program.dispatch(spreadShader, {
    constants: { BANDS: input.bands },
    params: { size, margin },
    bind: { planes: input.buffer, bandMap: program.table(weights.bandMap), padded },
    groups: gridGroups(padded.width, padded.height),
    cost: 100 * padded.width * padded.height,
  });

  const { taps } = relativeWindow(weights);
  const { lanes, columns, teamsPerGroup } = shape;
  const rows = height === 1 ? 1 : shape.rows;
  const constants = {
    BANDS: input.bands,
    RADIUS: radius,
    FLAT: taps.every((tap) => tap === 1),
    LANES: lanes,
    COLUMNS: columns,
    ROWS: rows,
    LONGEST: Math.max(rows, columns) + 2 * radius,
  };
  const across = Math.ceil(width / (lanes * columns - 2 * radius) / teamsPerGroup);
  const shifts = (2 * search[0] + 1) * (2 * search[1] + 1);
  const rowCost = width * rows * shifts * (8 + 4 * input.bands + 3 * radius);
  program.split(Math.ceil(height / rows), rowCost, (first, count, cost) =>
    program.dispatch(shape.shader, {
      constants,
      params: { weighting: weightingOf(weights), taps, size, search, firstRow: first * rows },
      bind: { padded, sums: sums.buffer },
      groups: [across, count],
      cost,
    }),
  );
}

function recordRows(program: Program, input: GpuPlanes, sums: GpuPlanes, weights: ShiftWeights): void {
  const [width, height] = input.size;
  const radius = patchRadiusOf(weights);
  const search = searchRadii(weights, width, height);
  const padded = [width + 2 * radius, height + 2 * radius, 2 * search[0] + 1] as const;
  const [even, odd] = [program.planes(padded, 1).buffer, program.planes(padded, 1).buffer];
  const taps = program.table(relativeWindow(weights).taps);
  const source = { planes: input.buffer, bandMap: program.table(weights.bandMap) };
  const constants = { BANDS: input.bands };
  const groups = gridGroups(...padded);
  // These passes wait on memory, so a load is priced at ten operations.
  const loadCost = 10 * padded[0] * padded[1] * padded[2];
  const [bandCost, windowCost] = [2 * input.bands * loadCost, weights.window.length * loadCost];
  for (let shiftY = -search[1]; shiftY <= search[1]; shiftY++) {
    const params = { weighting: weightingOf(weights), size: [width, height], search, radius, shiftY };
    program.dispatch(differencesShader, {
      constants,
      params,
      bind: { ...source, result: even },
      groups,
      cost: bandCost,
    });
    for (const DOWN of [false, true]) {
      const bind = { source: DOWN ? odd : even, taps, result: DOWN ? even : odd };
      program.dispatch(windowsShader, { constants: { DOWN }, params, bind, groups, cost: windowCost });
    }
    program.dispatch(accumulateShader, {
      constants,
      params,
      bind: { ...source, weights: even, sums: sums.buffer },
      groups: gridGroups(width, height, sums.bands),
      cost: bandCost,
    });
  }
}

/** Shift-wise accumulation on the GPU: in registers where the bands and the patch fit, else through memory. */
export function recordShifts(program: Program, input: GpuPlanes, weights: ShiftWeights): GpuPlanes {
  const sums = program.planes(input.size, input.bands + 1);
  const shape = blockShape(program.target, input.bands, patchRadiusOf(weights));
  if (shape) recordBlocks(program, input, sums, weights, shape);
  else recordRows(program, input, sums, weights);
  return sums;
}

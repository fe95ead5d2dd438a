import divideShader from '../../../shaders/methods/clustered/divide.wgsl';
import rangeShader from '../../../shaders/methods/clustered/range.wgsl';
import slideShader from '../../../shaders/methods/clustered/slide.wgsl';
import { gridGroups, type GpuPlanes, type Program, type Resource } from '../../gpu/program.js';
import { directStride, LEAST_TOTAL } from './cpu.js';
import { phaseTable, type CosineWindow } from './window.js';

/** A line is one invocation, so clusters go several at a time to keep a GPU busy. */
const BATCH = 4;
/** Lines are cut into runs of this length, which bounds both rounding and an invocation's loop. */
const RUN = 4096;

export function clusteredGpu(
  program: Program,
  { size, bands, buffer: planes }: GpuPlanes,
  guide: Resource,
  dimensions: number,
  centres: Float32Array<ArrayBuffer>,
  window: CosineWindow,
): GpuPlanes {
  const [width, height] = size;
  const area = width * height;
  const count = centres.length / dimensions;
  const [labels, weights, transposed] = [1, BATCH, 4 * BATCH].map((each) => program.planes(size, each).buffer);
  const sums = program.planes(size, bands + 1);
  const table = program.table(new Uint8Array(centres.buffer));
  const phases = program.table([...phaseTable(window), 0, 0]);
  const { radius, period, amplitudes } = window;
  const common = { size: [width, height], bands, dimensions, radius, period, amplitudes, run: RUN };
  for (let first = 0; first < count; first += BATCH) {
    const batch = Math.min(BATCH, count - first);
    program.dispatch(rangeShader, {
      params: { ...common, first, batch, count },
      bind: { guide, centres: table, labels, weights },
      groups: gridGroups(width, height),
      cost: 20 * area * dimensions * (first ? batch : count),
    });
    for (let band = 0; band < bands; band += 3) {
      for (const DOWN of [true, false]) {
        const [lines, length] = DOWN ? [width, height] : [height, width];
        program.dispatch(slideShader, {
          constants: { DOWN, HARMONICS: amplitudes.length - 1, TOGETHER: Math.min(bands, 3) },
          params: { ...common, first, band },
          bind: { planes, weights, labels, phases, transposed, sums: sums.buffer },
          groups: [Math.ceil(lines / 64), batch, Math.ceil(length / RUN)],
          cost: 200 * area * batch,
        });
      }
    }
  }
  program.dispatch(divideShader, {
    params: { ...common, stride: directStride(window, dimensions), least: LEAST_TOTAL },
    bind: { planes, guide, taps: program.table(window.taps), sums: sums.buffer },
    groups: gridGroups(width, height, bands),
    cost: 50 * area * bands,
  });
  return { ...sums, bands };
}

import blendShader from '../../../shaders/methods/clustered/blend.wgsl';
import divideShader from '../../../shaders/methods/clustered/divide.wgsl';
import rangeShader from '../../../shaders/methods/clustered/range.wgsl';
import slideShader from '../../../shaders/methods/clustered/slide.wgsl';
import { gridGroups, type GpuPlanes, type Program, type Resource } from '../../gpu/program.js';
import type { Clusters } from './clusters.js';
import { directStride, leastTotal } from './cpu.js';
import { phaseTable, type CosineWindow } from './window.js';

/** Lines are cut into runs of this length, which bounds both rounding and an invocation's loop. */
const RUN = 4096;

/** Clusters go four at a time, which fills a vector and, since a line is one invocation, keeps a GPU busy. */
function inBatches({ count, dimensions, centres, blend }: Clusters): {
  batches: number;
  centres: number[];
  blend: number[];
} {
  const batches = Math.ceil(count / 4);
  const list = (length: number, value: (at: number) => number): number[] =>
    Array.from({ length }, (_, at) => value(at));
  return {
    batches,
    centres: list(4 * batches * dimensions, (at) => {
      const cluster = Math.min(4 * Math.floor(at / 4 / dimensions) + (at % 4), count - 1);
      return centres[cluster * dimensions + ((at >> 2) % dimensions)];
    }),
    blend: list(16 * batches * batches, (at) => {
      const [row, column] = [4 * Math.floor(at / 16 / batches) + (at % 4), (at >> 2) % (4 * batches)];
      return Math.max(row, column) < count ? blend[row * count + column] : 0;
    }),
  };
}

export function clusteredGpu(
  program: Program,
  { size, bands, buffer: planes }: GpuPlanes,
  guide: Resource,
  clusters: Clusters,
  window: CosineWindow,
): GpuPlanes {
  const [width, height] = size;
  const area = width * height;
  const { count, dimensions, spread, ridge } = clusters;
  const { batches, ...tables } = inBatches(clusters);
  const [centres, blend, phases] = [tables.centres, tables.blend, [...phaseTable(window), 0, 0]].map((values) =>
    program.table(values),
  );
  const [weights, shares, transposed, convolved] = [4, 4, 16, 16].map((each) => program.planes(size, each).buffer);
  const sums = program.planes(size, bands + 1);
  const { radius, period, amplitudes } = window;
  const common = { size: [width, height], bands, dimensions, radius, period, amplitudes, run: RUN };
  const groups = gridGroups(width, height);
  for (let batch = 0; batch < batches; batch++) {
    const members = Math.min(4, count - 4 * batch);
    program.dispatch(rangeShader, {
      params: { ...common, batch, batches, spread, ridge },
      bind: { guide, centres, blend, weights, shares },
      groups,
      cost: 20 * area * batches * (dimensions + 4),
    });
    for (let band = 0; band < bands; band += 3) {
      const params = { ...common, batch, members, band };
      for (const DOWN of [true, false]) {
        const [lines, length] = DOWN ? [width, height] : [height, width];
        program.dispatch(slideShader, {
          constants: { DOWN, HARMONICS: amplitudes.length - 1, TOGETHER: Math.min(bands, 3) },
          params,
          bind: {
            planes,
            weights,
            phases,
            source: DOWN ? convolved : transposed,
            result: DOWN ? transposed : convolved,
          },
          groups: [Math.ceil(lines / 64), members, Math.ceil(length / RUN)],
          cost: 200 * area * members,
        });
      }
      program.dispatch(blendShader, {
        params,
        bind: { convolved, shares, sums: sums.buffer },
        groups,
        cost: 200 * area,
      });
    }
  }
  const stride = directStride(window, dimensions);
  const taps = program.table(window.taps);
  // Priced as if every pixel had to be filtered directly.
  const worst = 50 + (2 * Math.floor(common.radius / stride) + 1) ** 2 * (40 + 4 * dimensions);
  program.split(Math.ceil(height / 8), 8 * width * bands * worst, (first, count, cost) =>
    program.dispatch(divideShader, {
      params: { ...common, stride, least: leastTotal(window), firstRow: 8 * first },
      bind: { planes, guide, taps, sums: sums.buffer },
      groups: gridGroups(width, 8 * count, bands),
      cost,
    }),
  );
  return { ...sums, bands };
}

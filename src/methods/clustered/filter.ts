// Nair and Chaudhury's filter: a pixel is weighed against the clusters' centres in place of itself, which makes the sums
// convolutions. The guide comes scaled so that the range kernel is exp(−|difference|²).
import type { GpuPlanes, Program, Resource } from '../../gpu/program.js';
import { bisectingKMeans } from '../../math/k-means.js';
import type { Planes } from '../../raster/planes.js';
import type { Box, Size } from '../../raster/raster.js';
import { within, type Work } from '../../work.js';
import type { Plan } from '../method.js';
import { describeClusters, type Assignment, type Clusters } from './clusters.js';
import { clusteredCpu } from './cpu.js';
import { clusteredGpu } from './gpu.js';
import type { CosineWindow } from './window.js';

export const MAX_CLUSTERS = 256;
/** The clusters are fitted to about this many values of the guide, and to all of it where it has fewer. */
const MOST_VALUES = 24_000;

/** How a guide is made, from a tile or from part of the data, with its bands end to end. */
export interface GuideSource {
  readonly dimensions: number;
  /** How far it looks around a pixel. */
  readonly reach: number;
  cpu(input: Planes, box: Box): Work<Float32Array>;
  gpu(program: Program, input: GpuPlanes, box: Box): Resource;
}

/** Stretches of rows, spread over an image, that hold about `pixels` between them. Each has `margin` rows to either side. */
export function sampleRows([width, height]: Size, pixels: number, margin = 0): { box: Box; row: number }[] {
  const length = Math.min(width, Math.max(Math.ceil(pixels / height), 256));
  const count = Math.min(height, Math.ceil(pixels / length));
  return Array.from({ length: count }, (_, at) => {
    const y = Math.floor(((at + 0.5) * height) / count);
    const [top, left] = [Math.max(y - margin, 0), Math.floor(((at * 0.6180339887) % 1) * (width - length + 1))];
    return { box: { corner: [left, top, 0], size: [length, Math.min(y + margin + 1, height) - top, 1] }, row: y - top };
  });
}

/** `otherwise` is for a filter, which has no data to learn clusters from. */
export function clusteredPlan(
  size: Size,
  guide: GuideSource,
  window: CosineWindow,
  [clusters, assignment = 'blend']: readonly [count: number, assignment?: Assignment],
  otherwise: Plan['gpu'],
): Plan {
  const { dimensions } = guide;
  const reach = window.radius + guide.reach;
  let learned: Clusters | undefined;
  return {
    reach: [reach, reach, 0],
    alignment: [1, 1, 1],
    *learn(read) {
      const points: number[] = [];
      for (const { box, row } of sampleRows(
        size,
        Math.max(MOST_VALUES / dimensions / (guide.reach + 1), 4096),
        guide.reach,
      )) {
        const values = yield* within(0, 0, guide.cpu(read(box), box));
        const [width, height] = box.size;
        for (let x = 0; x < width; x++)
          for (let d = 0; d < dimensions; d++) points.push(values[(d * height + row) * width + x]);
      }
      learned = describeClusters(
        yield* bisectingKMeans(Float32Array.from(points), dimensions, clusters),
        dimensions,
        assignment,
      );
    },
    *cpu(input, tile) {
      const values = yield* within(0, 0.1, guide.cpu(input, tile.window));
      return yield* within(0.1, 1, clusteredCpu(input, values, learned!, window));
    },
    gpu: (program, input, tile) =>
      learned
        ? clusteredGpu(program, input, guide.gpu(program, input, tile.window), learned, window)
        : otherwise(program, input, tile),
  };
}

import { mirror } from '../../raster/border.js';
import { createPlanes, type Planes } from '../../raster/planes.js';
import type { Work } from '../../work.js';
import type { Clusters } from './clusters.js';
import { phaseTable, type CosineWindow } from './window.js';

/** A pixel is filtered directly if it has far less weight than it gives itself, or so little that rounding would show. */
export const leastTotal = ({ taps, radius }: CosineWindow): number => Math.max(taps[radius] ** 2 / 2, 1e-4);

/** A direct filter thins its window to about this many loads, since software adapters end a longer loop. */
const MOST_LOADS = 50_000;

export const directStride = ({ radius }: CosineWindow, dimensions: number): number =>
  Math.ceil((2 * radius + 1) * Math.sqrt((dimensions + 2) / MOST_LOADS));

/** Convolves down the columns, a whole row at a time, and writes the result transposed. */
function slideDown(
  source: Float32Array,
  result: Float32Array,
  width: number,
  window: CosineWindow,
  phases: number[],
): void {
  const { radius, amplitudes, period } = window;
  const height = source.length / width;
  const terms = 2 * amplitudes.length - 1;
  const sums = Array.from({ length: terms }, () => new Float64Array(width));
  const line = new Float64Array(width);
  const factor = (term: number, y: number): number =>
    term === 0 ? 1 : phases[((y + radius + 1) % period) * (terms - 1) + term - 1];
  for (let y = -2 * radius; y < height; y++) {
    const [entering, leaving] = [y + radius, y - radius - 1].map((row) => mirror(row, height) * width);
    line.fill(0);
    sums.forEach((sum, term) => {
      const [gain, loss] = [factor(term, y + radius), y > 0 ? factor(term, y - radius - 1) : 0];
      const amplitude = y < 0 ? 0 : amplitudes[(term + 1) >> 1] * factor(term, y);
      for (let x = 0; x < width; x++)
        line[x] += amplitude * (sum[x] += gain * source[entering + x] - loss * source[leaving + x]);
    });
    if (y >= 0) for (let x = 0; x < width; x++) result[x * height + y] = line[x];
  }
}

/** Each pixel's range kernel about each centre, and its nearest centre. */
function* rangeKernels(
  guide: Float32Array,
  { count, dimensions, centres }: Clusters,
): Work<[Float32Array[], Uint16Array]> {
  const area = guide.length / dimensions;
  const [labels, nearest] = [new Uint16Array(area), new Float32Array(area).fill(Infinity)];
  const kernels = Array.from({ length: count }, () => new Float32Array(area));
  for (const [cluster, kernel] of kernels.entries()) {
    for (let at = 0; at < area; at++) {
      let distance = 0;
      for (let d = 0; d < dimensions; d++) distance += (guide[d * area + at] - centres[cluster * dimensions + d]) ** 2;
      if (distance < nearest[at]) [nearest[at], labels[at]] = [distance, cluster];
      kernel[at] = Math.exp(-distance);
    }
    yield 0;
  }
  return [kernels, labels];
}

export function* clusteredCpu(
  input: Planes,
  guide: Float32Array,
  clusters: Clusters,
  window: CosineWindow,
): Work<Planes> {
  const [width, height] = input.size;
  const area = width * height;
  const { count, dimensions, blend, spread, ridge } = clusters;
  const [kernels, labels] = yield* rangeKernels(guide, clusters);
  const phases = phaseTable(window);
  const { size, bands: sums } = createPlanes(input.size, input.bands.length + 1);
  const [shares, weighted, transposed] = [0, 1, 2].map(() => new Float32Array(area));
  for (const [cluster, kernel] of kernels.entries()) {
    const row = blend.subarray(cluster * count);
    for (let at = 0; at < area; at++) shares[at] = ridge * row[labels[at]];
    kernels.forEach((other, j) => {
      const factor = spread * row[j];
      if (factor !== 0) for (let at = 0; at < area; at++) shares[at] += factor * other[at];
    });
    for (const [band, sum] of sums.entries()) {
      const plane = input.bands[band];
      if (plane) for (let at = 0; at < area; at++) weighted[at] = kernel[at] * plane[at];
      slideDown(plane ? weighted : kernel, transposed, width, window, phases);
      slideDown(transposed, weighted, height, window, phases);
      for (let at = 0; at < area; at++) sum[at] += shares[at] * weighted[at];
      yield (cluster + band / sums.length) / count;
    }
  }

  const stride = directStride(window, dimensions);
  const reach = stride * Math.floor(window.radius / stride);
  const filterDirectly = (at: number): void => {
    for (const sum of sums) sum[at] = 0;
    for (let dy = -reach; dy <= reach; dy += stride) {
      for (let dx = -reach; dx <= reach; dx += stride) {
        const other = mirror(Math.floor(at / width) + dy, height) * width + mirror((at % width) + dx, width);
        let distance = 0;
        for (let d = 0; d < dimensions; d++) distance += (guide[d * area + at] - guide[d * area + other]) ** 2;
        const weight = window.taps[window.radius + dx] * window.taps[window.radius + dy] * Math.exp(-distance);
        for (let band = 0; band < sums.length; band++) sums[band][at] += weight * (input.bands[band]?.[other] ?? 1);
      }
    }
  };
  const least = leastTotal(window);
  const [bands, totals] = [sums.slice(0, -1), sums.at(-1)!];
  for (let at = 0; at < area; at++) {
    if (totals[at] < least) {
      filterDirectly(at);
      yield 1;
    }
    for (const sum of bands) sum[at] /= totals[at];
  }
  return { size, bands };
}

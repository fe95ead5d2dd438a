// Removes the noise that merging has left. The history keeps it, so that its variance stays known.
import { clamp } from '../../math/scalar.js';
import { runGraph } from '../../graph/evaluate-cpu.js';
import { inputNode, type Node } from '../../graph/node.js';
import type { Box, Tile } from '../../raster/raster.js';
import type { Work } from '../../work.js';
import { changesOf } from '../settings.js';
import { Grid, meanOf } from './grid.js';
import { gainAt, type Verdict } from './judge.js';
import type { History } from './merge.js';

/** In deviations. */
const MOST_CHANGE = 8;
/** The levels that the network is told at its finest size, and at the coarser ones. */
const [FINE_LEVELS, COARSE_LEVELS] = [
  [0, 1],
  [1, 2, 3, 5, 6],
];

/** For each quad of a window: its four lumas, its means of chroma, and the finest noise. And the factor on all its noise. */
function quadsOf(
  { planes, variances }: History,
  { corner, size }: Box,
  { noise, units, shape }: Verdict,
): [Float32Array, Float32Array] {
  const area = size[0] * size[1];
  const [fine, gains, quad] = [8 * area, area, 4].map((length) => new Float32Array(length));
  for (let at = 0; at < area; at++) {
    const x = Math.min(corner[0] + (at % size[0]), variances.width - 1);
    const y = Math.min(corner[1] + Math.floor(at / size[0]), variances.height - 1);
    gains[at] = gainAt(noise, meanOf(planes[0].read(2 * x, 2 * y, 2, quad))) * Math.sqrt(variances.at(x, y));
    for (let i = 0; i < 4; i++) fine[i * area + at] = (quad[i] - noise.range[0]) / units[0];
    for (let i = 0; i < 2; i++) {
      fine[(4 + i) * area + at] = meanOf(planes[1 + i].read(2 * x, 2 * y, 2, quad)) / units[1];
      fine[(6 + i) * area + at] = gains[at] * shape[FINE_LEVELS[i]];
    }
  }
  return [fine, gains];
}

/** At half the size: the means of the three components, and the coarser noise. */
function halved(fine: Node, gains: Float32Array, { shape }: Verdict): Node {
  const [width, height] = [fine.width / 2, fine.height / 2];
  const area = width * height;
  const meanAt = (values: Float32Array, at: number): number =>
    (values[at] + values[at + 1] + values[at + fine.width] + values[at + fine.width + 1]) / 4;
  return {
    ...inputNode(width, height, 8),
    stride: 2,
    sources: [fine],
    cpu([quads], result) {
      for (let at = 0; at < area; at++) {
        const from = 2 * (Math.floor(at / width) * fine.width + (at % width));
        for (let i = 0; i < 4; i++) result[at] += meanAt(quads, 4 * i * area + from) / 4;
        for (let i = 1; i < 3; i++) result[i * area + at] = meanAt(quads, 4 * (3 + i) * area + from);
        for (let i = 0; i < 5; i++) result[(3 + i) * area + at] = meanAt(gains, from) * shape[COARSE_LEVELS[i]];
      }
    },
  };
}

export function* smoothTile(history: History, { window, core }: Tile, verdict: Verdict, result: readonly Grid[]): Work {
  const { planes, variances } = history;
  const { units, shape } = verdict;
  const [[width, height], area] = [window.size, window.size[0] * window.size[1]];
  const [fine, gains] = quadsOf(history, window, verdict);
  const input = inputNode(width, height, 8);
  const [changes] = yield* runGraph(input, fine, [changesOf(input, halved(input, gains, verdict))]);
  const means = [4, 5].map((at) => new Grid(width, height, fine.subarray(at * area, (at + 1) * area)));
  const [quad, rough] = [new Float32Array(4), new Float32Array(8)];
  const chroma = [new Float32Array(4), new Float32Array(4)];
  for (let y = core.corner[1]; y < Math.min(core.corner[1] + core.size[1], variances.height); y++) {
    for (let x = core.corner[0]; x < Math.min(core.corner[0] + core.size[0], variances.width); x++) {
      const column = x - window.corner[0];
      const row = y - window.corner[1];
      const at = row * width + column;
      const most = MOST_CHANGE * gains[at];
      planes[0].read(2 * x, 2 * y, 2, quad);
      for (let i = 0; i < 4; i++) quad[i] += units[0] * clamp(changes[i * area + at], -most, most);
      result[0].write(2 * x, 2 * y, 2, quad);

      // Chroma's finest detail is drawn towards the slope between the neighbouring quads.
      let energy = 1e-12;
      for (let band = 0; band < 2; band++) {
        const mean = meanOf(planes[1 + band].read(2 * x, 2 * y, 2, chroma[band]));
        const across = (means[band].at(column + 1, row) - means[band].at(column - 1, row)) / 8;
        const down = (means[band].at(column, row + 1) - means[band].at(column, row - 1)) / 8;
        for (let i = 0; i < 4; i++) {
          rough[4 * band + i] =
            (chroma[band][i] - mean) / units[1] - (i & 1 ? across : -across) - (i & 2 ? down : -down);
          energy += rough[4 * band + i] ** 2 / 8;
        }
      }
      const threshold = (gains[at] * shape[4]) ** 2 * Math.exp(4 * clamp(changes[6 * area + at], -1, 1) + 2);
      for (let band = 0; band < 2; band++) {
        const change = clamp(changes[(4 + band) * area + at], -most, most);
        for (let i = 0; i < 4; i++)
          chroma[band][i] += units[1] * (change - (threshold / (threshold + energy)) * rough[4 * band + i]);
        result[1 + band].write(2 * x, 2 * y, 2, chroma[band]);
      }
    }
  }
}

// Shrinks the singular values of groups of like patches. Patches are matched at 8 × 8, which noise misleads less, and
// their middle 6 × 6 is filtered. The noise must be white, with a deviation of 1.
import gatherShader from '../../../shaders/methods/low-rank/gather.wgsl';
import scatterShader from '../../../shaders/methods/low-rank/scatter.wgsl';
import { recordClear } from '../../ops/clear.js';
import { linearGroups } from '../../gpu/program.js';
import { SingularBatch } from '../../ops/singular/gpu.js';
import { join, onDevice, toPlanes } from '../../graph/channels.js';
import { overlay, type Node } from '../../graph/node.js';
import { SingularShrinker, type Shrinkage } from '../../ops/singular/cpu.js';
import { Aggregator, recordAverage } from '../../patches/aggregation.js';
import { matchingSpace, recordMatching } from '../../patches/matching-gpu.js';
import { matchPatches } from '../../patches/matching-cpu.js';
import { PATCH, referenceGrid, type Matching } from '../../patches/matching.js';
import type { Planes } from '../../raster/planes.js';
import type { Work } from '../../work.js';

const SIDE = 6;
const COLUMNS = SIDE * SIDE;
const WINDOW: readonly number[] = Array(SIDE).fill(1);
/** With these, the filtered patches cover the image. */
export const LEAST_SIDE = PATCH + 1;
export const MOST_STEP = SIDE - 1;

/** A group that is larger, or odd, lies with a patch in each column, so that its Gram matrix is a patch's size. */
const MOST_ROWS = 32;

/** The steps through a matrix's entries from patch to patch, and from pixel to pixel. */
const stridesOf = ({ rows }: Shrinkage): [number, number] => (rows === COLUMNS ? [COLUMNS, 1] : [1, rows]);

export interface GroupFilter extends Pick<Shrinkage, 'parts' | 'penalty' | 'gamma'> {
  /** As a share of the largest singular value that the noise would have. */
  readonly cut: number;
}

const toIntegers = ({ buffer, byteOffset, length }: Float32Array): Int32Array =>
  new Int32Array(buffer, byteOffset, length);

/** A row of corners for each reference patch, as integers. */
export function matchGroups(guide: Node, matching: Matching): Node {
  const size = [guide.width, guide.height, 1] as const;
  const [across, down] = referenceGrid(size, matching.step, matching.shift);
  return {
    ...overlay([guide], 1),
    width: matching.group,
    height: across * down,
    sources: [guide],
    cost: 400 * across * down * matching.searchRadius ** 2,
    *cpu([planes], result) {
      toIntegers(result).set(yield* matchPatches(toPlanes(guide, planes), matching));
    },
    gpu: (program, [planes], matches) =>
      recordMatching(program, onDevice(guide, planes), matching, {
        ...matchingSpace(program, size, [matching]),
        matches,
      }),
  };
}

function* filterCpu(
  { width, height }: Node,
  [source, noisy]: (readonly Float32Array[])[],
  matches: Int32Array,
  shrinkage: Shrinkage,
  cut: number,
): Work<Planes> {
  const { rows, columns, parts } = shrinkage;
  const [group, [perPatch, perPixel]] = [(rows * columns) / COLUMNS, stridesOf(shrinkage)];
  const together = Math.min(parts, 3);
  const shrinker = new SingularShrinker(shrinkage);
  const { matrix, shrunk } = shrinker;
  const aggregators = source.map((plane) => new Aggregator(plane, width, WINDOW));
  const offsets = Int32Array.from({ length: COLUMNS }, (_, at) => Math.floor(at / SIDE) * width + (at % SIDE));
  const removed = new Float64Array(COLUMNS);

  const gather = (plane: Float32Array, corners: Int32Array, part: number): void => {
    for (let column = 0; column < COLUMNS; column++) {
      let mean = 0;
      for (let m = 0; m < corners.length; m++) mean += plane[corners[m] + offsets[column]];
      mean /= corners.length;
      for (let m = 0; m < corners.length; m++)
        matrix[(column * perPixel + m * perPatch) * parts + part] = plane[corners[m] + offsets[column]] - mean;
    }
  };
  const scatter = (aggregator: Aggregator, corners: Int32Array, part: number, weight: number): void => {
    for (let m = 0; m < corners.length; m++) {
      for (let column = 0, at = m * perPatch * parts + part; column < COLUMNS; column++, at += perPixel * parts)
        removed[column] = matrix[at] - shrunk[at];
      aggregator.add(corners[m], removed, 0, weight);
    }
  };
  // At the image's edges the filtered patch moves out to touch them.
  const inset = (corner: number, length: number): number => Math.min(corner, 1) + Number(corner === length - PATCH);

  for (let first = 0; first < matches.length; first += group) {
    const moved = inset(Math.floor(matches[first] / width), height) * width + inset(matches[first] % width, width);
    const corners = matches
      .subarray(first, first + group)
      .filter((corner) => corner >= 0)
      .map((corner) => corner + moved);
    for (let band = 0; band < source.length; band += together) {
      const bands = Math.min(together, source.length - band);
      const [before, now] = [noisy[band], source[band]];
      const lost = offsets.reduce((total, at) => total + (before[corners[0] + at] - now[corners[0] + at]) ** 2, 0);
      matrix.fill(0);
      for (let at = 0; at < bands; at++) gather(source[band + at], corners, parts - together + at);
      const rank = shrinker.shrink(
        cut * (SIDE + Math.sqrt(corners.length)) * Math.sqrt(bands * Math.abs(1 - lost / COLUMNS)),
      );
      // A group of low rank keeps less noise, and counts for more.
      const weight = 1 / Math.sqrt(1 + rank);
      for (let at = 0; at < bands; at++) scatter(aggregators[band + at], corners, parts - together + at, weight);
      yield first / matches.length;
    }
  }
  return { size: [width, height, 1], bands: aggregators.map((aggregator) => aggregator.result()) };
}

/** What `source` has already lost of `noisy` is taken off each group's noise. */
export function filterGroups(source: Node, noisy: Node, matches: Node, { cut, ...rule }: GroupFilter): Node {
  const { width, height, channels: bands } = source;
  const group = matches.width;
  const isTall = group > MOST_ROWS || group % 2 === 1;
  const shrinkage = { ...rule, rows: isTall ? COLUMNS : group, columns: isTall ? group : COLUMNS };
  const { rows, parts } = shrinkage;
  const total = matches.height * Math.ceil(bands / Math.min(parts, 3));
  return {
    ...overlay([source]),
    sources: [source, noisy, matches],
    cost: 20 * total * parts ** 2 * rows ** 3,
    *cpu([now, before, corners], result) {
      const planes = [now, before].map((samples) => toPlanes(source, samples).bands);
      join(yield* filterCpu(source, planes, toIntegers(corners), shrinkage, cut), result);
    },
    gpu(program, [now, before, corners], result) {
      const sums = program.planes([width, height, 1], 2 * bands).buffer;
      recordClear(program, sums);
      const batch = new SingularBatch(program, shrinkage, total);
      const { matrices, cuts, shrunk, filters } = batch;
      batch.forEach((first, count) => {
        const call = {
          params: {
            size: [width, height],
            first,
            count,
            group,
            rows,
            strides: stridesOf(shrinkage),
            parts,
            bands,
            cut,
          },
          groups: linearGroups(count * COLUMNS),
          cost: 40 * count * COLUMNS * group * parts,
        };
        program.dispatch(gatherShader, {
          ...call,
          bind: { matches: corners, source: now, noisy: before, matrices, cuts },
        });
        batch.shrink(count);
        program.dispatch(scatterShader, { ...call, bind: { matches: corners, matrices, shrunk, filters, sums } });
      });
      recordAverage(program, sums, onDevice(source, now), onDevice(source, result), WINDOW);
    },
  };
}

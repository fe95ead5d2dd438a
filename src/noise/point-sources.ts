// Recognises a field of stars, beads or single molecules: most of what stands out of the noise is bright, round and
// alone. Other pictures have as many dark spots as bright ones, and edges and lines besides.
import { median } from '../math/statistics.js';
import { sampleBlocks } from '../raster/blocks.js';
import { bandsOf, type Raster } from '../raster/raster.js';

const [SIDE, MOST_BLOCKS] = [128, 48];
/** Wider sources are looked for in the picture reduced by these factors, where each has about this deviation. */
const [REDUCTIONS, WIDTH] = [[1, 2, 4], 1.2];
/** A spot's ground is read at these places around it. */
const RING = [4, 0, 3, 3, 0, 4, -3, 3, -4, 0, -3, -3, 0, -4, 3, -3];
const MARGIN = 5;
/** In deviations of the noise. */
const SIGNIFICANT = 5;
/** Shares of a spot's height: the most that its ring may rise, and the least that its neighbours have, unlike a hot pixel's. */
const [MOST_RING, LEAST_NEIGHBOURS] = [0.4, 0.15];
const LEAST_POINTS = 5;
/** So many dark spots, if they are also a third as many as the bright ones, settle that this is no such field. */
const ENOUGH_PITS = 20;

interface Census {
  points: number;
  /** Bright spots of any other shape. */
  others: number;
  pits: number;
}

function halved(plane: Float64Array, side: number): Float64Array {
  const half = side >> 1;
  const result = new Float64Array(half * half);
  for (let y = 0, to = 0; y < half; y++)
    for (let x = 0, at = 2 * y * side; x < half; x++, at += 2)
      result[to++] = (plane[at] + plane[at + 1] + plane[at + side] + plane[at + side + 1]) / 4;
  return result;
}

/** By [1 2 1] both ways. The outermost samples are of no use. */
function smoothed(plane: Float64Array, side: number): Float64Array {
  const [across, result] = [new Float64Array(plane.length), new Float64Array(plane.length)];
  for (let at = 1; at < plane.length - 1; at++) across[at] = (plane[at - 1] + 2 * plane[at] + plane[at + 1]) / 4;
  for (let at = side; at < plane.length - side; at++)
    result[at] = (across[at - side] + 2 * across[at] + across[at + side]) / 4;
  return result;
}

function countSpots(plane: Float64Array, side: number, census: Census): void {
  if (side < 4 * MARGIN) return;
  const smooth = smoothed(plane, side);
  const offsets = Array.from({ length: RING.length / 2 }, (_, at) => RING[2 * at] + side * RING[2 * at + 1]);
  const around = [-side - 1, -side, -side + 1, -1, 1, side - 1, side, side + 1];
  const ring = new Float64Array(offsets.length);
  const groundAt = (at: number): number => {
    for (let k = 0; k < ring.length; k++) ring[k] = smooth[at + offsets[k]];
    ring.sort();
    return (ring[3] + ring[4]) / 2;
  };
  const heights: number[] = [];
  for (let y = MARGIN, step = side >> 4; y < side - MARGIN; y += step)
    for (let at = y * side + MARGIN; at < (y + 1) * side - MARGIN; at += step)
      heights.push(Math.abs(smooth[at] - groundAt(at)));
  const least = (SIGNIFICANT * median(heights.filter((height) => height >= 0))) / 0.6745;
  if (!(least > 0)) return;

  for (let y = MARGIN; y < side - MARGIN; y++) {
    for (let at = y * side + MARGIN; at < (y + 1) * side - MARGIN; at++) {
      const value = smooth[at];
      if (!(Math.abs(value - smooth[at + 4]) > least / 2 || Math.abs(value - smooth[at + 4 * side]) > least / 2))
        continue;
      const sign = value > smooth[at - 1] ? 1 : -1;
      if (!around.every((offset) => sign * (value - smooth[at + offset]) >= 0)) continue;
      const ground = groundAt(at);
      if (!(sign * (value - ground) > least)) continue;
      const neighbours = (plane[at - 1] + plane[at + 1] + plane[at - side] + plane[at + side]) / 4;
      const isResolved = (neighbours - ground) / (plane[at] - ground) > LEAST_NEIGHBOURS;
      const isAlone = Math.max(ring[7] - ground, ground - ring[0]) < MOST_RING * (value - ground);
      if (sign > 0) census[isResolved && isAlone ? 'points' : 'others']++;
      else if (isResolved) census.pits++;
    }
  }
}

/** The sources' deviation in pixels, or undefined if the picture is not such a field. */
export function detectPoints(raster: Raster): number | undefined {
  const side = Math.min(SIDE, raster.width, raster.height);
  const counts = REDUCTIONS.map((reduction) => ({ reduction, points: 0, others: 0, pits: 0 }));
  // At full size, a sensor's defects are pits too.
  const isRuledOut = ([, { points, others, pits }]: Census[]): boolean =>
    pits > ENOUGH_PITS && 3 * pits > points + others;
  sampleBlocks(raster, (bandsOf(raster) - 1) >> 1, [side, side, 1], MOST_BLOCKS, (block) => {
    if (isRuledOut(counts)) return;
    let [plane, length] = [block, side];
    for (const census of counts) {
      countSpots(plane, length, census);
      [plane, length] = [halved(plane, length), length >> 1];
    }
  });
  const fields = counts.filter(({ points, others, pits }) => points >= LEAST_POINTS && points > 2 * others + 4 * pits);
  const [best] = fields.sort((a, b) => b.points - a.points);
  return best && WIDTH * best.reduction;
}

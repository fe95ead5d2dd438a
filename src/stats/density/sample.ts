// Points in the unit cube, each weighted by the square root of the room around it: Aya Moreno's equation 3.6.
import { nearestNeighbours, type Neighbours } from '../../math/neighbours.js';
import { uniformStream } from '../../math/random.js';
import { logGamma } from '../../math/special.js';
import type { Work } from '../../work.js';

export interface Sample {
  readonly dimensions: number;
  readonly points: Float64Array;
  /** F, from the kth neighbour; and what it gains when one of the first k is left out, so that the next takes over. */
  readonly weights: Float64Array;
  readonly gains: Float64Array;
  /** k + 1 for each point. */
  readonly neighbours: Int32Array;
  /** How many points coincided with another. */
  readonly ties: number;
}

const BALLS = [2, Math.PI, (4 / 3) * Math.PI];

/** Coincident points have no room. Each set is spread over a cube as wide as the gap to its nearest other point, which undoes rounding. */
function* spreadTies(points: Float64Array, d: number): Work<number> {
  const keyOf = (values: Float64Array, i: number): string => values.subarray(i * d, (i + 1) * d).join();
  const counts = new Map<string, number>();
  const firsts: number[] = [];
  for (let i = 0; i < points.length / d; i++) {
    const key = keyOf(points, i);
    if (!counts.has(key)) firsts.push(...points.subarray(i * d, (i + 1) * d));
    counts.set(key, (counts.get(key) ?? 0) + 1);
    if (i % 4096 === 0) yield 0;
  }
  const distinct = Float64Array.from(firsts);
  const { squaredDistances } = yield* nearestNeighbours(distinct, d, 1);
  const uniform = uniformStream(0);
  let [at, ties] = [0, 0];
  squaredDistances.forEach((squared, i) => {
    const count = counts.get(keyOf(distinct, i))!;
    const side = count > 1 ? Math.min(Math.sqrt(squared), 1) : 0;
    if (count > 1) ties += count;
    for (let each = 0; each < count * d; each++) {
      // Folded back at the faces of the cube.
      const moved = distinct[i * d + (each % d)] + side * (uniform() - 0.5);
      points[at++] = 1 - Math.abs(1 - Math.abs(moved));
    }
  });
  return ties;
}

/** Reorders `points`, and moves those that coincide. */
export function* weigh(points: Float64Array, dimensions: number, k: number): Work<Sample> {
  const search = (): Work<Neighbours> => nearestNeighbours(points, dimensions, k + 1);
  let [found, ties] = [yield* search(), 0];
  if (found.squaredDistances.includes(0)) [ties, found] = [yield* spreadTies(points, dimensions), yield* search()];
  const n = points.length / dimensions;
  const factor = Math.exp(logGamma(k) - logGamma(k + 0.5)) * Math.sqrt(BALLS[dimensions - 1] / n);
  const weightAt = (i: number, rank: number): number =>
    factor * found.squaredDistances[i * (k + 1) + rank] ** (dimensions / 4);
  const weights = new Float64Array(n).map((_, i) => weightAt(i, k - 1));
  return {
    dimensions,
    points,
    weights,
    gains: weights.map((weight, i) => weightAt(i, k) - weight),
    neighbours: found.indices,
    ties,
  };
}

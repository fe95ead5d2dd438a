// Nearest neighbours, from a k-d tree that is only an ordering of the points: each range has its median in the middle.
import type { Work } from '../work.js';

export interface Neighbours {
  /** `count` for each point, nearest first. */
  readonly indices: Int32Array;
  readonly squaredDistances: Float64Array;
}

const LEAF = 8;

/** Hoare's selection: puts the `middle`th point along `axis` in its place, with none greater before it or less after. */
function select(points: Float64Array, d: number, axis: number, low: number, high: number, middle: number): void {
  while (low < high) {
    const pivot = points[middle * d + axis];
    let [i, j] = [low, high];
    while (i <= j) {
      while (points[i * d + axis] < pivot) i++;
      while (points[j * d + axis] > pivot) j--;
      if (i > j) break;
      for (let a = 0; a < d; a++) {
        const held = points[i * d + a];
        points[i * d + a] = points[j * d + a];
        points[j * d + a] = held;
      }
      i++;
      j--;
    }
    if (j < middle) low = i;
    if (middle < i) high = j;
  }
}

function* arrange(points: Float64Array, d: number): Work {
  const ranges = [[0, points.length / d - 1, 0]];
  for (let range, done = 0; (range = ranges.pop());) {
    const [low, high, axis] = range;
    if (high - low < LEAF) continue;
    const middle = (low + high) >> 1;
    select(points, d, axis, low, high, middle);
    ranges.push([middle + 1, high, (axis + 1) % d], [low, middle - 1, (axis + 1) % d]);
    if (++done % 1024 === 0 || high - low > 1 << 16) yield (0.4 * low * d) / points.length;
  }
}

/** Reorders `points`, of `d` coordinates each, so that near ones are mostly near in memory, and finds their neighbours. */
export function* nearestNeighbours(points: Float64Array, d: number, count: number): Work<Neighbours> {
  yield* arrange(points, d);
  const n = points.length / d;
  const indices = new Int32Array(n * count);
  const squaredDistances = new Float64Array(n * count).fill(Infinity);

  const offer = (query: number, other: number): void => {
    let squared = 0;
    for (let a = 0; a < d; a++) squared += (points[query * d + a] - points[other * d + a]) ** 2;
    let at = (query + 1) * count - 1;
    if (other === query || squared >= squaredDistances[at]) return;
    for (; at > query * count && squaredDistances[at - 1] > squared; at--) {
      squaredDistances[at] = squaredDistances[at - 1];
      indices[at] = indices[at - 1];
    }
    squaredDistances[at] = squared;
    indices[at] = other;
  };
  const search = (query: number, low: number, high: number, axis: number): void => {
    if (high - low < LEAF) {
      for (let other = low; other <= high; other++) offer(query, other);
      return;
    }
    const middle = (low + high) >> 1;
    const next = axis + 1 < d ? axis + 1 : 0;
    const gap = points[query * d + axis] - points[middle * d + axis];
    search(query, gap < 0 ? low : middle + 1, gap < 0 ? middle - 1 : high, next);
    if (gap * gap >= squaredDistances[(query + 1) * count - 1]) return;
    offer(query, middle);
    search(query, gap < 0 ? middle + 1 : low, gap < 0 ? high : middle - 1, next);
  };
  for (let query = 0; query < n; query++) {
    search(query, 0, n - 1, 0);
    if (query % 4096 === 0) yield 0.4 + (0.6 * query) / n;
  }
  return { indices, squaredDistances };
}

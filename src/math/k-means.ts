const MOST_ROUNDS = 6;

interface Cluster {
  /** Where each of its points starts. */
  readonly members: number[];
  readonly centre: Float64Array;
  /** The sum of squared distances from the centre. */
  readonly spread: number;
}

/**
 * Bisecting K-means: the cluster with the largest spread is split by 2-means, until there are `count` or no cluster
 * holds two distinct points. Points and centres lie end to end. It yields after each split.
 */
export function* bisectingKMeans(
  points: Float32Array,
  dimensions: number,
  count: number,
): Generator<number, Float32Array> {
  const squaredDistance = (at: number, centre: ArrayLike<number>): number => {
    let total = 0;
    for (let d = 0; d < dimensions; d++) total += (points[at + d] - centre[d]) ** 2;
    return total;
  };
  const gather = (members: number[]): Cluster => {
    const sums = new Float64Array(dimensions);
    for (const at of members) for (let d = 0; d < dimensions; d++) sums[d] += points[at + d];
    const centre = sums.map((sum) => sum / members.length);
    return { members, centre, spread: members.reduce((total, at) => total + squaredDistance(at, centre), 0) };
  };
  const farthest = ({ members }: Cluster, from: ArrayLike<number>): Float32Array => {
    let [best, most] = [0, -1];
    for (const at of members) {
      const distance = squaredDistance(at, from);
      if (distance > most) [best, most] = [at, distance];
    }
    return points.subarray(best, best + dimensions);
  };
  const split = (cluster: Cluster): Cluster[] => {
    const first = farthest(cluster, cluster.centre);
    let centres: ArrayLike<number>[] = [first, farthest(cluster, first)];
    let halves: Cluster[] = [];
    for (let round = 0, before = -1; round < MOST_ROUNDS && before !== halves[0]?.members.length; round++) {
      before = halves[0]?.members.length ?? -1;
      const sides: number[][] = [[], []];
      for (const at of cluster.members)
        sides[Number(squaredDistance(at, centres[1]) < squaredDistance(at, centres[0]))].push(at);
      halves = sides.filter((side) => side.length > 0).map(gather);
      if (halves.length < 2) return [{ ...cluster, spread: 0 }];
      centres = halves.map(({ centre }) => centre);
    }
    return halves;
  };

  const clusters = [gather(Array.from({ length: points.length / dimensions }, (_, at) => at * dimensions))];
  while (clusters.length < count) {
    const widest = clusters.reduce((best, { spread }, at) => (spread > clusters[best].spread ? at : best), 0);
    if (clusters[widest].spread === 0) break;
    clusters.splice(widest, 1, ...split(clusters[widest]));
    yield 0;
  }
  return Float32Array.from(clusters.flatMap(({ centre }) => [...centre]));
}

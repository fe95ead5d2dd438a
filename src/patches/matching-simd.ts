// Block matching, eight neighbouring candidates at a time. Distances are never negative, so their bits rank as integers.
import { kernel, Vec } from '../cpu/assembler.js';
import type { Lane } from '../cpu/lane.js';
import { Task } from '../cpu/task.js';
import type { Planes } from '../raster/planes.js';
import type { Work } from '../work.js';
import { NUMBER_MASK, PATCH, referenceGrid, type Matching } from './matching.js';

const CANDIDATES = 8;

// `area` and `group` are in bytes. `from` and `to` count the references in a row of the grid.
const ints = [
  'planes',
  'bands',
  'area',
  'width',
  'height',
  'radius',
  'top',
  'from',
  'to',
  'step',
  'shift',
  'matches',
  'group',
  'limit',
  'ranks',
  'found',
] as const;

const matchKernel = kernel('match', { ints }, (body, given) => {
  const { planes, area, width, radius, top, matches, group, ranks, found } = given;
  const pitch = body.let(width.times(4));
  const worst = body.let(ranks.plus(group).minus(4));
  body.for(given.from, given.to, 1, (column) => {
    const left = body.let(column.times(given.step).minus(given.shift).max(0).min(width.minus(PATCH)));
    const own = body.let(top.times(width).plus(left));
    body.for(0, group, 4, (at) => {
      body.store(matches.plus(at), -1);
      body.store(ranks.plus(at), given.limit);
    });
    body.store(matches, own);
    body.store(ranks, 0);

    const end = body.let(left.plus(radius).min(width.minus(PATCH)).plus(1));
    body.for(top.minus(radius).max(0), top.plus(radius).min(given.height.minus(PATCH)).plus(1), 1, (y) =>
      body.for(left.minus(radius).max(0), end, CANDIDATES, (x) => {
        const first = body.let(y.times(width).plus(x));
        const apart = body.let(first.minus(own).times(4));
        // Even and odd columns have sums of their own, so that additions need not wait for each other.
        const sums = [0, 1].map(() => [0, 1].map(() => body.let(Vec.of(0))));
        const start = body.let(planes.plus(own.times(4)));
        body.for(start, start.plus(area.times(given.bands)), area, (corner) =>
          body.for(corner, corner.plus(pitch.times(PATCH)), pitch, (row) => {
            const other = body.let(row.plus(apart));
            for (let at = 0; at < PATCH; at++) {
              const sample = body.let(row.splat(4 * at));
              sums.forEach((sum, half) => {
                const difference = body.let(other.vector(4 * at + 16 * half).minus(sample));
                body.add(sum[at % 2], difference.times(difference));
              });
            }
          }),
        );
        const [low, high] = sums.map(([even, odd]) => body.let(even.plus(odd)));
        const bound = body.let(worst.splat().times(1.001));
        const near = body.let(low.below(bound).bits().plus(high.below(bound).bits().times(16)));
        body.store(found, low);
        body.store(found, high, 16);

        body.while(near, () => {
          const lane = body.let(near.trailingZeros());
          body.set(near, near.and(near.minus(1)));
          const rank = body.let(found.plus(lane.times(4)).int().and(~NUMBER_MASK));
          const corner = body.let(first.plus(lane));
          body.if(x.plus(lane).below(end).and(corner.differs(own)).and(rank.below(worst.int())), () => {
            // The reference's own rank, 0, ends the walk.
            const at = body.let(group.minus(8));
            body.while(rank.below(ranks.plus(at).int()), () => {
              for (const list of [ranks, matches]) body.store(list.plus(at), list.plus(at).int(), 4);
              body.add(at, -4);
            });
            body.store(ranks.plus(at), rank, 4);
            body.store(matches.plus(at), corner, 4);
          });
        });
      }),
    );
    body.add(matches, group);
  });
});

export function* matchSimd(lane: Lane, { size, bands: planes }: Planes, matching: Matching): Work<Int32Array> {
  const { group, step, searchRadius: radius, bands, shift = [0, 0], limit = Infinity } = matching;
  const [width, height] = size;
  const [across, down] = referenceGrid(size, step, shift);
  const task = new Task();
  const bytes = 4 * across * down * group;
  const result = task.allocate(bytes);
  const shared = {
    ...{ bands, width, height, radius, step, shift: shift[0], area: 4 * planes[0].length, group: 4 * group },
    planes: task.upload(planes.slice(0, bands)),
    limit: new Int32Array(Float32Array.of(limit).buffer)[0],
    ranks: task.allocate(4 * group),
    found: task.allocate(4 * CANDIDATES),
  };
  for (let row = 0; row < down; row++) {
    const top = Math.min(Math.max(row * step - shift[1], 0), height - PATCH);
    task.split(across, 3 * bands * (PATCH * (2 * radius + 1)) ** 2, (from, to) =>
      task.call(matchKernel, { ...shared, top, from, to, matches: result + 4 * (row * across + from) * group }),
    );
  }
  const [matches] = yield* lane.run(task, [[result, bytes]]);
  return new Int32Array(matches);
}

// Shift-wise accumulation, four pairs at a time. It visits half the shifts, since w(p, q) = w(q, p).
import { kernel, total, Vec, type Body } from '../cpu/assembler.js';
import type { Lane } from '../cpu/lane.js';
import { Task, type Kernel } from '../cpu/task.js';
import { allocateZeros, indices, recordGather } from '../ops/gather-simd.js';
import { mirror } from '../raster/border.js';
import type { Planes } from '../raster/planes.js';
import { volumeOf } from '../raster/raster.js';
import type { Work } from '../work.js';
import { CUTOFF } from './shift-rows.js';
import { isFlat, type ShiftWeights } from './shifts.js';

/** Adding this leaves a float's nearest integer in its low bits. */
const ROUNDER = 1.5 * 2 ** 23;
/** Up to so many planes are unrolled. */
const UNROLLED = 4;
const STRIP_SAMPLES = 120_000;

/** exp(−x) for x from 0, and 0 from CUTOFF on. Five terms of the series, within half an octave, are good to 3e-6. */
function decay(body: Body, x: Vec): Vec {
  const power = body.let(x.min(CUTOFF).times(-Math.LOG2E));
  const whole = body.let(power.plus(ROUNDER));
  const rest = body.let(power.minus(whole.minus(ROUNDER)));
  const terms = [120, 24, 6, 2, 1, 1].map((factorial, at) => Vec.of(Math.LN2 ** (5 - at) / factorial));
  return terms
    .reduce((sum, term) => sum.times(rest).plus(term))
    .scaled(whole)
    .and(x.below(CUTOFF));
}

// Lengths and places are in bytes. `from` and `to` are the rows of first ends, in any plane.
const ints = [
  'values',
  'sums',
  'compared',
  'planes',
  'averaged',
  'area',
  'pitch',
  'from',
  'to',
  'count',
  'shift',
  'ring',
  'column',
  'taps',
] as const;

/** `planes` and `averaged` are the counts to unroll, or 0 to loop. */
const shiftKernel = (radius: number, flat: boolean, planes: number, averaged: number): Kernel =>
  kernel(`shift ${[radius, flat, planes, averaged]}`, { ints, floats: ['slope', 'offset', 'prior'] }, (body, given) => {
    const { area, pitch, count, shift, column, taps } = given;
    const span = 2 * radius + 1;
    /** Calls `visit` with each plane's distance from the first. */
    const eachPlane = (unrolled: number, number: typeof area, visit: (plane: typeof area) => void): void => {
      if (!unrolled) body.for(0, area.times(number), area, visit);
      for (let plane = 0; plane < unrolled; plane++) visit(area.times(plane));
    };
    const windowed = (values: Vec[], axis: number): Vec =>
      total([
        values[radius],
        ...Array.from({ length: radius }, (_, at) => {
          const pair = values[radius - at - 1].plus(values[radius + at + 1]);
          return flat ? pair : pair.times(taps.splat(8 * (at + 1) + 4 * axis));
        }),
      ]);

    // The squared differences of the last rows, oldest first.
    const ring = Array.from({ length: span }, (_, at) => body.let(given.ring.plus(pitch.times(at))));
    body.for(given.from.minus(pitch.times(2 * radius)), given.to, pitch, (row) => {
      const oldest = body.let(ring[0]);
      ring.forEach((each, at) => body.set(each, ring[at + 1] ?? oldest));
      const entering = body.let(
        given.compared
          .plus(row)
          .plus(pitch.times(radius))
          .minus(4 * radius),
      );
      body.for(0, count.plus(8 * radius), 16, (x) => {
        const squares = body.let(Vec.of(0));
        eachPlane(planes, given.planes, (plane) => {
          const p = body.let(entering.plus(x).plus(plane));
          const difference = body.let(p.vector().minus(p.plus(shift).vector()));
          body.add(squares, difference.times(difference));
        });
        body.store(oldest.plus(x), squares);
        body.store(column.plus(x), windowed([...ring.slice(0, -1).map((each) => each.plus(x).vector()), squares], 1));
      });

      body.if(row.plus(1).above(given.from), () => {
        // The weights take the place of the column sums.
        body.for(column, column.plus(count), 16, (at) => {
          const distance = windowed(
            ring.map((_, tap) => at.vector(4 * tap)),
            0,
          );
          const excess = body.let(distance.times(given.slope).minus(given.offset).max(0));
          body.store(at, decay(body, excess).times(given.prior));
        });
        // Each end in a pass of its own, since a load that overlaps the last store would stall.
        for (const [own, other] of [
          [row, row.plus(shift)],
          [row.plus(shift), row],
        ]) {
          const [sums, values] = [body.let(given.sums.plus(own)), body.let(given.values.plus(other))];
          body.for(0, count, 16, (x) => {
            const weight = body.let(column.plus(x).vector());
            const totals = body.let(sums.plus(x).plus(area.times(given.averaged)));
            body.store(totals, totals.vector().plus(weight));
            eachPlane(averaged, given.averaged, (plane) => {
              const sum = body.let(sums.plus(x).plus(plane));
              body.store(sum, sum.vector().plus(values.plus(x).plus(plane).vector().times(weight)));
            });
          });
        }
      });
    });
  });

export function* accumulateSimd(lane: Lane, input: Planes, weights: ShiftWeights, extra?: Float32Array): Work<Planes> {
  const { size } = input;
  const [width, height, depth] = size;
  const { features, averaged, compared, search, slope, offset } = weights;
  const radius = weights.taps.length - 1;
  // A row's last vector may run past its pairs, into the margin.
  const margin = [search[0] + radius + 4, search[1] + radius, search[2]];
  const [pitch, tall, deep] = size.map((length, axis) => length + 2 * margin[axis]);
  const [volume, area] = [volumeOf(size), pitch * tall * deep];
  const index = (x: number, y: number, z: number): number =>
    ((z + margin[2]) * tall + y + margin[1]) * pitch + x + margin[0];

  const task = new Task();
  const source = task.upload([...input.bands, ...(extra ? [extra] : [])]);
  const values = task.allocate(4 * area * features.length);
  features.forEach(([band, slice, ...gains], at) =>
    recordGather(task, values + 4 * at * area, source, {
      rows: indices(tall * deep, (line) => {
        const z = mirror(Math.floor(line / tall) - margin[2] + slice, depth);
        return (z * height + mirror((line % tall) - margin[1], height)) * width;
      }),
      columns: indices(pitch, (x) => mirror(x - margin[0], width)),
      terms: gains.map((gain, k) => [(band + k) * volume, gain]),
    }),
  );
  const planes = compared[1] - compared[0];
  const shared = {
    ...{ values, planes, averaged, slope, offset, area: 4 * area, pitch: 4 * pitch },
    sums: allocateZeros(task, 4 * area * (averaged + 1)),
    compared: values + 4 * area * compared[0],
    ring: allocateZeros(task, 4 * pitch * (2 * radius + 1)),
    column: allocateZeros(task, 4 * pitch),
    taps: task.upload(Float32Array.from(weights.taps.flat())),
  };
  const unrolled = (count: number): number => (count <= UNROLLED ? count : 0);
  const addShift = shiftKernel(radius, isFlat(weights), unrolled(planes), unrolled(averaged));

  const across = 2 * search[0] + 1;
  const slab = across * (2 * search[1] + 1);
  const last = search[2] * slab + (slab - 1) / 2;
  const shifts = Array.from({ length: last + 1 }, (_, at) => {
    const dz = Math.round(at / slab);
    const dy = Math.round((at - dz * slab) / across);
    const dx = at - dz * slab - dy * across;
    // A pixel is both ends of its pair with itself.
    return {
      dx,
      dy,
      dz,
      prior: at === 0 ? weights.centre / 2 : Math.exp(-weights.falloff * (dx * dx + dy * dy + dz * dz)),
    };
  });
  // All the shifts go over one strip while it is in cache, and over every pair there with either end in the data.
  const strip = Math.max(Math.floor(STRIP_SAMPLES / pitch / (features.length + averaged + 1)), 8 * radius, 1);
  for (let z = -search[2]; z < depth; z++) {
    for (let top = -search[1]; top < height + search[1]; top += strip) {
      for (const { dx, dy, dz, prior } of shifts) {
        const [first, end] = [Math.max(top, -Math.max(dy, 0)), Math.min(top + strip, height - Math.min(dy, 0))];
        if (z < -dz || first >= end) continue;
        const [from, to] = [first, end].map((y) => 4 * index(-Math.max(dx, 0), y, z));
        const shift = 4 * ((dz * tall + dy) * pitch + dx);
        task.call(addShift, Object.assign(shared, { prior, shift, count: 4 * (width + Math.abs(dx)), from, to }));
      }
    }
    yield 0;
  }

  const bytes = 4 * volume * (averaged + 1);
  const result = task.allocate(bytes);
  recordGather(task, result, shared.sums, {
    rows: indices((averaged + 1) * depth * height, (line) => {
      const slice = Math.floor(line / height);
      return Math.floor(slice / depth) * area + index(0, line % height, slice % depth);
    }),
    columns: indices(width, (x) => x),
  });
  const [sums] = yield* lane.run(task, [[result, bytes]]);
  return {
    size,
    bands: Array.from({ length: averaged + 1 }, (_, band) => new Float32Array(sums, 4 * band * volume, volume)),
  };
}

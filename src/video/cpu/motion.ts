// Finds where each cell of 8 × 8 pixels was in the last frame: coarsely on reduced frames, and then finely on the history.
import { clamp } from '../../math/scalar.js';
import type { Work } from '../../work.js';
import { Grid, type Vector } from './grid.js';

/** The share of a difference in brightness that does not count against a match, so that flicker does not look like motion. */
const OFFSET_FORGIVEN = 0.99;
/** Along an edge or on a flat wall many shifts are as good, and the shortest is the likeliest. */
const DISTANCE_PENALTY = 0.06;
/** The best of many vectors matches the noise a little too, the more so the noisier the history is. */
const DOUBT = 0.12;
/** Interpolating blurs, so a fraction has to gain more than this many variances of the noise. */
const CHANCE_GAIN = 1;
/** Vectors this near, in pixels, are of one surface. A cell leaves its own block's only for one that is so much better. */
const [AGREEING, LOYALTY] = [0.75, 1.2];

/** Across and down. */
export type Field = readonly [Grid, Grid];

export interface Frames {
  readonly luma: Grid;
  readonly history: Grid;
  /** Reduced four times. */
  readonly reduced: Grid;
  readonly lastReduced: Grid;
  /** Of the history, for each quad, over the noise's. */
  readonly variances: Grid;
}

export const fieldOf = (frame: Grid, side: number): Field => [frame.reduced(side), frame.reduced(side)];
const setVector = (field: Field, x: number, y: number, vector: Vector): void =>
  field.forEach(({ values, width }, axis) => (values[y * width + x] = vector[axis]));
const vectorAt = ([across, down]: Field, x: number, y: number): Vector => [across.at(x, y), down.at(x, y)];
const distance = (a: Vector, b: Vector): number => Math.max(Math.abs(a[0] - b[0]), Math.abs(a[1] - b[1]));

/** The vectors of the square of twice the side that holds a square, and of the three others nearest to it. */
const nearVectors = (field: Field, x: number, y: number): Vector[] =>
  [0, 1, 2, 3].map((at) =>
    vectorAt(field, (x >> 1) + (at & 1) * ((x & 1) * 2 - 1), (y >> 1) + (at >> 1) * ((y & 1) * 2 - 1)),
  );

function mismatch(
  own: Float32Array,
  side: number,
  last: Float32Array,
  span: number,
  first: number,
  forgiven: number,
): number {
  let squares = 0;
  let total = 0;
  for (let y = 0, at = 0; y < side; y++) {
    for (let from = first + y * span, end = at + side; at < end; at++, from++) {
      const difference = own[at] - last[from];
      squares += difference * difference;
      total += difference;
    }
  }
  return squares - (forgiven * total * total) / (side * side) + 1e-20;
}

const [OWN, LAST] = [/* @__PURE__ */ new Float32Array(16 * 16), /* @__PURE__ */ new Float32Array(20 * 20)];
const SHIFTS = /* @__PURE__ */ Array.from({ length: 25 }, (_, at): Vector => [(at % 5) - 2, Math.floor(at / 5) - 2]);

/** The costs of the 5 × 5 shifts around `centre`. */
function compare(frame: Grid, last: Grid, [left, top]: Vector, side: number, centre: Vector): number[] {
  frame.read(left, top, side, OWN);
  last.read(left + centre[0] - 2, top + centre[1] - 2, side + 4, LAST);
  return SHIFTS.map(([x, y]) => mismatch(OWN, side, LAST, side + 4, (y + 2) * (side + 4) + x + 2, OFFSET_FORGIVEN));
}

/** Of some vectors, the one whose cost times its handicap is least. */
function bestOf(
  frame: Grid,
  last: Grid,
  [left, top]: Vector,
  side: number,
  vectors: Vector[],
  handicap: number,
  forgiven: number,
): Vector {
  frame.read(left, top, side, OWN);
  const costs = vectors.map(([x, y], at) => {
    last.read(left + Math.round(x), top + Math.round(y), side, LAST);
    return mismatch(OWN, side, LAST, side, 0, forgiven) * (at > 0 ? handicap : 1);
  });
  return vectors[costs.indexOf(Math.min(...costs))];
}

export function reduce(luma: Grid): Grid {
  const reduced = luma.reduced(4);
  for (let at = 0; at < reduced.values.length; at++) {
    luma.read(4 * (at % reduced.width), 4 * Math.floor(at / reduced.width), 4, OWN);
    for (let i = 0; i < 16; i++) reduced.values[at] += OWN[i] / 16;
  }
  return reduced;
}

function search({ luma, reduced, lastReduced }: Frames, x: number, y: number): Vector {
  const corner: Vector = [
    Math.max(Math.min(8 * x, (luma.width >> 2) - 8), 0),
    Math.max(Math.min(8 * y, (luma.height >> 2) - 8), 0),
  ];
  let [least, best]: [number, Vector] = [Infinity, [0, 0]];
  for (let window = 0; window < 9; window++) {
    const centre: Vector = [5 * ((window % 3) - 1), 5 * (Math.floor(window / 3) - 1)];
    compare(reduced, lastReduced, corner, 8, centre).forEach((plain, at) => {
      const shift: Vector = [centre[0] + SHIFTS[at][0], centre[1] + SHIFTS[at][1]];
      const cost = plain * (1 + DISTANCE_PENALTY * Math.sqrt(shift[0] ** 2 + shift[1] ** 2));
      if (cost < least) [least, best] = [cost, shift];
    });
  }
  return best;
}

/** The foot of the paraboloid through the costs around one of them. */
function fractionAt(costs: number[], at: number, least: number, sigma: number): Vector {
  const slope = [1, 5].map((step) => (costs[at + step] - costs[at - step]) / 2);
  const deviation = [1, 5].map((step, axis) =>
    Math.sqrt(Math.max(costs[at + step] + costs[at - step] - 2 * costs[at], Math.abs(slope[axis]), 1e-20)),
  );
  const diagonal = (costs[at - 6] + costs[at + 6] - costs[at - 4] - costs[at + 4]) / 4;
  const twist = clamp(diagonal / deviation[0] / deviation[1], -0.8, 0.8);
  const downhill = slope.map((value, axis) => -value / deviation[axis]);
  const [x, y] = downhill.map((value, axis) =>
    clamp((value - twist * downhill[1 - axis]) / (1 - twist * twist) / deviation[axis], -0.75, 0.75),
  );
  const gain = Math.max(-(slope[0] * x + slope[1] * y) / 2, 1e-20);
  // No cost can fall below zero, so an exact match has no fraction.
  const trust = Math.max(Math.min(gain, least) - CHANCE_GAIN * sigma * sigma, 0) / gain;
  return [trust * x, trust * y];
}

/** Looks around the block's last vector; then, unless that settles it, around the coarse guess and the best so far. */
function refine(frames: Frames, x: number, y: number, guesses: Field, last: Vector, sigma: number): Vector {
  const { luma, history, reduced, lastReduced, variances } = frames;
  const corner: Vector = [
    Math.max(Math.min(16 * x, luma.width - 16), 0),
    Math.max(Math.min(16 * y, luma.height - 16), 0),
  ];
  const before: Vector = [Math.round(last[0]), Math.round(last[1])];
  const coarse = bestOf(reduced, lastReduced, [4 * x, 4 * y], 4, nearVectors(guesses, x, y), 1.3, OFFSET_FORGIVEN);
  const guess: Vector = [4 * coarse[0], 4 * coarse[1]];
  const doubt = DOUBT * Math.sqrt(Math.min(variances.at((corner[0] >> 1) + 4, (corner[1] >> 1) + 4), 1));
  let [least, best]: [number, Vector] = [Infinity, [0, 0]];
  let surface: [number[], number] | undefined;
  for (let window = 0; window < 3; window++) {
    if (surface && (window === 2 || distance(guess, best) <= 2)) break;
    const centre = [before, guess, best][window];
    const costs = compare(luma, history, corner, 16, centre);
    SHIFTS.forEach((shift, at) => {
      const vector: Vector = [centre[0] + shift[0], centre[1] + shift[1]];
      const cost =
        costs[at] * (1 + doubt * (distance(vector, [0, 0]) === 0 ? 0 : distance(vector, before) === 0 ? 0.5 : 1));
      const isInside = distance(shift, [0, 0]) < 2;
      if (least < Infinity && distance(vector, best) === 0 ? isInside : cost < least)
        [least, best, surface] = [cost, vector, isInside ? [costs, at] : undefined];
    });
  }
  const fraction = surface ? fractionAt(...surface, least, sigma) : [0, 0];
  return [best[0] + fraction[0], best[1] + fraction[1]];
}

function assign({ luma, history }: Frames, x: number, y: number, vectors: Field): Vector {
  const near = nearVectors(vectors, x, y);
  const isEven = near.every((vector) => distance(vector, near[0]) < AGREEING);
  const best = isEven ? near[0] : bestOf(luma, history, [8 * x, 8 * y], 8, near, LOYALTY, 0);
  let [across, down, total] = [0, 0, 0];
  [9, 3, 3, 1].forEach((weight, at) => {
    if (distance(near[at], best) >= AGREEING) return;
    across += weight * (near[at][0] - best[0]);
    down += weight * (near[at][1] - best[1]);
    total += weight;
  });
  return [best[0] + across / total, best[1] + down / total];
}

function* fill(field: Field, find: (x: number, y: number) => Vector): Work<Field> {
  for (let y = 0; y < field[0].height; y++) {
    for (let x = 0; x < field[0].width; x++) setVector(field, x, y, find(x, y));
    yield 0;
  }
  return field;
}

/** Brings `vectors`, which are for blocks of 16 pixels, up to this frame. `sigma` is the noise in luma's second octave. */
export function* findMotion(frames: Frames, vectors: Field, sigma: number): Work<Field> {
  const guesses = yield* fill(fieldOf(frames.luma, 32), (x, y) => search(frames, x, y));
  yield* fill(vectors, (x, y) => refine(frames, x, y, guesses, vectorAt(vectors, x, y), sigma));
  return yield* fill(fieldOf(frames.luma, 8), (x, y) => assign(frames, x, y, vectors));
}

/**
 * The weights of the samples at −2 to 3: Lagrange's, sharpened to be H.264's at half a pixel, since the history is
 * interpolated again in every frame.
 */
function taps(t: number): number[] {
  const [a, b, c, d, e, f] = [t + 2, t + 1, t, t - 1, t - 2, t - 3];
  const [lower, upper, more] = [a * b * c, d * e * f, (t * (1 - t) * 5) / 64];
  return [
    (b * c * upper) / -120 + more,
    (a * c * upper) / 24 - 3 * more,
    (a * b * upper) / -12 + 2 * more,
    (e * f * lower) / 12 + 2 * more,
    (d * f * lower) / -24 - 3 * more,
    (d * e * lower) / 120 + more,
  ];
}

/** Filters the 8 first places of each line of `from`, and writes them as columns. */
function interpolate(from: Float32Array, lines: number, [a, b, c, d, e, f]: number[], to: Float32Array): void {
  for (let line = 0; line < lines; line++) {
    for (let x = 0, at = 13 * line; x < 8; x++, at++)
      to[x * lines + line] =
        a * from[at] + b * from[at + 1] + c * from[at + 2] + d * from[at + 3] + e * from[at + 4] + f * from[at + 5];
  }
}

export function* move(planes: readonly Grid[], motion: Field): Work<Grid[]> {
  const moved = planes.map(({ width, height }) => new Grid(width, height));
  for (let y = 0; y < motion[0].height; y++) {
    for (let x = 0; x < motion[0].width; x++) {
      const vector = vectorAt(motion, x, y);
      const [across, down] = vector.map((value) => taps(value - Math.floor(value)));
      planes.forEach((plane, at) => {
        interpolate(
          plane.read(8 * x + Math.floor(vector[0]) - 2, 8 * y + Math.floor(vector[1]) - 2, 13, LAST),
          13,
          across,
          OWN,
        );
        interpolate(OWN, 8, down, LAST);
        moved[at].write(8 * x, 8 * y, 8, LAST);
      });
    }
    yield 0;
  }
  return moved;
}

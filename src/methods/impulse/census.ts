// How much of a picture is spoilt. Impulses fall everywhere alike, so they are counted where they cannot be mistaken: inside
// a ring of pixels that is nearly flat. Print has its neighbours in the ring, and stars and highlights have soft edges.
import { median, sum } from '../../math/statistics.js';
import type { Planes } from '../../raster/planes.js';
import type { Box, Size } from '../../raster/raster.js';
import { within, type Work } from '../../work.js';

export interface Damage {
  /** Of the samples. */
  readonly share: number;
  /** The pixels in one of the larger blobs. */
  readonly area: number;
}

/**
 * The radii of each ring's squares. The first holds a blob of 4 × 4 about any of its pixels, and is too thick to pass
 * between letters. The others are for pictures too busy, or too spoilt, to leave it flat.
 */
const RINGS = [[4, 5, 6], [3, 4], [2, 3], [2], [1]];
/** Sites that are worth this many wholly flat ones are enough to count on. */
const ENOUGH = 500;
/** The thin rings can take punctuation for specks, but not for this share of them. */
const LEAST_IN_THIN_RINGS = 0.007;
/** So many blocks have their low-rank part taken out, where the picture is too textured for the first ring. */
const FLATTENED = 2;
const [BLOCK, MOST_SAMPLES] = [76, 2 ** 18];
/** A speck lies outside its ring's values by this share of the picture's range, plus this share of the ring's. */
const [MARGIN, ROUGHNESS] = [0.05, 0.2];
/** Its edge is soft if the pixels just outside it have this share of its height. */
const SOFT = 0.1;
/** A blob fills this much of the box around it, as a letter does not. */
const COMPACT = 0.65;
/** Print has this many pixels of strokes within this distance of a dot, whose values are this near its own, over its height. */
const [LEAST_STROKES, WORD, INK] = [3, 16, 0.15];
/** So many blobs, with this share of all that is spoilt, must be as large as the area that is reported. */
const [LEAST_BLOBS, LEAST_SHARE] = [3, 0.3];

interface Plane {
  readonly values: Float32Array;
  readonly width: number;
}

interface Count {
  /** Both are weighted by how flat each ring is. */
  sites: number;
  readonly specks: { area: number; weight: number }[];
}

function blocksOf([width, height]: Size, bands: number): Box[] {
  const [across, down] = [width, height].map((length) => Math.max(Math.round(length / BLOCK), 1));
  const size = [Math.floor(width / across), Math.floor(height / down), 1] as const;
  const count = Math.min(across * down, Math.ceil(MOST_SAMPLES / bands / size[0] / size[1]));
  return Array.from({ length: count }, (_, at) => {
    const x = count === across * down ? at % across : Math.floor(((at * 0.6180339887) % 1) * across);
    return { corner: [x * size[0], Math.floor((at * down) / count) * size[1], 0], size };
  });
}

/** The pixels of the blob about `centre`, which lies outside its ring's `low` to `high`; or 0 if it is soft or straggling. */
function blobArea({ values, width }: Plane, centre: number, [low, high]: number[], background: number): number {
  const height = values[centre] - background;
  const [members, outside] = [new Set([centre]), new Set<number>()];
  for (const at of members) {
    for (const next of [at - 1, at + 1, at - width, at + width]) {
      // No pixel of the ring can join, so the search stays inside it.
      const joins = (values[next] < low || values[next] > high) && Math.abs((values[next] - background) / height) > 0.5;
      (joins ? members : outside).add(next);
    }
  }
  if (median([...outside].map((at) => (values[at] - background) / height)) > SOFT) return 0;
  const [columns, rows] = [(at: number) => at % width, (at: number) => Math.floor(at / width)].map(
    (place) => new Set([...members].map(place)).size,
  );
  return members.size >= COMPACT * columns * rows && Math.max(columns, rows) <= 3 * Math.min(columns, rows)
    ? members.size
    : 0;
}

/** Whether there are thin strokes of its own ink near a speck, which is then punctuation. */
function isAmongStrokes({ values, width }: Plane, centre: number, background: number): boolean {
  const tolerance = INK * Math.abs(values[centre] - background);
  const isInk = (at: number): boolean => Math.abs(values[at] - values[centre]) < tolerance;
  const isStroke = (at: number, along: number, across: number): boolean =>
    [-2, -1, 1, 2].every((step) => isInk(at + step * along)) && !isInk(at - 2 * across) && !isInk(at + 2 * across);
  const [x, y] = [centre % width, Math.floor(centre / width)];
  let strokes = 0;
  for (let row = Math.max(y - WORD, 2); row <= Math.min(y + WORD, values.length / width - 3); row++) {
    for (let at = row * width + Math.max(x - WORD, 2); at <= row * width + Math.min(x + WORD, width - 3); at++)
      if (isInk(at) && (isStroke(at, 1, width) || isStroke(at, width, 1))) strokes++;
  }
  return strokes >= LEAST_STROKES;
}

function countIn(plane: Plane, range: number, radii: readonly number[], count: Count): void {
  const { values, width } = plane;
  const reach = radii.at(-1)!;
  const ring = radii.flatMap((radius) =>
    Array.from({ length: 8 * radius }, (_, at) => {
      const along = (at >> 2) - radius;
      return (at & 1 ? -1 : 1) * (at & 2 ? along * width + radius : along - radius * width);
    }),
  );
  const widest = (range * (1 - 2 * MARGIN)) / (1 + 2 * ROUGHNESS);
  for (let y = reach; y < values.length / width - reach; y++) {
    for (let at = y * width + reach; at < (y + 1) * width - reach; at++) {
      let [low, high] = [values[at + ring[0]], values[at + ring[0]]];
      for (let k = 1; k < ring.length && high - low < widest; k++) {
        low = Math.min(low, values[at + ring[k]]);
        high = Math.max(high, values[at + ring[k]]);
      }
      const margin = MARGIN * range + ROUGHNESS * (high - low);
      // The share of impulses that would show here. The flattest sites count for most, having the least texture to mislead.
      const visible = 1 - (high - low + 2 * margin) / range;
      if (visible <= 0) continue;
      count.sites += visible ** 4;
      if (values[at] > low - margin && values[at] < high + margin) continue;
      const background = median(ring.slice(0, 8 * radii[0]).map((step) => values[at + step]));
      const area = blobArea(plane, at, [low, high], background);
      if (area > 0 && !isAmongStrokes(plane, at, background)) count.specks.push({ area, weight: visible ** 3 });
    }
  }
}

function damageOf({ sites, specks }: Count): Damage {
  const total = sum(specks.map(({ weight }) => weight));
  let [weights, blobs] = [0, 0];
  const typical = specks
    .sort((a, b) => b.area - a.area)
    .find(({ area, weight }) => {
      [weights, blobs] = [weights + weight, blobs + 1 / area];
      return weights >= LEAST_SHARE * total && blobs > LEAST_BLOBS - 1e-9;
    });
  return { share: Math.min(total / sites || 0, 0.5), area: typical?.area ?? 1 };
}

/** `peak` is the range of the signal, and `flatten` gives a plane less its low-rank part. */
export function* measureDamage(
  size: Size,
  bands: number,
  peak: number,
  read: (box: Box) => Planes,
  flatten: (values: Float32Array, width: number) => Work<Float32Array>,
): Work<Damage> {
  const planes = blocksOf(size, bands).flatMap((box) =>
    read(box).bands.map((values) => ({ values, width: box.size[0] })),
  );
  // Impulses may span more than the signal does, but a few far outliers must not set the scale.
  let [least, most] = [Infinity, -Infinity];
  for (const { values } of planes)
    for (const value of values) [least, most] = [Math.min(least, value), Math.max(most, value)];
  const range = Math.min(most - least, 2 * peak) || most - least || 1;
  function* countAll(some: readonly Plane[], radii: readonly number[]): Work<Count> {
    const count = { sites: 0, specks: [] };
    for (const plane of some) {
      countIn(plane, range, radii, count);
      yield 0;
    }
    return count;
  }

  // Where blobs are many, few sites are enough to show it.
  let count = yield* countAll(planes, RINGS[0]);
  if (count.sites >= ENOUGH || damageOf(count).area > 1) return damageOf(count);
  const flat = [];
  for (const { values, width } of planes.slice(planes.length >> 1).slice(0, FLATTENED))
    flat.push({ values: yield* within(0, 0, flatten(values, width)), width });
  count = yield* countAll(flat, RINGS[0]);
  if (damageOf(count).area > 1) return damageOf(count);
  for (const radii of RINGS.slice(1)) if ((count = yield* countAll(planes, radii)).sites >= ENOUGH) break;
  return damageOf(count).share < LEAST_IN_THIN_RINGS ? { share: 0, area: 1 } : damageOf(count);
}

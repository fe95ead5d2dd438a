// The sums that are taken over one 16 × 16 block.
import { dct16 } from '../../math/dct16.js';
import { OPPONENT } from '../../raster/colour.js';

export const BLOCK = 16;
export const RINGS = 8;
/** The features are so many logarithms of deviations, and then ratios. The last is brightness, from 0 to 2. */
export const LEVELS = 3 * RINGS + 3;
export const FEATURES = LEVELS + 3 * RINGS + 5;

export const AREA = BLOCK * BLOCK;
const RING_EDGES = [2.5, 4, 6, 8, 11, 15];

/** A block's sums. Those of chroma stay 0 for grey. */
export interface Reading {
  readonly mean: number;
  readonly deviation: number;
  /** Mean squares by component and ring, and then the variances of three quiet squares. */
  readonly power: Float64Array;
  readonly magnitude: Float64Array;
  /** At middling frequencies: each component's energy, and then each chroma's product with luma. */
  readonly middle: Float64Array;
  readonly repeats: number;
  /** The least and the greatest sample, and the share of samples that have each. */
  readonly extremes: readonly number[];
}

const radiusOf = (at: number): number => Math.hypot(at % BLOCK, at >> 4);

/** The axes are a ring of their own, but for their lowest frequencies, which are in none. */
function ringOf(at: number): number {
  if (at % BLOCK === 0 || at < BLOCK) return radiusOf(at) < 4 ? RINGS : RINGS - 1;
  return RING_EDGES.filter((edge) => radiusOf(at) >= edge).length;
}

/** Starts `variances` with the `count` least among those of the squares that tile a block, in order. */
function leastVariances(block: Float64Array, side: number, count: number, variances: Float64Array): Float64Array {
  variances.fill(Infinity);
  for (let top = 0; top < AREA; top += side * BLOCK) {
    for (let corner = top; corner < top + BLOCK; corner += side) {
      let total = 0;
      let squares = 0;
      for (let row = corner; row < corner + side * BLOCK; row += BLOCK) {
        for (let at = row; at < row + side; at++) {
          const value = block[at] - block[corner];
          total += value;
          squares += value * value;
        }
      }
      const variance = (squares - (total * total) / (side * side)) / (side * side);
      let place = count;
      for (; place > 0 && variance < variances[place - 1]; place--) variances[place] = variances[place - 1];
      variances[place] = variance;
    }
  }
  return variances;
}

type Counts = Pick<Reading, 'repeats' | 'extremes'>;

export function countSamples(planes: Float64Array[]): Counts {
  // prettier-ignore
  let least = Infinity, most = -Infinity, atLeast = 0, atMost = 0, repeats = 0;
  for (const plane of planes) {
    for (let at = 0; at < AREA; at++) {
      const value = plane[at];
      if (at % BLOCK > 0) repeats += Number(value === plane[at - 1]);
      if (value > least && value < most) continue;
      if (value <= least) atLeast = value < least ? 1 : atLeast + 1;
      if (value >= most) atMost = value > most ? 1 : atMost + 1;
      if (value < least) least = value;
      if (value > most) most = value;
    }
  }
  const count = planes.length * AREA;
  return { repeats: repeats / (count - count / BLOCK), extremes: [least, atLeast / count, most, atMost / count] };
}

export function toOpponent([first, second, third]: Float64Array[]): void {
  const [a, b, c, d, e, f, g, h, i] = OPPONENT;
  for (let at = 0; at < AREA; at++) {
    const red = first[at];
    if (!second) {
      first[at] = (a + b + c) * red;
      continue;
    }
    const green = second[at];
    const blue = third[at];
    first[at] = a * red + b * green + c * blue;
    second[at] = d * red + e * green + f * blue;
    third[at] = g * red + h * green + i * blue;
  }
}

/** Each coefficient's ring, and whether it is of middling frequency. */
interface Bins {
  readonly rings: Uint8Array;
  readonly sizes: Float64Array;
  readonly middling: Uint8Array;
  /** Room for the least variances. */
  readonly squares: Float64Array;
}

export function createBins(): Bins {
  const rings = Uint8Array.from({ length: AREA }, (_, at) => ringOf(at));
  return {
    rings,
    sizes: Float64Array.from({ length: RINGS }, (_, ring) => rings.filter((each) => each === ring).length),
    middling: Uint8Array.from(rings.keys()).filter((at) => radiusOf(at) >= 2.5 && radiusOf(at) < 8),
    squares: new Float64Array(BLOCK),
  };
}

/** Adds one component's spectrum to a reading's sums, and returns its energy. */
export function addSpectrum(
  spectrum: Float64Array,
  luma: Float64Array,
  component: number,
  { rings, sizes, middling }: Bins,
  power: Float64Array,
  magnitude: Float64Array,
  middle: Float64Array,
): number {
  const first = component * RINGS;
  let energy = 0;
  for (let at = 1; at < AREA; at++) {
    const value = spectrum[at];
    energy += value * value;
    if (rings[at] === RINGS) continue;
    power[first + rings[at]] += value * value;
    magnitude[first + rings[at]] += Math.abs(value);
  }
  for (let ring = 0; ring < RINGS; ring++) {
    power[first + ring] /= sizes[ring];
    magnitude[first + ring] /= sizes[ring];
  }
  for (let k = 0; k < middling.length; k++) {
    const at = middling[k];
    middle[component] += (spectrum[at] * spectrum[at]) / AREA;
    if (component > 0) middle[2 + component] += (spectrum[at] * luma[at]) / AREA;
  }
  return energy;
}

/** Measures a block's components, and overwrites them. `sums` is zeroed room for the reading's. */
export function measureBlock(planes: Float64Array[], counts: Counts, bins: Bins, sums: Float64Array): Reading {
  const { squares } = bins;
  const power = sums.subarray(0, LEVELS);
  const magnitude = sums.subarray(LEVELS, LEVELS + 3 * RINGS);
  const middle = sums.subarray(LEVELS + 3 * RINGS, FEATURES);
  const luma = planes[0];
  power[3 * RINGS] = leastVariances(luma, 4, 5, squares)[0];
  power[3 * RINGS + 1] = squares[4];
  power[3 * RINGS + 2] = leastVariances(luma, 2, 13, squares)[12];
  let energy = 0;
  for (let component = 0; component < planes.length; component++) {
    dct16(planes[component]);
    energy += addSpectrum(planes[component], luma, component, bins, power, magnitude, middle);
  }
  return { ...counts, mean: luma[0] / BLOCK, deviation: Math.sqrt(energy) / BLOCK, power, magnitude, middle };
}

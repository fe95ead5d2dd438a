// What the estimator sees of each 16 × 16 block. training/features.py computes the same, and says why.
import { blockDct } from '../../math/dct.js';
import { OPPONENT } from '../../raster/colour.js';
import { WORKING_LIMIT } from '../../raster/planes.js';
import type { Range } from '../../raster/range.js';
import type { Raster } from '../../raster/raster.js';
import type { Work } from '../../work.js';

export const BLOCK = 16;
export const RINGS = 8;
/** The features are so many logarithms of deviations, and then ratios. The last is brightness, from 0 to 2. */
export const LEVELS = 3 * RINGS + 3;
export const FEATURES = LEVELS + 3 * RINGS + 5;

const AREA = BLOCK * BLOCK;
const MOST_BLOCKS = 1024;
const MOST_MISSING = 0.1 * AREA;
const RING_EDGES = [2.5, 4, 6, 8, 11, 15];
const FLOOR = 2e-3;

/** A grid of blocks, spread over the picture. */
export interface Survey {
  readonly columns: number;
  readonly rows: number;
  /** The blocks that could be measured, as indices into the grid. */
  readonly cells: readonly number[];
  /** A plane of `cells.length` for each feature. */
  readonly features: Float32Array;
  /** Of the levels, in the data's units. */
  readonly unit: number;
  /** The logarithm of the contrast, in that unit. */
  readonly contrast: number;
  /** The data's values at which the feature of brightness is 0 and 2. */
  readonly brightness: readonly [number, number];
}

/** A block's sums, in units of the picture's range. Those of chroma stay 0 for grey. */
interface Reading {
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

/** Fills `variances` with those of the squares that tile a block, from the least. */
function sortVariances(block: Float64Array, side: number, variances: Float64Array): Float64Array {
  for (let top = 0, square = 0; top < AREA; top += side * BLOCK) {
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
      variances[square++] = (squares - (total * total) / (side * side)) / (side * side);
    }
  }
  return variances.sort();
}

/** Returns a function that reads the block at a pixel into planes, or says that too much of it is missing. */
function blockReader(raster: Raster, bands: readonly number[], range: Range) {
  const { data, width, channels, alpha } = raster;
  const [origin, scale] = [range.centre[bands[0]], 1 / range.span];
  return (corner: number, planes: Float64Array[]): boolean =>
    bands.every((band, index) => {
      const plane = planes[index];
      let missing = 0;
      for (let y = 0, to = 0; y < BLOCK; y++) {
        for (let x = 0, at = (corner + y * width) * channels; x < BLOCK; x++, at += channels) {
          const value = (data[at + band] - origin) * scale;
          const isHole = !(Math.abs(value) < WORKING_LIMIT) || (alpha && data[at + channels - 1] === 0);
          if (isHole) missing++;
          plane[to++] = isHole ? NaN : value;
        }
      }
      if (missing > MOST_MISSING) return false;
      // A stray hole takes the value before it.
      for (let at = 0, last = plane.find((value) => value === value)!; missing > 0 && at < AREA; at++)
        last = plane[at] = Number.isNaN(plane[at]) ? last : plane[at];
      return true;
    });
}

function sampleStatistics(planes: Float64Array[]): Pick<Reading, 'repeats' | 'extremes'> {
  let [least, most, atLeast, atMost, repeats] = [Infinity, -Infinity, 0, 0, 0];
  for (const plane of planes) {
    for (let at = 0; at < AREA; at++) {
      const value = plane[at];
      if (at % BLOCK > 0 && value === plane[at - 1]) repeats++;
      if (value <= least) atLeast = value < least ? 1 : atLeast + 1;
      if (value >= most) atMost = value > most ? 1 : atMost + 1;
      if (value < least) least = value;
      if (value > most) most = value;
    }
  }
  const count = planes.length * AREA;
  return { repeats: repeats / (count - count / BLOCK), extremes: [least, atLeast / count, most, atMost / count] };
}

function toOpponent([first, second, third]: Float64Array[]): void {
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

/** Returns a function that measures a block's planes, and overwrites them. */
function blockMeter(): (planes: Float64Array[]) => Reading {
  const dct = blockDct([BLOCK, BLOCK]);
  const rings = Uint8Array.from({ length: AREA }, (_, at) => ringOf(at));
  const members = Array.from({ length: RINGS }, (_, ring) => [...rings.keys()].filter((at) => rings[at] === ring));
  const middling = [...rings.keys()].filter((at) => radiusOf(at) >= 2.5 && radiusOf(at) < 8);
  const [fours, twos] = [new Float64Array(16), new Float64Array(64)];
  return (planes) => {
    const statistics = sampleStatistics(planes);
    toOpponent(planes);
    const [power, magnitude, middle] = [LEVELS, 3 * RINGS, 5].map((length) => new Float64Array(length));
    const luma = planes[0];
    power[3 * RINGS] = sortVariances(luma, 4, fours)[0];
    power[3 * RINGS + 1] = fours[4];
    power[3 * RINGS + 2] = sortVariances(luma, 2, twos)[12];
    let energy = 0;
    planes.forEach((spectrum, component) => {
      dct(spectrum);
      for (let at = 1; at < AREA; at++) energy += spectrum[at] * spectrum[at];
      members.forEach((ring, index) => {
        let squares = 0;
        let total = 0;
        for (let k = 0; k < ring.length; k++) {
          const value = spectrum[ring[k]];
          squares += value * value;
          total += Math.abs(value);
        }
        power[component * RINGS + index] = squares / ring.length;
        magnitude[component * RINGS + index] = total / ring.length;
      });
      for (const at of middling) {
        middle[component] += (spectrum[at] * spectrum[at]) / AREA;
        if (component > 0) middle[2 + component] += (spectrum[at] * luma[at]) / AREA;
      }
    });
    return { ...statistics, mean: luma[0] / BLOCK, deviation: Math.sqrt(energy) / BLOCK, power, magnitude, middle };
  };
}

function gridOf({ width, height }: Raster): [columns: number, rows: number] {
  const [across, down] = [width, height].map((length) => Math.floor(length / BLOCK));
  const columns = Math.min(across, MOST_BLOCKS, Math.ceil(Math.sqrt((MOST_BLOCKS * across) / down)));
  return [columns, Math.min(down, Math.floor(MOST_BLOCKS / columns))];
}

/** `bands` are red, green and blue, or one to take as grey. The picture must not be constant. */
export function* surveyBlocks(raster: Raster, bands: readonly number[], range: Range): Work<Survey> {
  const [columns, rows] = gridOf(raster);
  const [read, measure] = [blockReader(raster, bands, range), blockMeter()];
  const planes = bands.map(() => new Float64Array(AREA));
  const place = (at: number, count: number, length: number): number =>
    BLOCK * Math.floor(((at + 0.5) * Math.floor(length / BLOCK)) / count);
  const [cells, readings]: [number[], Reading[]] = [[], []];
  for (let cell = 0; cell < columns * rows; cell++) {
    const top = place(Math.floor(cell / columns), rows, raster.height);
    if (!read(top * raster.width + place(cell % columns, columns, raster.width), planes)) continue;
    cells.push(cell);
    readings.push(measure(planes));
    if (cell % 64 === 0) yield 0;
  }

  const [least, most] = [Math.min, Math.max].map(
    (pick) => (of: (reading: Reading) => number) => pick(...readings.map(of)),
  );
  const faintest = 1e-4 * most(({ deviation }) => deviation);
  const varied = readings.filter(({ deviation }) => deviation > faintest);
  const unit = Math.exp(varied.reduce((total, { deviation }) => total + Math.log(deviation), 0) / varied.length) || 1;
  const darkest = least(({ mean }) => mean);
  const span = most(({ mean }) => mean) - darkest;
  const [black, white] = [least(({ extremes }) => extremes[0]), most(({ extremes }) => extremes[2])];

  const features = new Float32Array(FEATURES * cells.length);
  readings.forEach(({ mean, power, magnitude, middle, repeats, extremes: [low, atLow, high, atHigh] }, block) => {
    const floored = (value: number): number => Math.max(value, 0) / unit ** 2 + FLOOR ** 2;
    let feature = 0;
    const add = (value: number): number => (features[feature++ * cells.length + block] = value);
    for (const value of power) add(Math.log(floored(value)) / 2);
    magnitude.forEach((value, at) => add(4 * (value / unit / Math.sqrt(floored(power[at])) - 0.75)));
    for (const chroma of [1, 2])
      add((2 * Math.abs(middle[2 + chroma])) / unit ** 2 / Math.sqrt(floored(middle[0]) * floored(middle[chroma])));
    add(2 * repeats);
    add(2 * Math.min((low === black ? atLow : 0) + (high === white ? atHigh : 0), 1));
    add((2 * (mean - darkest)) / (span + unit));
  });
  const toData = (luma: number): number => range.centre[bands[0]] + (range.span * luma) / Math.sqrt(3);
  return {
    columns,
    rows,
    cells,
    features,
    unit: unit * range.span,
    contrast: Math.log(Math.min(span / unit, 200) + 1),
    brightness: [toData(darkest), toData(darkest + span + unit)],
  };
}

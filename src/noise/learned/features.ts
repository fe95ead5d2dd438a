// What the estimator sees of each 16 × 16 block. training/features.py computes the same, and says why.
import { dct16 } from '../../math/dct16.js';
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

/** Reads a band of the block at a pixel, in units of the range. Returns false if too much of it is missing. */
function readBlock(
  { data, width, channels, alpha }: Raster,
  corner: number,
  band: number,
  origin: number,
  scale: number,
  plane: Float64Array,
): boolean {
  let missing = 0;
  for (let y = 0, to = 0; y < BLOCK; y++) {
    for (let x = 0, at = (corner + y * width) * channels; x < BLOCK; x++, at += channels) {
      const value = (data[at + band] - origin) * scale;
      const isHole = !(Math.abs(value) < WORKING_LIMIT) || (alpha === true && data[at + channels - 1] === 0);
      if (isHole) missing++;
      plane[to++] = isHole ? NaN : value;
    }
  }
  if (missing === 0 || missing > MOST_MISSING) return missing === 0;
  // A stray hole takes the value before it.
  for (let at = 0, last = plane.find((value) => value === value)!; at < AREA; at++)
    last = plane[at] = Number.isNaN(plane[at]) ? last : plane[at];
  return true;
}

function sampleStatistics(planes: Float64Array[]): Pick<Reading, 'repeats' | 'extremes'> {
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

/** Each coefficient's ring, and whether it is of middling frequency. */
interface Bins {
  readonly rings: Uint8Array;
  readonly sizes: Float64Array;
  readonly middling: Uint8Array;
}

function createBins(): Bins {
  const rings = Uint8Array.from({ length: AREA }, (_, at) => ringOf(at));
  return {
    rings,
    sizes: Float64Array.from({ length: RINGS }, (_, ring) => rings.filter((each) => each === ring).length),
    middling: Uint8Array.from(rings.keys()).filter((at) => radiusOf(at) >= 2.5 && radiusOf(at) < 8),
  };
}

/** Adds one component's spectrum to a reading's sums, and returns its energy. */
function addSpectrum(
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

/** Measures a block's planes, and overwrites them. `sums` is zeroed room for the reading's. */
function measureBlock(planes: Float64Array[], bins: Bins, squares: Float64Array, sums: Float64Array): Reading {
  const { repeats, extremes } = sampleStatistics(planes);
  toOpponent(planes);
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
  return { repeats, extremes, mean: luma[0] / BLOCK, deviation: Math.sqrt(energy) / BLOCK, power, magnitude, middle };
}

function gridOf({ width, height }: Raster): [columns: number, rows: number] {
  const [across, down] = [width, height].map((length) => Math.floor(length / BLOCK));
  const columns = Math.min(across, MOST_BLOCKS, Math.ceil(Math.sqrt((MOST_BLOCKS * across) / down)));
  return [columns, Math.min(down, Math.floor(MOST_BLOCKS / columns))];
}

/** `bands` are red, green and blue, or one to take as grey. The picture must not be constant. */
export function* surveyBlocks(raster: Raster, bands: readonly number[], range: Range): Work<Survey> {
  const [columns, rows] = gridOf(raster);
  const [bins, squares, sums] = [createBins(), new Float64Array(BLOCK), new Float64Array(columns * rows * FEATURES)];
  const [origin, scale] = [range.centre[bands[0]], 1 / range.span];
  const planes = bands.map(() => new Float64Array(AREA));
  const place = (at: number, count: number, length: number): number =>
    BLOCK * Math.floor(((at + 0.5) * Math.floor(length / BLOCK)) / count);
  const [cells, readings]: [number[], Reading[]] = [[], []];
  for (let cell = 0; cell < columns * rows; cell++) {
    const top = place(Math.floor(cell / columns), rows, raster.height);
    const corner = top * raster.width + place(cell % columns, columns, raster.width);
    if (!bands.every((band, at) => readBlock(raster, corner, band, origin, scale, planes[at]))) continue;
    cells.push(cell);
    readings.push(measureBlock(planes, bins, squares, sums.subarray(cell * FEATURES)));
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

  yield 0;
  const features = new Float32Array(FEATURES * cells.length);
  readings.forEach(({ mean, power, magnitude, middle, repeats, extremes: [low, atLow, high, atHigh] }, block) => {
    const floored = (value: number): number => Math.max(value, 0) / (unit * unit) + FLOOR * FLOOR;
    let feature = 0;
    const add = (value: number): number => (features[feature++ * cells.length + block] = value);
    for (let at = 0; at < LEVELS; at++) add(Math.log(floored(power[at])) / 2);
    for (let at = 0; at < 3 * RINGS; at++) add(4 * (magnitude[at] / unit / Math.sqrt(floored(power[at])) - 0.75));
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

export function subsetOf(survey: Survey, blocks: readonly number[]): Survey {
  const { cells, features } = survey;
  const pick = (at: number): number =>
    features[Math.floor(at / blocks.length) * cells.length + blocks[at % blocks.length]];
  return {
    ...survey,
    cells: blocks.map((at) => cells[at]),
    features: new Float32Array(FEATURES * blocks.length).map((_, at) => pick(at)),
  };
}

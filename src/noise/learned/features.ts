// What the estimator sees of each 16 × 16 block. training/features.py computes the same, and says why.
import { WORKING_LIMIT } from '../../raster/planes.js';
import type { Range } from '../../raster/range.js';
import type { Raster } from '../../raster/raster.js';
import type { Work } from '../../work.js';
import { AREA, BLOCK, countSamples, createBins, FEATURES, LEVELS, measureBlock, RINGS, toOpponent } from './reading.js';
import type { Reading } from './reading.js';

const MOST_BLOCKS = 1024;
const MOST_MISSING = 0.1 * AREA;
export const FLOOR = 2e-3;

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

/** The columns and rows of a grid of at most so many blocks. */
export function gridOf(width: number, height: number, most: number): [columns: number, rows: number] {
  const [across, down] = [width, height].map((length) => Math.floor(length / BLOCK));
  const columns = Math.min(across, most, Math.ceil(Math.sqrt((most * across) / down)));
  return [columns, Math.min(down, Math.floor(most / columns))];
}

/** Where one of `count` blocks along a side starts. */
export const placeOf = (at: number, count: number, length: number): number =>
  BLOCK * Math.floor(((at + 0.5) * Math.floor(length / BLOCK)) / count);

/** In the readings' own unit, with brightness as luma. `spare` planes of zeros follow the features. */
export function featuresOf(readings: Reading[], spare = 0): Omit<Survey, 'columns' | 'rows' | 'cells'> {
  const [least, most] = [Math.min, Math.max].map(
    (pick) => (of: (reading: Reading) => number) => pick(...readings.map(of)),
  );
  const faintest = 1e-4 * most(({ deviation }) => deviation);
  const varied = readings.filter(({ deviation }) => deviation > faintest);
  const unit = Math.exp(varied.reduce((total, { deviation }) => total + Math.log(deviation), 0) / varied.length) || 1;
  const darkest = least(({ mean }) => mean);
  const span = most(({ mean }) => mean) - darkest;
  const [black, white] = [least(({ extremes }) => extremes[0]), most(({ extremes }) => extremes[2])];

  const features = new Float32Array((FEATURES + spare) * readings.length);
  readings.forEach(({ mean, power, magnitude, middle, repeats, extremes: [low, atLow, high, atHigh] }, block) => {
    const floored = (value: number): number => Math.max(value, 0) / (unit * unit) + FLOOR * FLOOR;
    let feature = 0;
    const add = (value: number): number => (features[feature++ * readings.length + block] = value);
    for (let at = 0; at < LEVELS; at++) add(Math.log(floored(power[at])) / 2);
    for (let at = 0; at < 3 * RINGS; at++) add(4 * (magnitude[at] / unit / Math.sqrt(floored(power[at])) - 0.75));
    for (const chroma of [1, 2])
      add((2 * Math.abs(middle[2 + chroma])) / unit ** 2 / Math.sqrt(floored(middle[0]) * floored(middle[chroma])));
    add(2 * repeats);
    add(2 * Math.min((low === black ? atLow : 0) + (high === white ? atHigh : 0), 1));
    add((2 * (mean - darkest)) / (span + unit));
  });
  const contrast = Math.log(Math.min(span / unit, 200) + 1);
  return { features, unit, contrast, brightness: [darkest, darkest + span + unit] };
}

/** `bands` are red, green and blue, or one to take as grey. The picture must not be constant. */
export function* surveyBlocks(raster: Raster, bands: readonly number[], range: Range): Work<Survey> {
  const [columns, rows] = gridOf(raster.width, raster.height, MOST_BLOCKS);
  const [bins, sums] = [createBins(), new Float64Array(columns * rows * FEATURES)];
  const [origin, scale] = [range.centre[bands[0]], 1 / range.span];
  const planes = bands.map(() => new Float64Array(AREA));
  const [cells, readings]: [number[], Reading[]] = [[], []];
  for (let cell = 0; cell < columns * rows; cell++) {
    const top = placeOf(Math.floor(cell / columns), rows, raster.height);
    const corner = top * raster.width + placeOf(cell % columns, columns, raster.width);
    if (!bands.every((band, at) => readBlock(raster, corner, band, origin, scale, planes[at]))) continue;
    cells.push(cell);
    const counts = countSamples(planes);
    toOpponent(planes);
    readings.push(measureBlock(planes, counts, bins, sums.subarray(cell * FEATURES)));
    if (cell % 64 === 0) yield 0;
  }

  yield 0;
  const { features, unit, contrast, brightness } = featuresOf(readings);
  const toData = (luma: number): number => range.centre[bands[0]] + (range.span * luma) / Math.sqrt(3);
  const [dark, light] = brightness.map(toData);
  return { columns, rows, cells, features, unit: unit * range.span, contrast, brightness: [dark, light] };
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

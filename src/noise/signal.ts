// The noise of a sensor log, which is seldom white. Behind a low-pass filter, or when each reading is held for several
// samples, it rises from octave to octave and then levels off. Coarsely rounded, it is a flicker between two values.
import { mean, median, quantile, sum } from '../math/statistics.js';
import { sampleBlocks } from '../raster/blocks.js';
import { NO_DATA } from '../raster/planes.js';
import { perAxis, sizeOf, type Raster } from '../raster/raster.js';
import { filterBank } from '../wavelets/filters.js';
import { approximationLevel, type BandSpectrum } from './octaves.js';

const [MOST_STRETCHES, LONGEST_STRETCH] = [2, 2 ** 14];
const LEAST_COEFFICIENTS = 32;
/** A plateau is two or three octaves whose levels lie within this factor, besides sampling error. */
const PLATEAU_TOLERANCE = 1.2;
/** Noise counts as white unless the plateau is this much louder than the finest octave. */
const LEAST_RISE = 1.35;
const FAINTEST_FLOOR = 0.003;
const LEAST_HOLD = 1.8;
/** Noise that would be more than this share of the variance may as well be the signal. */
const MOST_NOISE_SHARE = 0.6;
/** The median, and the 90th and 99th percentiles, of the magnitude of a standard normal variable. */
const NORMAL = { median: 0.6745, p90: 1.645, p99: 2.576 };

interface Octave {
  readonly coefficients: readonly number[];
  /** The deviation, from the median magnitude. */
  readonly level: number;
  /** The deviation of Gaussian noise that reaches as far. It is the greater where the noise is sparse. */
  readonly envelope: number;
  readonly isGaussian: boolean;
}

interface Change {
  readonly at: number;
  readonly to: number;
  readonly by: number;
}

/** Stretches of one band, with the holes closed up. */
function readStretches(raster: Raster, band: number): number[][] {
  const size = sizeOf(raster);
  const length = Math.max(...size);
  const stretch = Math.floor(length / Math.ceil(length / LONGEST_STRETCH));
  const stretches: number[][] = [];
  const shape = perAxis((axis) => Math.min(size[axis], stretch));
  sampleBlocks(raster, band, shape, MOST_STRETCHES, (block) => {
    stretches.push([...block].filter((value) => Math.abs(value) < NO_DATA));
  });
  return stretches;
}

/** Every second sample of the convolution, where the filter lies wholly inside. */
function decimate(values: readonly number[], filter: readonly number[]): number[] {
  const result: number[] = [];
  for (let last = filter.length - 1; last < values.length; last += 2) {
    let total = 0;
    for (let k = 0; k < filter.length; k++) total += filter[k] * values[last - k];
    result.push(total);
  }
  return result;
}

function analyse(stretches: number[][]): Octave[] {
  const { decLo, decHi } = filterBank('sym4');
  const octaves: Octave[] = [];
  for (let rest = stretches; ; rest = rest.map((values) => decimate(values, decLo))) {
    const coefficients = rest.flatMap((values) => decimate(values, decHi));
    if (coefficients.length < LEAST_COEFFICIENTS) return octaves;
    const magnitudes = coefficients.map(Math.abs);
    const level = median(magnitudes) / NORMAL.median;
    const tails = quantile(magnitudes, 0.9) / NORMAL.p90 / level;
    const slack = 1.15 + 2.5 / Math.sqrt(magnitudes.length);
    const envelope = quantile(magnitudes, 0.99) / NORMAL.p99;
    octaves.push({ coefficients, level, envelope, isGaussian: tails < slack && tails > 1 / slack });
  }
}

/** Whether the coefficients repeat, as those of a hum or a heartbeat do. Outliers are clipped first. */
function isPeriodic({ coefficients, level }: Octave): boolean {
  const values = coefficients.slice(0, 2048).map((value) => Math.min(Math.max(value / level, -3), 3));
  const product = (lag: number): number =>
    values.reduce((total, value, at) => (at < lag ? total : total + value * values[at - lag]), 0);
  const bound = product(0) * Math.max(5 / Math.sqrt(values.length), 0.2);
  for (let lag = 3; lag < Math.min(values.length / 2, 256); lag++) if (Math.abs(product(lag)) > bound) return true;
  return false;
}

function areLevel(first: Octave, second?: Octave): boolean {
  if (!second?.isGaussian || !first.isGaussian) return false;
  const tolerance = PLATEAU_TOLERANCE + 1.5 / Math.sqrt(second.coefficients.length);
  return Math.max(first.level, second.level) < tolerance * Math.min(first.level, second.level);
}

/** The octaves on the way up to a plateau, and then its height. */
const levelsUpTo = (slope: Octave[], height: number): number[] => [
  ...slope.map(({ level, envelope }) => Math.min(Math.max(level, envelope), height)),
  height,
];

function filteredLevels(octaves: Octave[]): number[] | undefined {
  const start = octaves.findIndex(
    (octave, at) =>
      at > 0 && areLevel(octave, octaves[at + 1]) && octaves[at + 1].level > LEAST_RISE * octaves[0].level,
  );
  if (start < 0) return undefined;
  const plateau = octaves.slice(start, start + (areLevel(octaves[start], octaves[start + 2]) ? 3 : 2));
  const height = Math.max(octaves[start].level, mean(plateau.slice(1).map(({ level }) => level)));
  // What stands above white noise is signal, unless that noise is as faint as the rounding of a last digit.
  if (areLevel(octaves[0], octaves[1]) && octaves[0].level > FAINTEST_FLOOR * height) return undefined;
  // A signal's own band ends, or is sparse, or repeats. Noise does none of these.
  const ends = octaves.slice(start + 2).some(({ level }) => level < height / 2);
  if (ends || !octaves[start - 1].isGaussian || plateau.some(isPeriodic)) return undefined;
  return levelsUpTo(octaves.slice(0, start), height);
}

function changesOf(values: readonly number[]): Change[] {
  const changes: Change[] = [];
  for (let at = 1; at < values.length; at++)
    if (values[at] !== values[at - 1]) changes.push({ at, to: values[at], by: values[at] - values[at - 1] });
  return changes;
}

/** For a logger that runs faster than its sensor, whose readings have white noise. */
function heldLevels(stretches: Change[][], octaves: Octave[]): number[] | undefined {
  const gaps = stretches.flatMap((changes) => changes.slice(1).map(({ at }, n) => at - changes[n].at));
  const [hold, usual] = [mean(gaps), median(gaps)];
  const regular = gaps.filter((gap) => Math.abs(gap - usual) <= Math.max(1, usual / 4));
  if (!(hold > LEAST_HOLD) || regular.length < 0.8 * gaps.length) return undefined;
  const [finest, next] = analyse(stretches.map((changes) => changes.map(({ to }) => to)));
  if (!finest || !areLevel(finest, next)) return undefined;
  return levelsUpTo(octaves.slice(0, Math.ceil(Math.log2(hold))), finest.level * Math.sqrt(hold));
}

/** The step that a signal is rounded to, if its noise is too small to do more than flicker between neighbouring values. */
function flickerStep(changes: Change[], samples: number[]): number | undefined {
  if (changes.length < LEAST_COEFFICIENTS || changes.length > 0.6 * samples.length) return undefined;
  const step = median(changes.map(({ by }) => Math.abs(by)));
  const isStep = (by: number): boolean => Math.abs(Math.abs(by) / step - 1) < 0.1;
  // A switch or a counter also moves by one step, but does not come straight back.
  const flickers = changes.filter(
    ({ at, by }, n) => n > 0 && at - changes[n - 1].at === 1 && isStep(by) && by * changes[n - 1].by < 0,
  );
  const isGraded = quantile(samples, 0.99) - quantile(samples, 0.01) > 1.5 * step;
  return isGraded && flickers.length > 0.2 * changes.length ? step : undefined;
}

/** `white` is the deviation that the finest detail suggests. */
export function measureSignal(raster: Raster, band: number, white: number): BandSpectrum {
  const stretches = readStretches(raster, band);
  const samples = stretches.flat();
  const centre = median(samples);
  const spread = sum(samples.map((value) => Math.abs(value - centre) / samples.length));
  if (!(spread > 0)) return { sigma: white, axes: [] };
  const unit = spread * Math.sqrt(mean(samples.map((value) => ((value - centre) / spread) ** 2)));
  const scaled = stretches.map((values) => values.map((value) => (value - centre) / unit));
  const changes = scaled.map(changesOf);
  // Flicker is loudest half-way between two values, where its deviation is half a step.
  const step = flickerStep(changes.flat(), scaled.flat());
  if (step) return { sigma: Math.max(white, (unit * step) / 2), axes: [] };
  const octaves = analyse(scaled);
  const levels = heldLevels(changes, octaves) ?? filteredLevels(octaves);
  const sigma = levels ? approximationLevel(levels, 0) : 0;
  if (!levels || sigma ** 2 > MOST_NOISE_SHARE) return { sigma: white, axes: [] };
  const relative = levels.map((level) => level / sigma);
  return { sigma: unit * sigma, axes: sizeOf(raster).map((length) => (length > 1 ? relative : [1])) };
}

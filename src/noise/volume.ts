// The noise of a scan. In the air of a magnitude image it is folded about zero, and a third quieter than in the tissue,
// where it matters. Interpolation correlates it along some axes, and each is measured by itself: differences across the
// other two remove the anatomy, and leave the noise's spectrum along the third as it was.
import { mean, median, quantile, sum } from '../math/statistics.js';
import { blockShape, sampleBlocks } from '../raster/blocks.js';
import { NO_DATA } from '../raster/planes.js';
import { perAxis, sizeOf, type Raster, type Size } from '../raster/raster.js';
import { approximationLevel, type BandSpectrum } from './octaves.js';
import { whiteSigma } from './white.js';

const [MOST_BLOCKS, LEAST_BLOCKS] = [1024, 24];
const [ALONG, ACROSS, LEVELS] = [16, 4, 3];
/** Air's mean is under this many of its deviations: 1.9 with one coil, and more with several. */
const AIR = 4.5;
/** Tissue is this many of them brighter still. */
const TISSUE = 4;
/** How much louder than the finest octave the next must be. Linear interpolation gives 1.6, and zero filling 2. */
const LEAST_RISE = 1.35;
/** Noise levels off, so the last two octaves are within this factor. */
const PLATEAU_TOLERANCE = 1.35;
/** Noise is equally loud everywhere, so the quartiles of the blocks' power are within this factor. */
const EVEN = 2.2;
/** Noise that would be more than this share of the variance may as well be the signal. */
const MOST_NOISE_SHARE = 0.6;

interface Moments {
  readonly level: number;
  readonly deviation: number;
}

function momentsOf(values: ArrayLike<number>): Moments {
  const list = Array.from(values);
  const level = mean(list);
  return { level, deviation: Math.hypot(...list.map((value) => value - level)) / Math.sqrt(list.length) };
}

/** Missing and painted blocks say nothing. */
const isInformative = (block: Float64Array): boolean =>
  block.every((value) => Math.abs(value) < NO_DATA) && block.some((value) => value !== block[0]);

/** The brightness at which tissue starts, or −∞ if there is no air; and the deviation of the whole. */
function survey(raster: Raster, band: number): { tissue: number; deviation: number } {
  const blocks: Moments[] = [];
  let isSigned = false;
  sampleBlocks(raster, band, blockShape(raster, 8), MOST_BLOCKS, (block) => {
    if (!isInformative(block)) return;
    isSigned ||= block.some((value) => value < 0);
    blocks.push(momentsOf(block));
  });
  const darkest = blocks.sort((a, b) => a.level - b.level).slice(0, blocks.length / 10);
  const [level, noise] = (['level', 'deviation'] as const).map((name) => median(darkest.map((block) => block[name])));
  const tissue = level + TISSUE * noise;
  const hasAir = !isSigned && level < AIR * noise && (blocks.at(-LEAST_BLOCKS)?.level ?? 0) > tissue;
  const within = Math.hypot(...blocks.map((block) => block.deviation)) / Math.sqrt(blocks.length);
  const between = momentsOf(blocks.map((block) => block.level)).deviation;
  return { tissue: hasAir ? tissue : -Infinity, deviation: Math.hypot(within, between) };
}

/** The mean square of each Haar level along an axis, and of what they leave, after differences across the other two. */
function linePowers(block: Float64Array, shape: Size, axis: number, unit: number): number[] {
  const strides = [1, shape[0], shape[0] * shape[1]];
  const [u, v] = [0, 1, 2].filter((other) => other !== axis);
  const [du, dv] = [strides[u], strides[v]];
  const lines = (shape[u] - 1) * (shape[v] - 1);
  const powers = Array<number>(LEVELS + 1).fill(0);
  const line = new Float64Array(ALONG);
  for (let n = 0; n < lines; n++) {
    const start = (n % (shape[u] - 1)) * du + Math.floor(n / (shape[u] - 1)) * dv;
    for (let i = 0, at = start; i < ALONG; i++, at += strides[axis])
      line[i] = (block[at] - block[at + du] - block[at + dv] + block[at + du + dv]) / (2 * unit);
    // Every shift counts, or the phase of an enlargement would matter.
    for (let level = 0, length = ALONG; level < LEVELS; level++) {
      const gap = 2 ** level;
      length -= gap;
      for (let i = 0; i < length; i++) {
        powers[level] += (line[i] - line[i + gap]) ** 2 / (2 * length * lines);
        line[i] = (line[i] + line[i + gap]) / Math.SQRT2;
        if (level === LEVELS - 1) powers[LEVELS] += line[i] ** 2 / (length * lines);
      }
    }
  }
  return powers;
}

/** The levels along one axis, in `unit`s and times the finest levels of the other two. Undefined if they are uneven. */
function levelsAlong(raster: Raster, band: number, axis: number, tissue: number, unit: number): number[] | undefined {
  const size = sizeOf(raster);
  const shape = perAxis((each) => (each === axis ? ALONG : Math.min(ACROSS, size[each])));
  const blocks: { powers: number[]; total: number }[] = [];
  sampleBlocks(raster, band, shape, MOST_BLOCKS, (block) => {
    if (!isInformative(block) || block.filter((value) => value < tissue).length > block.length / 4) return;
    const powers = linePowers(block, shape, axis, unit);
    blocks.push({ powers, total: approximationLevel(powers.map(Math.sqrt), 0) ** 2 });
  });
  const totals = blocks.map(({ total }) => total);
  if (blocks.length < LEAST_BLOCKS || !(quantile(totals, 0.75) < EVEN * quantile(totals, 0.25))) return undefined;
  const most = EVEN * median(totals);
  const plain = blocks.filter(({ total }) => total < most);
  return plain[0].powers.map((_, at) => Math.sqrt(sum(plain.map(({ powers }) => powers[at])) / plain.length));
}

export function measureVolume(raster: Raster, band: number): BandSpectrum {
  const { tissue, deviation } = survey(raster, band);
  const white = { sigma: whiteSigma(raster, band, tissue), axes: [] };
  const long = [0, 1, 2].filter((axis) => sizeOf(raster)[axis] >= ALONG);
  const measured = new Map(long.map((axis) => [axis, levelsAlong(raster, band, axis, tissue, deviation)]));
  const found = [...measured.values()].filter((levels) => levels !== undefined);
  const rises = (levels?: number[]): levels is number[] => Boolean(levels && levels[1] > LEAST_RISE * levels[0]);
  const levelsOff = (levels: number[]): boolean => levels[LEVELS] < PLATEAU_TOLERANCE * levels[LEVELS - 1];
  if (found.length < long.length || !found.some(rises) || !found.filter(rises).every(levelsOff)) return white;

  const axes = [0, 1, 2].map((axis) => {
    const levels = measured.get(axis);
    return rises(levels) ? levels.map((level) => level / approximationLevel(levels, 0)) : [1];
  });
  const sigma = mean(found.map(([finest]) => finest)) / (axes[0][0] * axes[1][0] * axes[2][0]);
  return sigma ** 2 < MOST_NOISE_SHARE ? { sigma: sigma * deviation, axes } : white;
}

// Measures photon noise, whose variance rises along a line with brightness. Blocks are grouped by their means, and the
// line is fitted to the high frequencies of those in each group that have least at low ones.
import { blockDct } from '../math/dct.js';
import { leastSquares } from '../math/least-squares.js';
import { mean, median } from '../math/statistics.js';
import { blockShape, sampleBlocks } from '../raster/blocks.js';
import { NO_DATA } from '../raster/planes.js';
import { bandsOf, sizeOf, type Raster } from '../raster/raster.js';
import type { Work } from '../work.js';
import { anscombe } from './anscombe.js';
import { measureNoise } from './estimate.js';
import { totalSigma, type NoiseModel, type PhotonNoise } from './model.js';
import { highFrequencies } from './white.js';

const [MOST_BLOCKS, LEAST_LIT] = [4096, 49];
const [MOST_GROUPS, LEAST_IN_GROUP] = [24, 16];
/** Noise is taken for a photon's if it grows this much over the groups, and they lie this near to the line. */
const [LEAST_GROWTH, MOST_MISFIT] = [2, 0.12];
/** Errors count relative to a group's variance plus this share of the typical one, or a black group would rule the fit. */
const QUIETEST = 0.05;
/** How far white noise's low frequencies may be from its high ones. Print and paint have far more, and dither far less. */
const WHITENESS = [0.6, 1.6];

/** In units of the band's span, from its darkest block. */
interface Reading {
  mean: number;
  low: number;
  high: number;
  count: number;
}

export interface PhotonFit extends PhotonNoise {
  /** The deviation at the mean brightness. */
  readonly sigma: number;
  readonly evident: boolean;
  readonly white: boolean;
}

/** Missing, painted and saturated blocks say nothing. A sensor saturates at 255, 1,023, 4,095 or the like. */
function isInformative(block: Float64Array): boolean {
  let [least, most] = [Infinity, -Infinity];
  for (let at = 0; at < block.length; at++) {
    least = Math.min(least, block[at]);
    most = Math.max(most, block[at]);
  }
  const saturated =
    most >= 255 && Number.isInteger(Math.log2(most + 1)) && block.indexOf(most) < block.lastIndexOf(most);
  return least < most && Math.max(-least, most) < NO_DATA && !saturated;
}

function readBlocks(raster: Raster, band: number): { blocks: Reading[]; darkest: number; span: number } {
  const shape = blockShape(raster, sizeOf(raster).filter((length) => length > 1).length > 1 ? 8 : 4);
  const [dct, isHigh] = [blockDct(shape), highFrequencies(shape)];
  const highCount = isHigh.filter(Boolean).length;
  const found: Reading[] = [];
  let unit = 0;
  sampleBlocks(raster, band, shape, Math.max(MOST_BLOCKS / bandsOf(raster), 1024), (block) => {
    if (highCount === 0 || !isInformative(block)) return;
    dct(block);
    unit ||= Math.hypot(...block.subarray(1));
    const powers = [0, 0];
    for (let i = 1; i < block.length; i++) powers[Number(isHigh[i])] += (block[i] / unit) ** 2;
    found.push({
      mean: block[0] / Math.sqrt(block.length),
      low: powers[0] / (block.length - 1 - highCount || 1),
      high: powers[1] / highCount,
      count: 1,
    });
  });
  found.sort((a, b) => a.mean - b.mean);
  const darkest = found[0]?.mean ?? 0;
  const span = found[Math.floor(0.998 * found.length)]?.mean - darkest || unit || 1;
  const squared = (unit / span) ** 2;
  const blocks = found.map(({ mean: level, low, high }) => ({
    mean: (level - darkest) / span,
    low: low * squared,
    high: high * squared,
    count: 1,
  }));
  return { blocks, darkest, span };
}

function groupBlocks(blocks: Reading[]): Reading[] {
  const groups: Reading[] = [];
  for (let first = 0, end = 0; end < blocks.length; first = end) {
    const limit = (Math.sqrt(blocks[first].mean) + 1 / MOST_GROUPS) ** 2;
    while (
      end < blocks.length &&
      (end - first < LEAST_IN_GROUP || blocks[end].mean < limit || blocks.length - end < LEAST_IN_GROUP)
    )
      end++;
    const quiet = blocks
      .slice(first, end)
      .sort((a, b) => a.low - b.low)
      .slice(0, Math.ceil(0.4 * (end - first)));
    const [level, low, high] = (['mean', 'low', 'high'] as const).map((name) =>
      mean(quiet.map((block) => block[name])),
    );
    if (high > 0) groups.push({ mean: level, low, high, count: quiet.length });
  }
  return groups;
}

function misfitOf([intercept, slope]: number[], { mean: level, high }: Reading, typical: number): number {
  return (intercept + slope * level - high) / (high + QUIETEST * typical);
}

/** The intercept and slope, for relative errors. Groups far from the line, as those of texture are, lose their say. */
function fitLine(groups: Reading[], typical: number): number[] {
  let [line, misfits] = [[0, 0], groups.map(() => 0)];
  for (let round = 0; round < 8; round++) {
    const weights = groups.map(
      ({ high, count }, at) =>
        Math.min(count, 100) ** 0.25 / (high + QUIETEST * typical) / Math.hypot(1, misfits[at] / 0.1),
    );
    line = leastSquares(
      groups.map((group, at) => [weights[at], weights[at] * group.mean]),
      groups.map(({ high }, at) => weights[at] * high),
    );
    misfits = groups.map((group) => misfitOf(line, group, typical));
  }
  return line;
}

export function fitPhotons(raster: Raster, band: number): PhotonFit {
  const { blocks, darkest, span } = readBlocks(raster, band);
  const groups = groupBlocks(blocks);
  if (groups.length === 0) return { gain: 1, offset: 0, readSigma: 0, sigma: 0, evident: false, white: false };
  const [first, last] = [groups[0], groups.at(-1)!];
  const typical = median(groups.map(({ high }) => high));
  const fitted = groups.length > 2 ? fitLine(groups, typical) : [0, 0];
  // With no rise to be seen the noise is as good as Gaussian, which is the limit of a small gain.
  const [intercept, slope] = fitted[1] > 1e-3 * typical ? fitted : [typical, 1e-3 * typical];
  const varianceAt = (level: number): number => Math.max(intercept + slope * level, 0);

  // One picture shows only where the variance would vanish. If that is at zero or above the darkest part, there is no
  // read noise. Otherwise the offset is taken as the darkest part, which it cannot exceed.
  const vanishing = darkest - (span * intercept) / slope;
  const gain = slope * span;
  const dark = darkest + span * first.mean;
  const offset = Math.abs(vanishing) < 0.1 * Math.max(dark, gain) ? 0 : Math.max(vanishing, dark);
  const whiteness = median(groups.slice(0, Math.ceil(groups.length / 3)).map(({ low, high }) => low / high));
  return {
    gain,
    offset,
    readSigma: offset === 0 ? 0 : Math.sqrt(gain) * Math.sqrt(offset - vanishing),
    sigma: span * Math.sqrt(varianceAt(mean(blocks.map((block) => block.mean))) || typical),
    evident:
      groups.length > 4 &&
      last.high > LEAST_GROWTH * first.high &&
      varianceAt(last.mean) > LEAST_GROWTH * varianceAt(first.mean) &&
      mean(groups.map((group) => Math.min(Math.abs(misfitOf([intercept, slope], group, typical)), 0.5))) < MOST_MISFIT,
    white: whiteness > WHITENESS[0] && whiteness < WHITENESS[1],
  };
}

/** Adds the spectrum of correlated noise, as a sample of blocks shows it once they are stabilised. */
function* withSpectrum(raster: Raster, band: number, { gain, offset, readSigma }: PhotonNoise): Work<PhotonNoise> {
  const blocks: number[][] = [];
  sampleBlocks(raster, band, [16, 16, 1], 1024, (block) => {
    blocks.push(Array.from(block, (value) => anscombe((value - offset) / gain, (readSigma / gain) ** 2)));
  });
  // Where no photon falls there is no noise to stabilise, and those blocks would pass for the quietest.
  const lit = blocks.filter((block) => block.filter((value) => value < anscombe(1, 0)).length < block.length / 4);
  const samples = (lit.length >= LEAST_LIT ? lit : blocks).flat();
  const { scales } = yield* measureNoise({
    data: Float32Array.from(samples),
    width: 16,
    height: samples.length / 16,
    channels: 1,
  });
  if (!scales) return { gain, offset, readSigma };
  // The line was fitted to the finest detail, which holds only part of such noise.
  const total = totalSigma(scales[0]);
  return {
    gain: gain * total ** 2,
    offset,
    readSigma: readSigma * total,
    spectrum: scales[0].map((level) => level / total),
  };
}

/** `noise` with each band's photon noise added, from its fit. */
export function* withPhotons(raster: Raster, noise: NoiseModel, fits: readonly PhotonFit[]): Work<NoiseModel> {
  const photons: PhotonNoise[] = [];
  for (const [band, { gain, offset, readSigma }] of fits.entries())
    photons.push(noise.scales ? yield* withSpectrum(raster, band, fits[band]) : { gain, offset, readSigma });
  return { ...noise, sigma: fits.map(({ sigma }, band) => (noise.scales ? noise.sigma[band] : sigma)), photons };
}

/** The usual estimate, with photon noise besides where every noisy band plainly has it. */
export function* measureAllNoise(raster: Raster): Work<NoiseModel> {
  const noise = yield* measureNoise(raster);
  // A colour camera's tone curve and processing have bent the line, and its own model serves better.
  if (noise.scales?.length === 3 || noise.octaves) return noise;
  const fits: PhotonFit[] = [];
  for (const [band, sigma] of noise.sigma.entries()) {
    const fit = fitPhotons(raster, band);
    // Sparse counts repeat themselves as print does, so the usual estimate finds no noise in them.
    if (fit.sigma > 0 && !(fit.evident && (fit.white || sigma > 0))) return noise;
    fits.push(fit);
    yield 0;
  }
  return fits.some(({ sigma }) => sigma > 0) ? yield* withPhotons(raster, noise, fits) : noise;
}

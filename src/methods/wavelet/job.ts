// Everything about one wavelet job that both backends share.
import { rootMeanSquare } from '../../math/statistics.js';
import { OCTAVES } from '../../noise/model.js';
import { approximationLevel, detailLevel } from '../../noise/octaves.js';
import { createBasis, type Basis } from '../../raster/colour.js';
import { perAxis, volumeOf, type Size, type Tile } from '../../raster/raster.js';
import { filterBank, noiseGains } from '../../wavelets/filters.js';
import type { Transform } from '../../wavelets/pass.js';
import { schedule, type Schedule, type Subband } from '../../wavelets/schedule.js';
import type { Problem } from '../method.js';
import { LEAST_SCALE } from './fit-priors.js';
import { settleShrinkage, type Shrinkage, type WaveletOptions } from './options.js';

/** One subband of one band. The GPU gets these as a table; the index is subband × bands + band. */
export interface SubbandFacts {
  /** Its coefficients in the whole of the data. */
  readonly count: number;
  /** Its noise, or 0 if that is to be measured. */
  readonly sigma: number;
  /** The index of the finer subband that bounds its noise, or −1. */
  readonly finer: number;
  /** 1 if it takes that subband's noise without a measurement of its own. */
  readonly shares: number;
}

/** The coefficients of a tile that count towards a histogram. */
export interface Lattice {
  readonly first: Size;
  readonly count: Size;
  readonly stride: number;
}

/** A histogram takes about this many coefficients at most: enough to fit to, at a cost that stops growing. */
const MOST_TALLIED = 2 ** 18;
const TRUSTED_LEVELS = 3;

export class WaveletJob {
  readonly transform: Transform;
  readonly axesByLevel: number[][];
  readonly shrinkage: Shrinkage;
  /** To bands with unit noise, unless that has a spectrum, and back. */
  readonly basis: Basis;
  readonly bands: number;
  readonly strength: number;
  /** How much the noise may grow from one level to the next. */
  readonly growth: number;
  /** What the filters of each subband make of unit noise. */
  readonly gains: number[];
  readonly facts: SubbandFacts[];
  private readonly whole: readonly Subband[];

  constructor(options: WaveletOptions, { size, sigma, scales, noise, strength, greyAsRgb }: Problem) {
    const dimensions = size.filter((length) => length > 1).length;
    const {
      wavelet = dimensions === 1 ? 'sym4' : 'bior1.3',
      boundary = 'reflect',
      stationary = true,
      levelNoise = 'off',
    } = options;
    const bank = filterBank(wavelet);
    const forSignal = Math.min(Math.max(Math.floor(Math.log2(volumeOf(size) / (bank.decLo.length - 1))), 1), 10);
    const levels = options.levels ?? (dimensions === 1 ? forSignal : dimensions === 2 ? 4 : 3);
    this.transform = { bank, stationary, boundary: boundary === 'periodic' ? 'periodization' : boundary };
    this.axesByLevel = Array.from({ length: levels }, (_, at) =>
      [2, 1, 0].filter((axis) => size[axis] >= 2 ** (at + 1)),
    ).filter((axes) => axes.length > 0);
    this.shrinkage = settleShrinkage(options);
    this.bands = sigma.length;
    this.strength = strength;
    this.growth = levelNoise === 'bounded' ? Math.SQRT2 : 1;

    const opponent = (options.opponent ?? true) && !greyAsRgb && sigma.every((value) => value > 0);
    // A spectrum of three bands is of luma and chroma. Red, green and blue each get their mean power.
    const spectrum =
      sigma.length !== 3 || opponent
        ? scales
        : scales &&
          sigma.map(() => [0, 1, 2, 3].map((octave) => rootMeanSquare(scales.map((levels) => levels[octave]))));
    this.basis = createBasis(
      sigma.map((value) => value && (spectrum ? 1 : 1 / Math.max(value, 1e-6))),
      opponent ? 1 : undefined,
    );

    this.whole = this.schedule('inspect', size).details;
    const along = noiseGains(bank, this.axesByLevel.length);
    this.gains = this.whole.map(({ level, key }) =>
      [0, 1, 2].reduce((gain, axis) => {
        const letter = key[this.axesByLevel[level - 1].indexOf(axis)] === 'd' ? 'd' : 'a';
        return gain * (along[this.levelsAlong(axis, level) - 1]?.[letter] ?? 1);
      }, 1),
    );
    this.facts = this.whole.flatMap(({ level, key, layout }) => {
      const guarded = level > TRUSTED_LEVELS && (levelNoise === 'bounded' || levelNoise === 'shared');
      const finer = guarded ? this.whole.findIndex((other) => other.level === level - 1 && other.key === key) : -1;
      const relative = noise.octaves?.map((axes) => this.relativeNoise(axes, level, key));
      const coloured = (band: number): number =>
        !relative ? 1 : opponent && sigma.length === 3 ? rootMeanSquare(relative) : relative[band];
      return sigma.map((_, band) => ({
        count: volumeOf(layout.size),
        sigma:
          levelNoise === 'off'
            ? Math.max(spectrum?.[band][Math.min(level, OCTAVES) - 1] ?? coloured(band), LEAST_SCALE)
            : 0,
        finer: finer < 0 ? -1 : finer * this.bands + band,
        shares: Number(finer >= 0 && levelNoise === 'shared'),
      }));
    });
  }

  /** A subband's noise over the samples', from a spectrum along each axis. */
  private relativeNoise(axes: readonly number[][], level: number, key: string): number {
    return axes.reduce((product, levels, axis) => {
      const isDetail = key[this.axesByLevel[level - 1].indexOf(axis)] === 'd';
      return product * (isDetail ? detailLevel : approximationLevel)(levels, this.levelsAlong(axis, level));
    }, 1);
  }

  /** How many of the levels up to `level` transform an axis. */
  levelsAlong(axis: number, level = Infinity): number {
    return this.axesByLevel.slice(0, level).filter((axes) => axes.includes(axis)).length;
  }

  schedule(purpose: 'inspect' | 'edit', size: Size): Schedule {
    return schedule(purpose, this.transform, { size, planes: this.bands, channels: 1 }, this.axesByLevel);
  }

  /** The coefficients centred in a tile's core, thinned on a lattice that is fixed to the whole of the data. */
  lattice(index: number, { window, core }: Tile): Lattice {
    const { bank, boundary, stationary } = this.transform;
    const { level, layout } = this.whole[index];
    const thinning = (volumeOf(layout.size) / MOST_TALLIED) ** (1 / layout.size.filter((length) => length > 32).length);
    // Odd, so that it cannot lock on to the 8-pixel blocks of a JPEG.
    const stride = thinning > 1 && thinning < Infinity ? Math.round(thinning) | 1 : 1;
    const ranges = [0, 1, 2].map((axis) => {
      const period = 2 ** this.levelsAlong(axis, level);
      const step = stationary ? 1 : period;
      const delay = boundary === 'periodization' ? 0 : ((bank.decLo.length - (stationary ? 1 : 3)) * (period - 1)) / 2;
      const [from, to] = [0, core.size[axis]].map((end) =>
        Math.max(Math.ceil((core.corner[axis] + end + delay) / step), 0),
      );
      const first = stride * Math.ceil(from / stride);
      const count = Math.max(Math.ceil((Math.min(to, layout.size[axis]) - first) / stride), 0);
      return [first - window.corner[axis] / step, count];
    });
    return { first: perAxis((axis) => ranges[axis][0]), count: perAxis((axis) => ranges[axis][1]), stride };
  }
}

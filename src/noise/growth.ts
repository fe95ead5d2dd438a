// How noise grows with the signal. Its variance is constant, or rises along a line as that of photons does, or with the
// square as that of speckle and of a path tracer does. Each is fitted, and a richer law is taken if it fits far better.
import { leastSquares } from '../math/least-squares.js';
import { mean, median, quantile, sum } from '../math/statistics.js';
import type { Raster } from '../raster/raster.js';
import { LEAST_PROPORTIONAL, type PhotonNoise } from './model.js';
import { groupBlocks, readBlocks, type Group } from './readings.js';

/** A richer law must leave at most this share of the simpler one's misfit. */
const IMPROVEMENT = 0.6;
/** Misfits are mean logarithms of ratios of variances. A law may be rougher if the noise is white, and so is not texture. */
const MOST_MISFIT = { white: 0.45, coloured: 0.25 };
const GOOD_FIT = 0.15;
const LEAST_GROWTH = 2;
/** Errors count relative to a group's variance plus this share of the typical one, or a black group would rule the fit. */
const QUIETEST = 0.05;
/** How far white noise's low frequencies may be from its high ones. Print and paint have far more, and dither far less. */
const WHITENESS = [0.6, 1.6];

export interface Growth {
  /** The law that fits best of those that grow. */
  readonly photons: PhotonNoise;
  /** The deviation at the mean brightness. */
  readonly sigma: number;
  /** The factor on the variance from the darkest part to the brightest; 1 if a constant fits about as well. */
  readonly factor: number;
  /** Whether the quietest blocks have as much at low frequencies as at high ones. */
  readonly white: boolean;
}

/** The variance at a brightness, both in the units of a `Group`. */
type Law = (level: number) => number;

function misfitOf(law: Law, groups: Group[], floor: number): number {
  const error = ({ mean: level, high }: Group): number =>
    Math.min(Math.abs(Math.log((Math.max(law(level), 0) + floor) / (high + floor))), 1);
  return sum(groups.map((group) => group.trust * error(group))) / sum(groups.map(({ trust }) => trust));
}

/** Least squares of relative errors, in which groups far from `start`, and then from each fit, lose their say. */
function refine(terms: Law[], groups: Group[], floor: number, start?: Law): number[] {
  let factors: number[] = [];
  for (let round = 0, law = start; round < 8; round++, law = lawOf(terms, factors)) {
    const weights = groups.map(({ mean: level, high, count, trust }) => {
      const error = law ? (law(level) - high) / (high + floor) : 0;
      return (Math.sqrt(trust) * Math.min(count, 100) ** 0.25) / (high + floor) / Math.hypot(1, error / 0.1);
    });
    const columns = terms.map((term) => groups.map((group, at) => weights[at] * term(group.mean)));
    const norms = columns.map((column) => Math.hypot(...column) || 1);
    factors = leastSquares(
      groups.map((_, at) => columns.map((column, term) => column[at] / norms[term])),
      groups.map(({ high }, at) => weights[at] * high),
    ).map((factor, term) => factor / norms[term]);
  }
  return factors;
}

/** The factors on `terms`. One bright, quiet group, such as a lamp, would drag down a fit that did not start from a median. */
function fitTerms(terms: Law[], groups: Group[], floor: number): number[] {
  const steepest = terms.at(-1)!;
  const scale = median(groups.map((group) => group.high / steepest(group.mean)));
  const [plain, robust] = [undefined, (level: number) => scale * steepest(level)].map((start) =>
    refine(terms, groups, floor, start),
  );
  const misfit = (factors: number[]): number => misfitOf(lawOf(terms, factors), groups, floor);
  return misfit(robust) < misfit(plain) ? robust : plain;
}

function lawOf(terms: Law[], factors: number[]): Law {
  return (level) => terms.reduce((total, term, at) => total + factors[at] * term(level), 0);
}

/** Constant noise, and what it looks like near zero in a magnitude image and in one that is clipped there. */
function constantLaws(groups: Group[], zero: number): Law[] {
  const [typical, lit] = [groups, groups.slice(groups.length >> 1)].map((some) => median(some.map(({ high }) => high)));
  const folded: Law = (level) => lit * (1 - 0.57 * Math.min((1.57 * lit) / (level - zero) ** 2, 1));
  const clipped: Law = (level) => lit * (1 - Math.exp(-1.2 * ((level - zero) ** 2 / lit) ** 0.6));
  return zero < 0 ? [() => typical, folded, clipped] : [() => typical];
}

/** The variance as a + b y + c y², where y is the level above `origin` and no factor is negative. */
function fitQuadratic(groups: Group[], origin: number, floor: number): { factors: number[]; law: Law } {
  const powers = [0, 1, 2].map((power) => (level: number) => Math.max(level - origin, 0) ** power);
  const fits = [[2], [0, 2], [1, 2], [0, 1, 2]].map((used) => {
    const terms = used.map((power) => powers[power]);
    const fitted = fitTerms(terms, groups, floor);
    const factors = powers.map((_, power) => Math.max(fitted[used.indexOf(power)] ?? 0, 0));
    return { factors, law: lawOf(powers, factors) };
  });
  return fits.sort((a, b) => misfitOf(a.law, groups, floor) - misfitOf(b.law, groups, floor))[0];
}

/** The bands are taken to share one law. Only if they are `counts` is a sample below the black level taken as impossible. */
export function fitGrowth(raster: Raster, bands: readonly number[], counts = true): Growth {
  const { blocks, darkest, span } = readBlocks(raster, bands, counts);
  const groups = groupBlocks(blocks);
  if (groups.length === 0) return { photons: { gain: 1, offset: 0, readSigma: 0 }, sigma: 0, factor: 1, white: false };
  const [first, last] = [groups[0], groups.at(-1)!];
  const typical = median(groups.map(({ high }) => high));
  const floor = QUIETEST * typical;
  const misfit = (law: Law): number => misfitOf(law, groups, floor);
  const zero = -darkest / span;

  const fitted = groups.length > 2 ? fitTerms([() => 1, (level) => level], groups, floor) : [0, 0];
  // With no rise to be seen the noise is as good as Gaussian, which is the limit of a small gain.
  const [intercept, slope] = fitted[1] > 1e-3 * typical ? fitted : [typical, 1e-3 * typical];
  let law: Law = (level) => Math.max(intercept + slope * level, 0);
  // One picture shows only where the variance would vanish. If that is at zero or above the darkest part, there is no
  // read noise. Otherwise the offset is taken as the darkest part, which it cannot exceed.
  const vanishing = darkest - (span * intercept) / slope;
  const gain = slope * span;
  const dark = darkest + span * first.mean;
  const offset = Math.abs(vanishing) < 0.1 * Math.max(dark, gain) ? 0 : Math.max(vanishing, dark);
  let photons: PhotonNoise = {
    gain,
    offset,
    readSigma: offset === 0 ? 0 : Math.sqrt(gain) * Math.sqrt(offset - vanishing),
  };

  // The signal starts from the data's zero, or from a black level.
  const rises = groups.length > 4 && last.high > LEAST_GROWTH * first.high;
  for (const origin of rises && (!counts || misfit(law) > GOOD_FIT) ? [zero, 0].filter((level) => level <= 0) : []) {
    const quadratic = fitQuadratic(groups, origin, floor / 100);
    const [constant, linear, square] = quadratic.factors;
    if (linear + square === 0) continue;
    const isBetter = misfit(law) > GOOD_FIT && misfit(quadratic.law) < IMPROVEMENT * misfit(law);
    const mustReplace = !counts && photons.proportional === undefined;
    if (!mustReplace && (!isBetter || square < LEAST_PROPORTIONAL ** 2)) continue;
    law = quadratic.law;
    photons = {
      // Below the darkest group the transform must flatten, or black would go to minus infinity.
      gain: span * Math.max(linear, 0.1 * square * Math.max(first.mean - origin, Math.sqrt(first.high))),
      offset: origin === 0 ? darkest : 0,
      readSigma: span * Math.sqrt(constant),
      proportional: Math.sqrt(square),
    };
  }

  const factor = Math.min(last.high / first.high, law(last.mean) / law(first.mean));
  // Texture adds low frequencies, so the shadows and the plainest groups tell.
  const tints = groups.map(({ low, high }) => low / high);
  const whiteness = [median(tints.slice(0, Math.ceil(tints.length / 3))), quantile(tints, 0.25)];
  const white = whiteness.some((tint) => tint > WHITENESS[0] && tint < WHITENESS[1]);
  const rivals = constantLaws(groups, zero).map((each) => IMPROVEMENT * misfit(each));
  const toBeat = Math.min(MOST_MISFIT[white ? 'white' : 'coloured'], ...rivals);
  return {
    photons,
    sigma: span * Math.sqrt(law(mean(blocks.map((block) => block.mean))) || typical),
    factor: groups.length > 4 && factor > LEAST_GROWTH && misfit(law) < toBeat ? factor : 1,
    white,
  };
}

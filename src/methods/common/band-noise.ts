// Puts a problem's noise into the terms that filters of patches work in.
import { interpolate, lookUp } from '../../math/interpolate.js';
import { OCTAVES } from '../../noise/model.js';
import { PATCH } from '../../patches/matching.js';
import { createBasis, type Basis } from '../../raster/colour.js';
import type { Problem } from '../method.js';

export const KNOTS = 8;
export const LEAST_SIGMA = 1e-3;
/**
 * A camera's own noise reduction and its JPEG coder leave fine noise as sparse specks, which are larger than their mean
 * power suggests. So each octave of luma gets this share of its second on top. It and the next are fitted to training pairs.
 */
const SPECKS = 0.4;
/** Overlapping patches share correlated noise, so a group gathers more of it than one patch's spectrum suggests. */
const OVERLAP = 1.1;
/** The white noise that acts like correlated noise, as a factor on its two middle octaves. Fitted to training images. */
const CORRELATED = 1.9;

export interface GainCurve {
  /** A factor on all the noise, at KNOTS even steps of the first band's value. */
  readonly gains: readonly number[];
  /** That value at the first knot, and knots per unit of it. */
  readonly curve: readonly [number, number];
}

export interface PatchNoise extends GainCurve {
  /** For each band, the deviation of each of a patch's 64 coefficients. */
  readonly sigmas: readonly (readonly number[])[];
}

export interface BandNoise extends GainCurve {
  readonly basis: Basis;
  /** For each mapped band, the noise in each octave, finest first. */
  readonly scales: readonly (readonly number[])[];
  readonly correlated: boolean;
  /** Whether the mapped bands are luma and two of chroma. */
  readonly opponent: boolean;
}

export function gainAt({ gains, curve }: GainCurve, brightness: number): number {
  return lookUp(gains, (brightness - curve[0]) * curve[1]);
}

/** Each mapped band is divided by its entry of `units`, which must be equal in colour. */
export function bandNoise({ sigma, scales, curve, greyAsRgb }: Problem, units = sigma.map(() => 1)): BandNoise {
  const opponent = sigma.length === 3 && (scales !== undefined || sigma.every((value) => value > 0));
  const gains = sigma.map((value, band) => 1 / units[band] / (scales ? 1 : Math.max(value, LEAST_SIGMA)));
  const basis = createBasis(gains, opponent ? 1 : undefined);
  // Copies of one band put all their noise into luma.
  const white = sigma.map((_, band) => Array(OCTAVES).fill(greyAsRgb && band === 0 ? Math.sqrt(3) : 1));
  const flat = {
    basis,
    scales: (scales ?? white).map((levels, band) => levels.map((level: number) => level / units[band])),
    correlated: scales !== undefined,
    opponent,
    gains: Array(KNOTS).fill(1),
    curve: [0, 0] as const,
  };
  if (!curve?.length) return flat;
  const [darkest, span] = [curve[0][0], curve.at(-1)![0] - curve[0][0] || 1];
  const perBrightness = sigma.length === 3 ? basis.forward[0] + basis.forward[1] + basis.forward[2] : basis.forward[0];
  return {
    ...flat,
    gains: flat.gains.map((_, knot) =>
      Math.max(interpolate(curve, darkest + (span * knot) / (KNOTS - 1)), LEAST_SIGMA),
    ),
    curve: [darkest * perBrightness, (KNOTS - 1) / (span * perBrightness)],
  };
}

/** For filters that know only white noise. */
export function whiteSigmas({ sigma, scales }: Problem): readonly number[] {
  return sigma.map((value, band) => {
    const levels = scales?.[sigma.length === 3 ? 0 : band];
    return levels ? CORRELATED * Math.sqrt(levels[1] * levels[2]) : value;
  });
}

/** The noise to remove from each octave of each band. */
function octaveLevels({ scales, correlated, opponent }: BandNoise): (readonly number[])[] {
  return scales.map((measured, band) => {
    const specks = opponent && band > 0 ? 0 : SPECKS * measured[1];
    return correlated ? measured.map((each) => OVERLAP * Math.hypot(each, specks)) : measured;
  });
}

/** Of a patch's DCT coefficient, where 1 is the finest along an axis. Its mean gathers up to about half a cycle across it. */
export function frequencyOf(coefficient: number): number {
  return Math.hypot(coefficient % PATCH, Math.floor(coefficient / PATCH), 0.7) / PATCH;
}

/**
 * The noise in each DCT coefficient of a patch, times `factor`, once the image has been halved `halvings` times.
 * It is interpolated between the octaves' levels at their middle frequencies.
 */
export function coefficientNoise(noise: BandNoise, factor: number, halvings: number): PatchNoise {
  const sigmas = octaveLevels(noise).map((levels) => {
    const points = levels.map((level, octave) => {
      return [octave + 0.4 - halvings, Math.log(Math.max((factor * level) / 2 ** halvings, LEAST_SIGMA))];
    });
    return Array.from({ length: PATCH * PATCH }, (_, at) => Math.exp(interpolate(points, -Math.log2(frequencyOf(at)))));
  });
  return { ...noise, sigmas };
}

// Puts a problem's noise into the terms that BM3D's stages work in.
import { OCTAVES } from '../../noise/model.js';
import { PATCH } from '../../patches/matching.js';
import { createBasis, type Basis } from '../../raster/colour.js';
import type { Problem } from '../method.js';
import { KNOTS, type StageNoise } from './stage.js';

const LEAST_SIGMA = 1e-3;
/**
 * A camera's own noise reduction and its JPEG coder clear the finest luma from quiet blocks, which is where noise is
 * measured, and leave it as sparse specks elsewhere. This factor reaches those. Fitted to training images.
 */
const SPECKS = 2.2;

export interface BandNoise {
  readonly basis: Basis;
  /** For each mapped band, the noise in each octave, finest first. */
  readonly scales: readonly (readonly number[])[];
  readonly gains: StageNoise['gains'];
  readonly curve: StageNoise['curve'];
}

/** Interpolates linearly between points that are sorted by x, and is level beyond them. */
function interpolate(points: readonly (readonly number[])[], x: number): number {
  const above = points.findIndex(([at]) => at > x);
  if (above <= 0) return points.at(above)![1];
  const [[x0, y0], [x1, y1]] = [points[above - 1], points[above]];
  return y0 + ((y1 - y0) * (x - x0)) / (x1 - x0);
}

export function bandNoise({ sigma, scales, curve, greyAsRgb }: Problem): BandNoise {
  const opponent = sigma.length === 3 && sigma.every((value) => value > 0);
  const gains = sigma.map((value) => (scales ? 1 : 1 / Math.max(value, LEAST_SIGMA)));
  const basis = createBasis(gains, opponent || scales ? 1 : undefined);
  // Copies of one band put all their noise into luma.
  const white = sigma.map((_, band) => Array(OCTAVES).fill(greyAsRgb && band === 0 ? Math.sqrt(3) : 1));
  const specked = scales?.map(([fine, ...rest], band) => [band > 0 && scales.length === 3 ? fine : SPECKS * fine, ...rest]);
  const flat = { basis, scales: specked ?? white, gains: Array(KNOTS).fill(1), curve: [0, 0] as const };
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

/**
 * The noise in each DCT coefficient of a patch, times `factor`, once the image has been halved `halvings` times.
 * It is interpolated between the octaves' levels at their middle frequencies.
 */
export function coefficientNoise(noise: BandNoise, factor: number, halvings: number): StageNoise {
  const sigmas = noise.scales.map((levels) => {
    const points = levels.map((level, octave) => [octave + 0.4 - halvings, Math.log(Math.max((factor * level) / 2 ** halvings, LEAST_SIGMA))]);
    return Array.from({ length: PATCH * PATCH }, (_, at) => {
      // A patch's mean gathers frequencies up to about that of half a cycle across it.
      const frequency = Math.hypot(at % PATCH, Math.floor(at / PATCH), 0.7) / PATCH;
      return Math.exp(interpolate(points, -Math.log2(frequency)));
    });
  });
  return { ...noise, sigmas };
}

// The problem that both forms solve, by ADMM in its Douglas-Rachford form. The unknowns t are the picture x and, for
// TGV², a vector field w. The constraint's rows M t are x, its blur, and the regulariser's differences. Each row keeps s,
// the argument of its proximal map, and q, the reflection of s through that map. An iteration solves for the t whose
// M t is nearest to q, in the Fourier domain, and moves s by M t less the mean of s and q.
import { createFft } from '../../math/fft.js';
import type { Raster } from '../../raster/raster.js';
import { modulo } from '../../wavelets/boundary.js';
import type { Finish } from './finish.js';
import type { Criterion } from './rules.js';

export const REGULARISERS = ['tv', 'tv2', 'tgv2'] as const;
/** The rows of M for each. The Hessian's two mixed derivatives are one row, times √2. */
export const ROWS = [4, 5, 7];
/** Over-relaxation, which nearly halves the iterations. */
export const RELAXATION = 1.8;
/** The most that `keepMean` changes a result by, in case the background is wrong. */
export const MOST_GAIN = 2;

/** One channel's problem, in counts. */
export interface Channel {
  /** The penalty γ. */
  readonly penalty: number;
  /** The first μ to try, which falls by `ratio` at each step; or the only one, if there is no criterion. */
  readonly mu: number;
  readonly criterion?: Criterion;
  readonly finish?: Finish;
}

export interface Model {
  /** An index into `REGULARISERS`. */
  readonly order: number;
  /** The weights of the first and second group of differences. */
  readonly weights: readonly [number, number];
  readonly background: number;
  /** The blur's Fourier transform. */
  readonly transfer?: Float64Array;
  readonly channels: readonly Channel[];
  readonly search: { readonly steps: number; readonly ratio: number; readonly iterations: number };
  readonly iterations: number;
  readonly keepMean: boolean;
  /** The counts in a working unit, and the factor on the μ that a rule chooses. */
  readonly unit: number;
  readonly easing: number;
  report(channel: number, mu: number, atEdge: boolean): void;
}

/** The kernel is centred on its middle sample, scaled to sum to 1, and wraps round. */
export function transferOf({ data, width, height }: Raster, across: number, down: number): Float64Array {
  const plane = new Float64Array(2 * across * down);
  const total = Float64Array.from(data).reduce((a, b) => a + b);
  data.forEach((value, at) => {
    const [x, y] = [(at % width) - (width >> 1), Math.floor(at / width) - (height >> 1)];
    plane[2 * (modulo(y, down) * across + modulo(x, across))] += value / total;
  });
  return createFft(across, down)(plane);
}

/** The transform of a forward difference at each frequency across, and then down. */
export function differenceSpectra(width: number, height: number): number[] {
  return [width, height].flatMap((length) =>
    Array.from({ length: 2 * length }, (_, at) => {
      const angle = (2 * Math.PI * (at >> 1)) / length;
      return at % 2 ? Math.sin(angle) : -2 * Math.sin(angle / 2) ** 2;
    }),
  );
}

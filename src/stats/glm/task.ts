// What either model is asked to do.
import type { GpuRun } from '../../engine/execution.js';
import type { WhereOptions } from '../../engine/where.js';
import { DenoiseError } from '../../errors.js';
import type { Raster, Size } from '../../raster/raster.js';
import type { FilterBank, Wavelet } from '../../wavelets/filters.js';
import type { Numbers } from '../input.js';
import type { Design, Fitted, Residuals } from './least-squares.js';

/** Options for `spatialGlm`. */
export interface SpatialGlmOptions extends WhereOptions {
  /** Weighted sums of the effects to test, each with a weight for every regressor. @default each regressor alone */
  contrasts?: readonly Numbers[];
  /** The size that a contrast must exceed, in its own units. @default 0 */
  threshold?: number;
  /** Of a scan's size. Pixels where it is 0 or NaN are left out. */
  mask?: Raster;
  /**
   * `'correlated'` measures the noise's correlation in time and space, and allows for both. `'white'` is the paper's
   * model, which takes a scanner's noise for activation. @default 'correlated', unless `priors` is given
   */
  noise?: 'correlated' | 'white';
  /** An orthogonal wavelet. @default 'sym4' */
  wavelet?: Wavelet;
  /** From 1 to 10. A short axis takes fewer. @default 2, or 3 for white noise */
  levels?: number;
  /** From 1 to 200. @default 8 */
  iterations?: number;
  /** Fixes how closely a map follows its wavelet part, as a precision in the effects' units. 0 is least squares. @default fitted */
  alpha?: number;
  /** For white noise. The paper's priors give noise less precision than signal, which looks reversed. @default 'swapped' */
  priors?: 'swapped' | 'printed';
}

/** @internal */
export interface Task {
  readonly fitted: Fitted & Residuals;
  readonly design: Design;
  readonly size: Size;
  readonly bank: FilterBank;
  readonly contrasts: readonly Float64Array[];
  readonly options: SpatialGlmOptions;
  readonly run: GpuRun | undefined;
  readonly checkpoint: (done: number) => void;
}

/** @internal */
export function refuseGpu(reason: string): never {
  throw new DenoiseError('unsupported', `spatialGlm: ${reason}. Leave backend out.`);
}

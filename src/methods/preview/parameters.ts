// The preview filter's constants, fitted to BSDS500 training photographs at σ from 10 to 25.

export const LEVELS = 3;

/** What one level of the pyramid is shrunk with. shrink.wgsl takes the same names. */
export interface LevelParameters {
  /** In deviations, for luma and for chroma. */
  readonly thresholds: readonly [number, number];
  /** The factor on the thresholds of the three lowest harmonics, which the coarser level has already cleaned. */
  readonly low: number;
  /** How much of the coarser level's change those take. A block's mean takes all of it. */
  readonly blend: number;
  /** How far a block's mean energy speaks for each of its coefficients. */
  readonly context: number;
  /** The window's value at a block's edge; 1 less this in its middle. */
  readonly edge: number;
}

export function levelParameters(level: number): LevelParameters {
  const luma = 3.12 * 0.625 ** level;
  return { thresholds: [luma, 1.8 * luma], low: level < LEVELS - 1 ? 0.6 : 1, blend: 0.56, context: 0.24, edge: 0.37 };
}

/** The noise in the low and the high harmonics of a block, by level and band. */
export type LevelNoise = readonly (readonly (readonly [number, number])[])[];

/** Whether a block's coefficient is among the four lowest. */
export const isLow = (k: number): boolean => (k & 0b1010) === 0;

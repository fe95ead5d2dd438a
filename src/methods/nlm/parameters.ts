/** Every number that shapes non-local means. `h` and `offset` are per band, in units of σ and σ². */
export interface NlmParameters {
  patchRadius: number;
  searchRadius: number;
  /** Of the Gaussian patch window, in pixels; Infinity for the flat one. */
  kernelSigma: number;
  h: number;
  offset: number;
  /** The pixel's weight against itself. */
  centre: number;
  falloff: number;
  /** The share of a patch distance that each chroma band has beside luma's 1. Absent: no opponent colour. */
  chromaWeight?: number;
  /** The noise variance that the polish assumes at a total weight of 1, in luma and in chroma. Absent: no polish. */
  residual?: readonly [number, number];
}

/** The choices that a caller may fix; a preset settles the rest around them. */
export interface NlmShape {
  patchRadius?: number;
  searchRadius?: number;
  kernel?: 'flat' | 'gaussian';
  kernelSigma?: number;
}

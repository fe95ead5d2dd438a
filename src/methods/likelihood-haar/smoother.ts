// Every position starts a block, whose corners are the blocks of the level before. Each way of colouring the corners
// half and half by their axes is a Haar detail, and so is tested as the paper tests the halves of a signal's block.
import type { Size } from '../../raster/raster.js';
import type { LikelihoodOptions } from '../../wavelets/likelihood.js';

export interface Level {
  /** From one corner to the next. */
  readonly step: number;
  readonly axes: readonly number[];
  /** The squared threshold, over the samples in a block. */
  readonly limit: number;
}

export interface Smoother extends LikelihoodOptions {
  readonly stationary: boolean;
  readonly nonNegative: boolean;
  readonly levels: readonly Level[];
  /** The data is mirrored out by this much, and wraps round beyond. */
  readonly margin: Size;
  /** The data's units in a working unit. */
  readonly unit: number;
}

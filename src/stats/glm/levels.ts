// What both models ask of the wavelet transform.
import { perAxis, type Size } from '../../raster/raster.js';
import type { FilterBank } from '../../wavelets/filters.js';

/** How often each axis is halved. None takes more levels than leave it two samples. */
export const depthsOf = (size: Size, levels: number): Size =>
  perAxis((axis) => Math.max(Math.min(levels, Math.floor(Math.log2(size[axis] / 2))), 0));

/** The axes that each level halves. */
export const axesOf = (depths: Size): number[][] =>
  Array.from({ length: Math.max(...depths) }, (_, level) => [2, 1, 0].filter((axis) => level < depths[axis]));

/** Filters that carry variances about as the bank's own carry values. */
export function squared(bank: FilterBank): FilterBank {
  const [decLo, decHi, recLo, recHi] = [bank.decLo, bank.decHi, bank.recLo, bank.recHi].map((filter) =>
    filter.map((tap) => tap * tap),
  );
  return { decLo, decHi, recLo, recHi };
}

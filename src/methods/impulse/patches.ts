// Oriented patches. The paper rotates each one, which smears an impulse over its neighbours. Here each line of the patch
// is shifted by whole pixels instead, so that the columns follow the orientation and every entry is one true pixel.
import type { Shrinkage } from '../../ops/singular/cpu.js';

/** Orientations in half a turn. Three times as many, as in the paper, gain nothing on training images. */
const ANGLES = 12;

export interface Recovery {
  readonly radius: number;
  /** For each angle: 1 if x and y change places, and then how far each line is shifted. */
  readonly shears: readonly (readonly number[])[];
  /** The threshold on the singular values in each iteration. */
  readonly cuts: readonly number[];
  /** The weight of the sparse part. */
  readonly lambda: number;
  /** Whether to leave out patches whose weights are all 1. */
  readonly skipping: boolean;
}

export function shearsOf(radius: number): number[][] {
  return Array.from({ length: ANGLES }, (_, at) => {
    const swapped = at > ANGLES / 4 && at < (3 * ANGLES) / 4;
    const slope = Math.tan((Math.PI * at) / ANGLES) ** (swapped ? -1 : 1);
    return [
      Number(swapped),
      ...Array.from({ length: 2 * radius + 1 }, (_, line) => Math.round((line - radius) * slope)),
    ];
  });
}

/** Patches are centred a radius apart, so that no pixel is more than half of one from a centre. */
export const cellsAlong = (length: number, radius: number): number => Math.round((length - 1) / radius) + 1;

/** A line of the patch is a column of its matrix. */
export function shrinkageOf(radius: number): Shrinkage {
  const side = 2 * radius + 1;
  return { rows: 8 * Math.ceil(side / 8), columns: side, parts: 1, penalty: 'nuclear' };
}

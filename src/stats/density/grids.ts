// One grid of wavelets leaves its own shape in the estimate, and can only double its resolution. Averaging fits on grids
// that are shifted and stretched removes both faults, and keeps the estimate a density.
import type { Sample } from './sample.js';

/** A point u of the unit cube lies at (u + offset) / stretch in the grid's own. */
export interface Grid {
  readonly stretch: number;
  readonly offsets: readonly number[];
}

/** Irrational steps, whose multiples spread evenly. */
const STEPS = [(Math.sqrt(5) - 1) / 2, Math.SQRT2 - 1, Math.sqrt(3) - 1];

/** The first is the unit cube itself, and the stretches span an octave. */
export function gridsOf(count: number, dimensions: number): Grid[] {
  return Array.from({ length: count }, (_, at) => {
    const stretch = 2 ** (at / count);
    return { stretch, offsets: STEPS.slice(0, dimensions).map((step) => ((at * step) % 1) * (stretch - 1)) };
  });
}

export const placeOn = ({ stretch, offsets }: Grid, points: Float64Array): Float64Array =>
  points.map((value, at) => (value + offsets[at % offsets.length]) / stretch);

/** Neighbours stay neighbours, and only the room around each point changes. */
export function sampleOn(grid: Grid, sample: Sample): Sample {
  if (grid.stretch === 1) return sample;
  const factor = grid.stretch ** (-sample.dimensions / 2);
  const [weights, gains] = [sample.weights, sample.gains].map((values) => values.map((value) => factor * value));
  return { ...sample, points: placeOn(grid, sample.points), weights, gains };
}

// The paper gives each pixel its own cluster's convolution, which is the hard assignment. By default it gets a blend of
// all of them, with the shares that interpolate the range kernel between the centres. That takes no more convolutions,
// is the same at a centre, and elsewhere has far less error.
import { invertPositive } from '../../math/cholesky.js';

/** Keeps the interpolation steady where centres are close. */
const RIDGE = 0.01;

export const ASSIGNMENTS = ['blend', 'hard'] as const;
export type Assignment = (typeof ASSIGNMENTS)[number];

export interface Clusters {
  readonly count: number;
  readonly dimensions: number;
  readonly centres: Float32Array;
  /** A pixel's shares are this matrix times its kernel values at the centres, once those are times `spread` and the nearest has `ridge` added. */
  readonly blend: Float64Array;
  readonly spread: number;
  readonly ridge: number;
}

export function describeClusters(centres: Float32Array, dimensions: number, assignment: Assignment): Clusters {
  const count = centres.length / dimensions;
  if (assignment === 'hard') {
    const identity = new Float64Array(count * count).map((_, at) => Number(at % (count + 1) === 0));
    return { count, dimensions, centres, blend: identity, spread: 0, ridge: 1 };
  }
  const kernel = new Float64Array(count * count).map((_, at) => {
    const [i, j] = [Math.floor(at / count), at % count];
    let distance = 0;
    for (let d = 0; d < dimensions; d++) distance += (centres[i * dimensions + d] - centres[j * dimensions + d]) ** 2;
    return Math.exp(-distance) + (i === j ? RIDGE : 0);
  });
  return { count, dimensions, centres, blend: invertPositive(kernel, count), spread: 1, ridge: RIDGE };
}

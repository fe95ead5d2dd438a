import { uniformStream } from '../../src/math/random.js';
import type { Raster } from '../../src/index.js';

/** A Poisson count, as the arrivals of a unit-rate process before `mean`. */
function drawCount(mean: number, uniform: () => number): number {
  let count = 0;
  for (let time = -Math.log(uniform()); time < mean; time -= Math.log(uniform())) count++;
  return count;
}

export function scaled(raster: Raster, change: (value: number, at: number) => number): Raster<Float32Array> {
  return { ...raster, data: new Float32Array(raster.data).map(change) };
}

/** Poisson counts whose means are a raster's samples. */
export function counted(raster: Raster, seed = 1): Raster<Float32Array> {
  const uniform = uniformStream(seed);
  return scaled(raster, (mean) => drawCount(mean, uniform));
}

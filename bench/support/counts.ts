import { uniformStream } from '../../src/math/random.js';
import type { Method, Raster } from '../../src/index.js';
import { noisyPhotograph } from './data.js';
import { onCpu, type SpeedCase } from './suite.js';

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

/** A method on 512 × 512 counts of up to 10, against its own CPU form. */
export function countsCase(method: Method, name = method.name): SpeedCase {
  return {
    name: `${name}, 512×512`,
    backend: 'gpu',
    input: async () => counted(scaled(await noisyPhotograph(512, 512, 1, 0), (value) => value / 25)),
    run: (denoiser, input) => denoiser.run(input, { method }),
    peer: onCpu(method),
  };
}

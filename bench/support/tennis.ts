import { join } from 'node:path';
import { requestDevice } from '../../src/gpu/device.js';
import { Gpu } from '../../src/gpu/gpu.js';
import { addNoise } from '../../src/index.js';
import { mean } from '../../src/math/statistics.js';
import { RasterSequence } from '../../src/video/rasters.js';
import { imagePaths, readFloat, score } from './data.js';

/** The temporal filter's mean PSNR on the tennis frames. With `alone`, each frame starts a stream of its own. */
export async function tennisScore(data: string, sigma: number, { told = false, alone = false } = {}): Promise<number> {
  const gpu = new Gpu(await requestDevice());
  const sequence = new RasterSequence(gpu, { sigma: told ? sigma : undefined, strength: 1 });
  const scores = [];
  for (const [seed, path] of imagePaths(join(data, 'video/tennis-sif')).entries()) {
    const clean = await readFloat(path);
    if (alone) sequence.reset();
    scores.push(Math.min(score(clean, await sequence.next(addNoise(clean, { sigma, seed }))), 60));
  }
  sequence.destroy();
  gpu.device.destroy();
  return mean(scores);
}

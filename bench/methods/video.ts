// The preview filter, and the temporal filter that is built on it.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { Gpu } from '../../src/gpu/gpu.js';
import { addNoise, auto, type Denoiser } from '../../src/index.js';
import { mean } from '../../src/math/statistics.js';
import { recordFrame } from '../../src/video/program.js';
import { RasterSequence } from '../../src/video/rasters.js';
import { imagePaths, meanScore, noisyPhotograph, readFloat, score } from '../support/data.js';
import { PYTHON } from '../support/peers.js';
import { atLeast, photographCase, type Suite } from '../support/suite.js';

const preview = auto({ quality: 'preview' });

const kodakScore = (denoiser: Denoiser, data: string): Promise<number> =>
  meanScore(denoiser, imagePaths(join(data, 'Kodak24')), 15, { method: preview, sigma: 15 });

export const previewSuite: Suite = {
  speed: [
    {
      ...photographCase(preview, 3, 1920, 1080, { name: 'opencv_coloured', options: { patch: 3, search: 13 } }),
      name: 'preview, colour 1920×1080',
    },
  ],
  figures: [
    atLeast('preview, Kodak, σ = 15 given', 32.3, kodakScore),
    atLeast("preview, Kodak: dB above OpenCV's best bilateral filter", 1, async (denoiser, data) => {
      const bilateral = Number(execFileSync(PYTHON, ['bench/bilateral.py', join(data, 'Kodak24'), '15']));
      return (await kodakScore(denoiser, data)) - bilateral;
    }),
  ],
  kernels: [1, 3].map((bands) => ({ method: preview, size: [512, 512, 1], bands })),
};

/** The tennis frames at σ = 20. With `alone`, each frame starts a stream of its own. */
async function tennisScore(
  denoiser: Denoiser,
  data: string,
  sigma: number | undefined,
  alone = false,
): Promise<number> {
  const sequence = new RasterSequence(new Gpu(denoiser.device!), { sigma, strength: 1 });
  const scores = [];
  for (const [seed, path] of imagePaths(join(data, 'video/tennis-sif')).entries()) {
    const clean = await readFloat(path);
    if (alone) sequence.reset();
    scores.push(score(clean, await sequence.next(addNoise(clean, { sigma: 20, seed }))));
  }
  sequence.destroy();
  return mean(scores);
}

const sequences = new WeakMap<Denoiser, RasterSequence>();

export const videoSuite: Suite = {
  speed: [
    {
      name: 'temporal, a frame of 1920×1080',
      backend: 'gpu',
      input: () => noisyPhotograph(1920, 1080, 3, 20),
      async run(denoiser, input) {
        if (!sequences.has(denoiser))
          sequences.set(denoiser, new RasterSequence(new Gpu(denoiser.device!), { strength: 1 }));
        await sequences.get(denoiser)!.next(input);
        return {};
      },
    },
  ],
  figures: [
    atLeast('temporal, tennis, σ = 20 given', 29.5, (denoiser, data) => tennisScore(denoiser, data, 20)),
    atLeast('temporal, tennis, σ = 20 measured', 29.5, (denoiser, data) => tennisScore(denoiser, data, undefined)),
    atLeast(
      'temporal, tennis: dB above frame by frame',
      1.5,
      async (denoiser, data) => (await tennisScore(denoiser, data, 20)) - (await tennisScore(denoiser, data, 20, true)),
    ),
  ],
  kernels: [],
  programs: (target) => [recordFrame(target, 512, 512, { strength: 1 }).program],
};

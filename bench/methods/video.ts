// The preview filter, and the temporal filter.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { createFilter } from '../../src/engine/filter.js';
import { Gpu } from '../../src/gpu/gpu.js';
import { auto, type Denoiser } from '../../src/index.js';
import { recordFrame } from '../../src/video/program.js';
import { RasterSequence } from '../../src/video/rasters.js';
import { loadTemporal } from '../../src/video/settings.js';
import { imagePaths, meanScore, noisyPhotograph, once } from '../support/data.js';
import { PYTHON } from '../support/peers.js';
import { atLeast, photographCase, type Suite } from '../support/suite.js';
import { tennisScore } from '../support/tennis.js';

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
  async compile(gpu) {
    // With no sigma, the filter adds the kernels that follow the noise.
    const filter = await createFilter(gpu, { method: preview, width: 512, height: 512 }, Infinity, new Set());
    filter.destroy();
  },
};

const tennisTold = once((data: string) => tennisScore(data, 20, { told: true }));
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
    atLeast('temporal, tennis, σ = 20 given', 30.5, (_, data) => tennisTold(data)),
    atLeast(
      'temporal, tennis: dB above frame by frame',
      1.5,
      async (_, data) => (await tennisTold(data)) - (await tennisScore(data, 20, { told: true, alone: true })),
    ),
  ],
  kernels: [],
  async programs(target) {
    await loadTemporal();
    return [recordFrame(target, 512, 512, { strength: 1 }).program];
  },
};

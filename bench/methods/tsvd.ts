import { join } from 'node:path';
import { addNoise, bm3d, tsvd, type Raster } from '../../src/index.js';
import { mean } from '../../src/math/statistics.js';
import { cameraScores, readFloat, score } from '../support/data.js';
import { photographCase, type Suite } from '../support/suite.js';

function bandOf(cube: Raster<Float32Array>, band: number): Raster {
  return { ...cube, channels: 1, data: cube.data.filter((_, at) => at % cube.channels === band) };
}

export const tsvdSuite: Suite = {
  speed: [photographCase(tsvd(), 3, 512, 512)],
  figures: [
    {
      name: 'tsvd, CC15, σ = 25 given',
      expected: 37.95,
      slow: true,
      accepted: [37.85, Infinity],
      measure: async (denoiser, data) =>
        mean(await cameraScores(denoiser, data, 'real', { method: tsvd(), sigma: 25 })),
    },
    {
      name: 'tsvd, CAVE cube, σ = 30: dB above bm3d band by band',
      expected: 3,
      accepted: [3, Infinity],
      async measure(denoiser, data) {
        const stored = await readFloat(join(data, 'multispectral/chart_and_stuffed_toy.npy'));
        const clean = { ...stored, data: stored.data.map((value) => value / 257) };
        const noisy = addNoise(clean, { sigma: 30 });
        const together = (await denoiser.run(noisy, { method: tsvd(), sigma: 30 })).image;
        const gains = [];
        for (let band = 0; band < clean.channels; band++) {
          const { image } = await denoiser.run(bandOf(noisy, band), { method: bm3d(), sigma: 30, peak: 255 });
          gains.push(score(bandOf(clean, band), bandOf(together, band)) - score(bandOf(clean, band), image));
        }
        return mean(gains);
      },
    },
  ],
  kernels: [3, 31, 100].map((bands) => ({ method: tsvd(), size: [256, 256, 1], bands })),
};

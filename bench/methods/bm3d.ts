// BM3D, and the default call that is built on it.
import { join } from 'node:path';
import { auto, bm3d } from '../../src/index.js';
import { mean } from '../../src/math/statistics.js';
import { cameraScores, imagePaths, meanScore, setFigure } from '../support/data.js';
import { atLeast, photographCase, type Figure, type Suite } from '../support/suite.js';

function costOfMeasuring(sigma: number): Figure {
  return {
    name: `auto, a third of CBSD68, σ = ${sigma}: dB lost by measuring it`,
    expected: 0,
    accepted: [-Infinity, 0.3],
    async measure(denoiser, data) {
      const paths = imagePaths(join(data, 'CBSD68')).filter((_, at) => at % 3 === 0);
      return (
        (await meanScore(denoiser, paths, sigma, { method: auto(), sigma })) -
        (await meanScore(denoiser, paths, sigma, { method: auto() }))
      );
    },
  };
}

export const bm3dSuite: Suite = {
  speed: [photographCase(bm3d(), 1, 1280, 720, { name: 'opencv_nlm', options: { h: 20, patch: 7, search: 21 } })],
  figures: [
    { ...setFigure(bm3d(), 'Set12', 25, true, 29.9), expected: 29.97 },
    { ...setFigure(bm3d(), 'CBSD68', 25, true, 30.6), expected: 30.71 },
  ],
  kernels: [1, 3].map((bands) => ({ method: bm3d(), size: [512, 512, 1], bands })),
};

export const autoSuite: Suite = {
  speed: [photographCase(auto(), 3, 1920, 1080, { name: 'opencv_coloured', options: {} })],
  figures: [
    atLeast('auto, CC15', 37.9, async (denoiser, data) =>
      mean(await cameraScores(denoiser, data, 'real', { method: auto() })),
    ),
    atLeast("auto, CC15's clean images against themselves, the worst", 42, async (denoiser, data) =>
      Math.min(...(await cameraScores(denoiser, data, 'mean', { method: auto() }))),
    ),
    setFigure(auto(), 'CBSD68', 25, false, 30.4),
    ...[5, 25, 50].map(costOfMeasuring),
  ],
  kernels: [{ method: auto(), size: [512, 512, 1], bands: 3 }],
};

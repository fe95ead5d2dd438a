import { join } from 'node:path';
import { nlm, type NlmOptions } from '../../src/index.js';
import { meanScore, noisyPhotograph, setFigure } from '../support/data.js';
import type { Figure, SpeedCase, Suite } from '../support/suite.js';

const SIGMA = 20;
const kindOf = (channels: number): string => (channels === 1 ? 'grey' : 'colour');

/** Windows are given as diameters here, as OpenCV gives them. */
function against(
  peer: string,
  backend: 'gpu' | 'cpu',
  channels: 1 | 3,
  patch: number,
  search: number,
  kernel: NlmOptions['kernel'] = 'flat',
): SpeedCase {
  const method = nlm({ kernel, patchRadius: patch >> 1, searchRadius: search >> 1 });
  return {
    name: `nlm ${kernel} ${patch}/${search}, ${kindOf(channels)} 1080p`,
    backend,
    input: () => noisyPhotograph(1920, 1080, channels, SIGMA),
    run: (denoiser, input) => denoiser.run(input, { method, sigma: SIGMA }),
    peer: { name: peer, options: { h: SIGMA, patch, search } },
  };
}

function byDefault(megapixels: number, width: number, height: number): SpeedCase {
  return {
    name: `nlm default, colour ${megapixels} MP`,
    backend: 'gpu',
    input: () => noisyPhotograph(width, height, 3, SIGMA),
    run: (denoiser, input) => denoiser.run(input, { method: nlm() }),
  };
}

/** The paper's figures come from one draw of noise; ours are the mean of five. */
function lena(kernel: NlmOptions['kernel'], sigma: number, expected: number, tolerance: number): Figure {
  const options = { method: nlm({ preset: 'froment', kernel }), sigma };
  return {
    name: `Froment, ${kernel}, colour Lena, σ = ${sigma}`,
    expected,
    accepted: [expected - tolerance, expected + tolerance],
    measure: (denoiser, data) =>
      meanScore(denoiser, Array(5).fill(join(data, 'classic/image_Lena512rgb.png')), sigma, options),
  };
}

export const nlmSuite: Suite = {
  speed: [
    against('opencv_nlm', 'gpu', 1, 7, 11),
    against('opencv_nlm', 'gpu', 1, 7, 21),
    against('opencv_nlm', 'gpu', 3, 7, 11),
    against('opencv_nlm', 'gpu', 3, 7, 21),
    against('opencv_nlm', 'gpu', 3, 3, 13),
    against('skimage_nlm', 'cpu', 1, 7, 11),
    against('skimage_nlm', 'cpu', 3, 7, 11),
    against('skimage_nlm', 'cpu', 1, 7, 11, 'gaussian'),
    against('skimage_nlm', 'cpu', 3, 5, 11, 'gaussian'),
    byDefault(3, 2000, 1500),
    byDefault(12, 4000, 3000),
    byDefault(48, 8000, 6000),
  ],
  figures: [
    lena('flat', 20, 31.61, 0.05),
    lena('gaussian', 20, 31.61, 0.05),
    lena('flat', 60, 26.43, 0.1),
    lena('gaussian', 60, 26.43, 0.1),
    setFigure(nlm(), 'Set12', 25, true, 28.8),
    setFigure(nlm(), 'Set12', 25, false, 28.8),
    setFigure(nlm(), 'CBSD68', 25, true, 29.5),
  ],
  kernels: [1, 2, 3, 4, 5].flatMap((bands) =>
    [0, 1, 2, 3, 4, 5, 7, 10].flatMap((patchRadius) =>
      (['flat', 'gaussian'] as const).map((kernel) => ({
        method: nlm({ patchRadius, kernel }),
        size: [512, 512, 1] as const,
        bands,
      })),
    ),
  ),
};

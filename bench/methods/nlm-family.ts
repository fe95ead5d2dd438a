// Fuzzy means, the clustered filter, and non-local means on volumes.
import { join } from 'node:path';
import { addNoise, bilateral, fuzzyNlm, nlm, pcaNlm, psnr, type Denoiser, type Raster } from '../../src/index.js';
import { mean } from '../../src/math/statistics.js';
import { readRaster } from '../../src/node/index.js';
import { scaled } from '../support/counts.js';
import { imagePaths, meanScore, noisyPhotograph, readFloat, setFigure } from '../support/data.js';
import { atLeast, near, photographCase, reported, type Figure, type SpeedCase, type Suite } from '../support/suite.js';

const SQUARE = [512, 512, 1] as const;

export const fuzzySuite: Suite = {
  speed: [photographCase(fuzzyNlm(), 1, 1280, 720)],
  figures: (
    [
      ['cameraman', '01', 20, 29.37],
      ['cameraman', '01', 50, 25.13],
      ['peppers', '03', 20, 30.58],
      ['peppers', '03', 50, 25.83],
    ] as const
  ).map(([name, file, sigma, published]) =>
    near(`fuzzy-nlm, ${name}, σ = ${sigma}`, published, 0.4, (denoiser, data) =>
      meanScore(denoiser, Array(4).fill(join(data, `Set12/${file}.png`)), sigma, { method: fuzzyNlm(), sigma }),
    ),
  ),
  kernels: [1, 3].flatMap((bands) =>
    [1, 2].map((iterations) => ({ method: fuzzyNlm({ iterations }), size: SQUARE, bands })),
  ),
};

const wide = (spatialSigma: number, clusters: number, assignment?: 'hard'): ReturnType<typeof bilateral> =>
  bilateral({ spatialSigma, rangeSigma: 0.2 * 255, clusters, assignment });
const exactResults = new Map<string, Raster>();

/** Per sample. The paper's equation 14 sums over the channels, which is √3 times this. */
async function clusteringError(
  denoiser: Denoiser,
  data: string,
  clusters: number,
  assignment?: 'hard',
): Promise<number> {
  const errors = [];
  for (const path of imagePaths(join(data, 'Kodak24')).filter((_, at) => at % 3 === 0)) {
    const photo = await readFloat(path);
    const filter = async (count: number): Promise<Raster> =>
      (await denoiser.run(photo, { method: wide(10, count, assignment), sigma: 1 })).image;
    if (!exactResults.has(path)) exactResults.set(path, await filter(0));
    errors.push(10 ** (-psnr(exactResults.get(path)!, await filter(clusters), { peak: 1 }) / 20));
  }
  return mean(errors);
}

export const clusteredSuite: Suite = {
  speed: [
    ...[5, 10, 50].map((spatial) => ({
      ...photographCase(
        wide(spatial, 15),
        3,
        768,
        512,
        spatial === 10 ? { name: 'opencv_bilateral', options: { spatial, tonal: 51 } } : undefined,
      ),
      name: `bilateral, σs = ${spatial}, K = 15, 768×512`,
    })),
    photographCase(pcaNlm(), 3, 768, 512),
  ],
  figures: [
    // The paper's picture is not ours, so its figures bound the blend loosely, and the hard assignment not at all.
    ...[
      [3, 7.1],
      [7, 2.28],
      [15, 1.74],
      [31, 1],
    ].flatMap(([clusters, expected]): Figure[] => [
      {
        name: `bilateral, a third of Kodak, K = ${clusters}: RMSE from exact`,
        expected,
        accepted: [expected / 3, 1.25 * expected],
        measure: (denoiser, data) => clusteringError(denoiser, data, clusters),
      },
      reported("The same: with the paper's hard assignment", expected, (denoiser, data) =>
        clusteringError(denoiser, data, clusters, 'hard'),
      ),
    ]),
    setFigure(bilateral(), 'Set12', 25, true, 26),
    setFigure(pcaNlm(), 'Set12', 25, true, 26),
  ],
  kernels: [1, 3, 31].flatMap((bands) =>
    [bilateral(), wide(10, 15), pcaNlm({ clusters: 8 })].map((method) => ({ method, size: SQUARE, bands })),
  ),
};

function volumeCase(side: number, searchRadius: number, peer?: SpeedCase['peer']): SpeedCase {
  return {
    name: `nlm 3/${2 * searchRadius + 1}, volume ${side}³`,
    backend: 'gpu',
    input: async () => ({ ...(await noisyPhotograph(side, side * side, 1, 20)), height: side, depth: side }),
    run: (denoiser, input) => denoiser.run(input, { method: nlm({ patchRadius: 1, searchRadius }), sigma: 20 }),
    peer,
  };
}

/** The MRI's PSNR, with 15% of its mean as noise. */
async function scanScore(denoiser: Denoiser, data: string, method: ReturnType<typeof nlm>): Promise<number> {
  const clean = scaled(await readRaster(join(data, 'nifti/anatomical.nii')), (value) => value);
  const sigma = 0.15 * mean([...clean.data]);
  return psnr(clean, (await denoiser.run(addNoise(clean, { sigma }), { method, sigma })).image);
}

export const volumeSuite: Suite = {
  speed: [volumeCase(128, 3, { name: 'skimage_volume', options: { h: 15, patch: 3, search: 7 } }), volumeCase(512, 1)],
  figures: [
    atLeast(
      'nlm, anatomical MRI: dB above slice by slice',
      0,
      async (denoiser, data) =>
        (await scanScore(denoiser, data, nlm())) - (await scanScore(denoiser, data, nlm({ searchRadius: [5, 5, 0] }))),
    ),
  ],
  kernels: [
    ...[1, 3].map((bands) => ({ method: nlm({ rician: true }), size: [64, 64, 64] as const, bands })),
    {
      method: nlm({ guide: { data: new Uint8Array(64 * 64), width: 64, height: 64, channels: 1 } }),
      size: [64, 64, 1],
      bands: 3,
    },
  ],
};

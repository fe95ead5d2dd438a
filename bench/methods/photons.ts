// The stabilised default, Poisson non-local means and likelihood ratio Haar.
import { join } from 'node:path';
import { auto, bm3d, denoise, likelihoodHaar, nlm, poissonNlm, psnr, stabilized } from '../../src/index.js';
import type { Denoiser, LikelihoodHaarOptions, Method, Raster } from '../../src/index.js';
import { uniformStream } from '../../src/math/random.js';
import { mean } from '../../src/math/statistics.js';
import { readRaster } from '../../src/node/index.js';
import { counted, scaled } from '../support/counts.js';
import { crop, imagePaths, readFloat, score, subsample } from '../support/data.js';
import { narrowBumps, SIGNALS } from '../support/signals.js';
import { atLeast, atMost, countsCase, near, type Figure, type Suite } from '../support/suite.js';

const SQUARE = [512, 512, 1] as const;
const meanOf = ({ data }: Raster): number => mean([...data]);
const peakOf = ({ data }: Raster): number => Float64Array.from(data).reduce((a, b) => Math.max(a, b));

export function meanKept(method: Method): Figure {
  return atMost(`${method.name}, Set12 at one count: worst % change in the mean`, 2, async (denoiser, data) => {
    const changes = [];
    for (const path of imagePaths(join(data, 'Set12')).slice(0, 7)) {
      const clean = await readFloat(path);
      const level = meanOf(clean);
      const counts = counted(scaled(clean, (value) => value / level));
      changes.push(100 * Math.abs(meanOf((await denoiser.run(counts, { method })).image) / meanOf(counts) - 1));
    }
    return Math.max(...changes);
  });
}

export const stabilizedSuite: Suite = {
  speed: [
    countsCase(stabilized(nlm())),
    countsCase(stabilized(bm3d({ searchRadius: 7, groupSize: 8, step: 4 })), 'stabilized bm3d'),
  ],
  figures: [
    atLeast('auto, FMD', 33.3, async (denoiser, data) => {
      const scores = [];
      for (const path of imagePaths(join(data, 'FMD/gt'))) {
        const frame: Raster = await readRaster(path.replace(/gt(.\w+)\.png$/, 'raw$1_1.png'));
        scores.push(score(await readRaster(path), (await denoiser.run(frame, { method: auto() })).image));
      }
      return mean(scores);
    }),
    meanKept(auto()),
    meanKept(stabilized(nlm())),
  ],
  kernels: [{ method: stabilized(nlm(), { gain: 1 }), size: SQUARE, bands: 1 }],
};

async function countScore(denoiser: Denoiser, clean: Raster, method: Method): Promise<number> {
  return psnr(clean, (await denoiser.run(counted(clean), { method })).image, { peak: peakOf(clean) });
}

function barbara(part: string, [left, top, step]: number[], expected: number): Figure {
  const method = poissonNlm({
    kernel: 'nested',
    patchRadius: 10,
    searchRadius: 7,
    mu: 1,
    smoothRadius: 0,
    keepMean: false,
  });
  return near(`poisson-nlm, Barbara, ${part}`, expected, 0.3, async (denoiser, data) => {
    const clean = crop(subsample(await readFloat(join(data, 'Set12/09.png')), step), 256, left, top);
    return countScore(
      denoiser,
      scaled(clean, (value) => value / 15),
      method,
    );
  });
}

/** Sixty hand settings, around those of the paper's five images. */
function handSettings(count: number): Method[] {
  const shapes = [
    { kernel: 'nested', patchRadius: 6, searchRadius: 7 },
    { kernel: 'nested', patchRadius: 6, searchRadius: 3 },
    { kernel: 'gaussian', patchRadius: 4, kernelSigma: 1.5, searchRadius: 5 },
  ] as const;
  return shapes.flatMap((shape) =>
    [0.1, 0.25, 0.5, 1, 2].flatMap((mu) =>
      [0.1, 0.5, 1, 2].map((smoothSigma) =>
        poissonNlm({ ...shape, mu: mu * Math.sqrt(count), smoothRadius: 3, smoothSigma, smoothBelow: 1e9 }),
      ),
    ),
  );
}

function automaticLoss(peak: number): Figure {
  return atMost(`poisson-nlm, peak ${peak}: dB below the best hand setting`, 0.5, async (denoiser, data) => {
    const losses = [];
    for (const file of ['01', '02', '03', '05']) {
      const clean = scaled(
        crop(await readFloat(join(data, `Set12/${file}.png`)), 128, 64, 40),
        (value) => (peak * value) / 255,
      );
      const scores = [];
      for (const method of handSettings(peak / 2)) scores.push(await countScore(denoiser, clean, method));
      losses.push(Math.max(...scores) - (await countScore(denoiser, clean, poissonNlm())));
    }
    return mean(losses);
  });
}

export const poissonNlmSuite: Suite = {
  speed: [
    countsCase(poissonNlm()),
    countsCase(poissonNlm({ kernel: 'nested', patchRadius: 10, searchRadius: 7 }), 'poisson-nlm, κ₀ 21/15'),
  ],
  figures: [
    barbara('top right', [256, 0, 1], 25.07),
    barbara('bottom right', [256, 256, 1], 24.72),
    barbara('every second pixel', [0, 0, 2], 23.93),
    ...[2, 10, 60].map(automaticLoss),
    meanKept(poissonNlm()),
  ],
  kernels: [poissonNlm(), poissonNlm({ kernel: 'nested', patchRadius: 10 })].map((method) => ({
    method,
    size: SQUARE,
    bands: 1,
  })),
};

const RUNS = 1000;

/** The mean squared error of Fryzlewicz's Table 1. Signals this short run faster on the CPU. */
async function tableError(
  shape: (t: number) => number,
  [least, most]: number[],
  options: LikelihoodHaarOptions,
): Promise<number> {
  const values = Array.from({ length: 2048 }, (_, at) => shape((at + 1) / 2048));
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const data = Float32Array.from(values, (value) => least + ((most - least) * (value - low)) / (high - low));
  const clean = { data, width: data.length, height: 1, channels: 1 };
  const errors = [];
  for (let seed = 0; seed < RUNS; seed++) {
    const uniform = uniformStream(seed);
    const noisy =
      options.distribution === 'poisson'
        ? counted(clean, seed)
        : scaled(clean, (value) => -value * Math.log(uniform()));
    const { image } = await denoise(noisy, {
      method: likelihoodHaar({ ...options, nonNegative: false }),
      backend: 'cpu',
    });
    errors.push(10 ** (-psnr(clean, image, { peak: 1 }) / 10));
  }
  return mean(errors);
}

export const haarSuite: Suite = {
  speed: [countsCase(likelihoodHaar())],
  figures: [
    ...(
      [
        ['Blocks', 'poisson', 0.605, 0.615],
        ['Blocks', 'chi-squared', 7.958, 8.647],
        ['Bumps', 'poisson', 0.341, 0.357],
        ['Bumps', 'chi-squared', 0.905, 1.053],
      ] as const
    ).flatMap(([name, distribution, likelihood, fisz]) => {
      const [shape, range] = name === 'Blocks' ? [SIGNALS.Blocks, [0.681, 27.029]] : [narrowBumps, [1, 12.565]];
      let ours: Promise<number> | undefined;
      const error = (): Promise<number> => (ours ??= tableError(shape, range, { distribution }));
      const behind = async (): Promise<number> =>
        (await tableError(shape, range, { distribution, statistic: 'fisz' })) / (await error());
      return [
        near(`likelihood-haar, ${name}, ${distribution}`, likelihood, 0.05 * likelihood, error),
        {
          ...atLeast("The same: Haar-Fisz's error over it", 1, behind),
          expected: Number((fisz / likelihood).toFixed(3)),
        },
      ];
    }),
    meanKept(likelihoodHaar()),
  ],
  kernels: ([[65536, 1, 1], SQUARE, [64, 64, 64]] as const).map((size) => ({
    method: likelihoodHaar(),
    size,
    bands: 1,
  })),
};

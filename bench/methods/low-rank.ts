// Impulse removal, WNNM, the quaternion priors, fusion, and the best quality that is built from them.
import { join } from 'node:path';
import { Program } from '../../src/gpu/program.js';
import { recordGraph } from '../../src/graph/evaluate-gpu.js';
import { inputNode } from '../../src/graph/node.js';
import { addNoise, auto, fuse, impulse, inpaint, lowRank, nlm, quaternion } from '../../src/index.js';
import type { Denoiser, Method, Raster } from '../../src/index.js';
import { cnn } from '../../src/learned.js';
import { uniformStream } from '../../src/math/random.js';
import { mean } from '../../src/math/statistics.js';
import { ensemble } from '../../src/methods/auto/ensemble.js';
import { runningMedian } from '../../src/methods/impulse/median.js';
import { planBlocks } from '../../src/methods/quaternion/blocks.js';
import { medianFilter, printedPage, withBlobs } from '../support/blobs.js';
import {
  cameraScores,
  imagePaths,
  kodakCrops,
  meanScore,
  noisyPhotograph,
  once,
  readFloat,
  score,
  setFigure,
  toGrey,
} from '../support/data.js';
import {
  atLeast,
  onCpu,
  photographCase,
  reported,
  slow,
  suitsCpu,
  type Figure,
  type SpeedCase,
  type Suite,
} from '../support/suite.js';
import { patchModelFigures } from './patch-models.js';

const SQUARE = [256, 256, 1] as const;
const againstCpu = (method: Method, channels: 1 | 3): SpeedCase =>
  photographCase(method, channels, 160, 160, onCpu(method));

function onBarbara(side: number, restore: (denoiser: Denoiser, noisy: Raster) => Promise<Raster>): Figure['measure'] {
  return once(async (denoiser, data) => {
    const clean = await readFloat(join(data, 'Set12/09.png'));
    return score(clean, await restore(denoiser, withBlobs(clean, side)));
  });
}
const by = (method: Method) => async (denoiser: Denoiser, noisy: Raster) =>
  (await denoiser.run(noisy, { method })).image;
const weighted = [1, 2, 3, 4].map((side) => onBarbara(side, by(impulse())));

/** How far one measurement is above the greatest of some others. */
function lead(ours: Figure['measure'], ...others: Figure['measure'][]): Figure['measure'] {
  return async (...context) => {
    let best = -Infinity;
    for (const other of others) best = Math.max(best, await other(...context));
    return (await ours(...context)) - best;
  };
}

/** The least, over six of Kodak's crops and a page of print, of the PSNR above the best median filter's or, if clean, itself. */
function worstOnSpecks(share: number): Figure['measure'] {
  return async (denoiser, data) => {
    const scores = [];
    for (const clean of [...(await kodakCrops(data, 256, 4)).map(toGrey), printedPage(256, 256)]) {
      const noisy = withBlobs(clean, 1, share);
      const rivals = share > 0 ? [1, 2].map((radius) => score(clean, medianFilter(noisy, radius))) : [0];
      scores.push(score(clean, await by(impulse())(denoiser, noisy)) - Math.max(...rivals));
    }
    return Math.min(...scores);
  };
}

export const impulseSuite: Suite = {
  speed: [{ ...againstCpu(impulse(), 1), input: async () => withBlobs(await noisyPhotograph(160, 160, 1, 0), 2) }],
  figures: [
    ...[30.69, 28.43, 26.4, 25.34].map((expected, at) => ({
      ...atLeast(`impulse, Barbara, 10% in blobs of side ${at + 1}`, expected - 1, weighted[at]),
      expected,
    })),
    atLeast(
      'the last: dB above its unweighted form',
      0,
      lead(weighted[3], onBarbara(4, by(impulse({ weighted: false })))),
    ),
    atLeast(
      'the last: dB above the best median filter, of side 3 to 9',
      0,
      lead(weighted[3], ...[1, 2, 3, 4].map((radius) => onBarbara(4, async (_, noisy) => medianFilter(noisy, radius)))),
    ),
    atLeast('impulse, clean crops and print: worst dB', 40, worstOnSpecks(0)),
    ...[0.005, 0.03, 0.1].map((share) =>
      atLeast(`impulse, crops and print, ${100 * share}% specks: least dB above a median`, 0, worstOnSpecks(share)),
    ),
  ],
  // Signals take the running median.
  kernels: [SQUARE, [4096, 1, 1] as const].map((size) => ({ method: impulse(), size, bands: 1 })),
  programs(target) {
    const program = new Program(target);
    const input = inputNode(256, 256, 1);
    const medians = [3, 5].map((side) => runningMedian(input, side, side));
    recordGraph(program, input, program.planes(SQUARE, 1).buffer, medians);
    return [program];
  },
};

const onSet12 = (method: Method): Figure['measure'] =>
  once((denoiser, data) => meanScore(denoiser, imagePaths(join(data, 'Set12')), 25, { method, sigma: 25 }));
const lowRankOnSet12 = onSet12(lowRank());

export const lowRankSuite: Suite = {
  speed: [againstCpu(lowRank(), 1)],
  figures: [{ ...atLeast('low-rank, Set12, σ = 25 given', 30.15, lowRankOnSet12), expected: 30.28 }],
  kernels: [{ method: lowRank(), size: SQUARE, bands: 1 }],
};

function onCrops(
  every: number,
  restore: (denoiser: Denoiser, clean: Raster, seed: number) => Promise<Raster>,
  side = 256,
): Figure['measure'] {
  return async (denoiser, data) => {
    const scores = [];
    for (const [seed, clean] of (await kodakCrops(data, side, every)).entries())
      scores.push(score(clean, await restore(denoiser, clean, seed)));
    return mean(scores);
  };
}

const denoising = (method: Method, sigma: number, every = 2, side = 256): Figure['measure'] =>
  onCrops(
    every,
    async (denoiser, clean, seed) => (await denoiser.run(addNoise(clean, { sigma, seed }), { method, sigma })).image,
    side,
  );

function scatteredMask(length: number, share: number, seed: number): Uint8Array {
  const uniform = uniformStream(seed);
  return new Uint8Array(length).map(() => Number(uniform() < share));
}

const filling = (share: number, prior?: null): Figure['measure'] =>
  onCrops(2, (denoiser, clean, seed) => {
    const mask = scatteredMask(256 * 256, share, seed);
    const data = Float32Array.from(clean.data, (value, at) => (mask[Math.floor(at / 3)] ? 0 : value));
    return inpaint({ ...clean, data }, mask, { denoiser, prior });
  });

const inpaintHalf = (image: Raster, where: Parameters<typeof inpaint>[2]): Promise<Raster> =>
  inpaint(image, scatteredMask(image.width * image.height, 0.5, 0), { ...where, iterations: 4 });

export const quaternionSuite: Suite = {
  speed: [
    againstCpu(quaternion(), 3),
    {
      name: 'inpaint, colour 160×160, 4 iterations',
      backend: 'gpu',
      input: () => noisyPhotograph(160, 160, 3, 0),
      run: async (denoiser, input) => (await inpaintHalf(input, { denoiser }), {}),
      peer: { name: 'our CPU form', prepare: (input) => () => inpaintHalf(input, { backend: 'cpu' }) },
    },
  ],
  figures: [
    ...[
      [30, 0.15],
      [50, 0.11],
    ].map(([sigma, expected]) => ({
      ...atLeast(
        `quaternion, 12 Kodak crops, σ = ${sigma}: dB above cnn`,
        0,
        lead(denoising(quaternion(), sigma), denoising(cnn(), sigma)),
      ),
      expected,
    })),
    // The paper's settings cost many times as much, so they get fewer and smaller crops.
    ...[{}, { groupSize: 90 }, { groupSize: 90, iterations: 4 }].map((options) =>
      reported(
        `quaternion, 4 small crops, σ = 30, ${JSON.stringify(options)}: dB above cnn`,
        0.15,
        lead(denoising(quaternion(options), 30, 6, 96), denoising(cnn(), 30, 6, 96)),
      ),
    ),
    ...[
      [0.5, 3.36],
      [0.75, 4.19],
    ].map(([share, expected]) => ({
      ...atLeast(
        `inpaint, 12 Kodak crops, ${100 * share}% missing: dB above no prior`,
        2,
        lead(filling(share), filling(share, null)),
      ),
      expected,
    })),
  ],
  // The paper's groups, of 70 and more, are known to spill registers, as docs/low-rank.md says.
  kernels: [{ method: quaternion({ prior: nlm() }), size: SQUARE, bands: 3 }],
  programs(target) {
    const program = new Program(target);
    const box = { corner: [0, 0, 0], size: SQUARE } as const;
    planBlocks(1, [0, 0]).gpu(program, program.planes(SQUARE, 3), { window: box, core: box });
    return [program];
  },
};

const best = auto({ quality: 'best' });
const network = ensemble(cnn());
const networkOnSet12 = onSet12(network);

/** On grey the best quality is the fusion of that and `lowRank()`, so one long run serves both suites. */
const fusedOnSet12 = once(async (denoiser: Denoiser, data: string) => {
  const probe = await noisyPhotograph(32, 32, 1, 25);
  const run = async (method: Method): Promise<Raster> => (await denoiser.run(probe, { method, sigma: 25 })).image;
  const [ours, fused] = [await run(best), await run(fuse(network, lowRank()))];
  if (ours.data.some((value, at) => value !== fused.data[at]))
    throw new Error('The best quality is no longer that fusion on grey, so each needs a run of its own.');
  return onSet12(best)(denoiser, data);
});

export const fuseSuite: Suite = {
  speed: [againstCpu(fuse(cnn(), lowRank()), 1)],
  figures: [
    slow(
      atLeast(
        "fuse(cnn's ensemble, low-rank), Set12, σ = 25: dB above the better",
        0,
        lead(fusedOnSet12, lowRankOnSet12, networkOnSet12),
      ),
    ),
    suitsCpu(reported("cnn's ensemble, Set12, σ = 25 given", NaN, networkOnSet12)),
    ...patchModelFigures,
  ],
  kernels: [{ method: fuse(nlm(), nlm()), size: SQUARE, bands: 1 }],
};

const onCameras =
  (method: Method): Figure['measure'] =>
  async (denoiser, data) =>
    mean(await cameraScores(denoiser, data, 'real', { method }));

export const bestSuite: Suite = {
  speed: [{ ...againstCpu(best, 3), name: 'best, colour 160×160' }],
  figures: [
    slow(atLeast('best, Set12, σ = 25 given', 30.4, fusedOnSet12)),
    slow({ ...setFigure(best, 'CBSD68', 25, true, 31), name: 'best, CBSD68, σ = 25 given' }),
    suitsCpu(atLeast('best, CC15: dB above balanced', 0, lead(onCameras(best), onCameras(auto())))),
  ],
  kernels: [],
};

// The four learned methods.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { addNoise, type Denoiser, type Method, type Raster } from '../../src/index.js';
import { blindFusion, blindSpot, cnn, compression } from '../../src/learned.js';
import { readModel } from '../../src/network/model.js';
import { applyNetwork } from '../../src/network/network.js';
import { networkPlan } from '../../src/methods/common/network-plan.js';
import { normalStream } from '../../src/math/random.js';
import { mean, sum } from '../../src/math/statistics.js';
import { createBasis } from '../../src/raster/colour.js';
import { withRandomPixels } from '../support/blobs.js';
import { counted, scaled } from '../support/counts.js';
import { imagePaths, kodakCrops, meanScore, once, readFloat, score, setFigure, toGrey } from '../support/data.js';
import { atLeast, atMost, photographCase, reported, suitsCpu, type Figure, type Suite } from '../support/suite.js';

const SQUARE = [256, 256, 1] as const;

export const cnnSuite: Suite = {
  speed: [
    photographCase(cnn(), 3, 512, 512, { name: 'pytorch_cnn', options: { weights: 'weights/cnn-colour.safetensors' } }),
  ],
  figures: [
    { ...setFigure(cnn(), 'CBSD68', 25, true, 30.85), expected: 31.21 },
    { ...setFigure(cnn(), 'BSD68', 25, true, 28.75), expected: 29.19 },
  ].map(suitsCpu),
  kernels: [1, 3].map((bands) => ({ method: cnn(), size: SQUARE, bands })),
};

/** The optimal row of El Helou and Süsstrunk's Table 1, by σ. */
const OPTIMAL = [
  [5, 34.325],
  [10, 28.778],
  [15, 25.947],
  [20, 24.261],
  [25, 23.185],
  [30, 22.464],
  [40, 21.604],
  [50, 21.138],
  [60, 20.86],
  [70, 20.681],
];
const PIXELS = { mean: 127, deviation: 25 };

/** Gaussian pixels and their clipped noisy copy. */
function gaussianPixels(sigma: number, side: number): { clean: Float32Array; noisy: Float32Array } {
  const normal = normalStream(sigma);
  const clean = new Float32Array(side * side).map(() => PIXELS.mean + PIXELS.deviation * normal());
  return { clean, noisy: clean.map((value) => Math.min(Math.max(value + sigma * normal(), 0), 255)) };
}

function pixelScore(clean: Float32Array, data: ArrayLike<number>): number {
  const shape = { width: clean.length, height: 1, channels: 1 };
  return score({ ...shape, data: clean }, { ...shape, data: Float32Array.from(data) });
}

/** The paper's Eq. 7 and 9. */
function fuseOptimally(noisy: Float32Array, sigma: number): Float32Array {
  const prior = sigma ** 2 / (sigma ** 2 + PIXELS.deviation ** 2);
  return noisy.map((value) => prior * PIXELS.mean + (1 - prior) * value);
}

async function fusionNetLoss(denoiser: Denoiser, sigma: number): Promise<number> {
  const model = readModel(readFileSync('bench/fusion-net.safetensors'), 'fusionNet');
  const method: Method = {
    name: 'fusion-net',
    absolute: true,
    plan: ({ unit }) =>
      networkPlan({
        bands: 1,
        basis: createBasis([unit / 255]),
        build: (picture) => [applyNetwork(model, 'main', [picture], [1, 1])[0]],
      }),
  };
  const { clean, noisy } = gaussianPixels(sigma, 512);
  const centred = { data: noisy.map((value) => value - 127.5), width: 512, height: 512, channels: 1 };
  const { data } = (await denoiser.run(centred, { method, sigma })).image;
  return (
    pixelScore(clean, fuseOptimally(noisy, sigma)) -
    pixelScore(
      clean,
      data.map((value) => value + 127.5),
    )
  );
}

/** The mean PSNR over crops of Kodak, whose white is `white` once they are noisy. */
const onCrops =
  (method: Method, corrupt: (clean: Raster) => Raster, white = 255, grey = false): Figure['measure'] =>
  async (denoiser, data) => {
    const scores = [];
    for (const crop of await kodakCrops(data, 128, 2)) {
      const clean = grey ? toGrey(crop) : crop;
      const { image } = await denoiser.run(corrupt(clean), { method });
      scores.push(
        score(
          clean,
          scaled(image, (value) => (255 * value) / white),
        ),
      );
    }
    return mean(scores);
  };

const withPhotons = (clean: Raster): Raster => counted(scaled(clean, (value) => (30 * value) / 255));

/** Each family's shipped model beside the Gaussian one, on the paper's noise: λ = 30, and α = 0.5. */
function familyFigures(noise: 'poisson' | 'impulse', grey: boolean): Figure[] {
  const [corrupt, white] =
    noise === 'poisson' ? [withPhotons, 30] : [(clean: Raster) => withRandomPixels(clean, 0.5), 255];
  const [ours, gaussian] = [blindSpot({ noise }), blindSpot()].map((method) =>
    once(onCrops(method, corrupt, white, grey)),
  );
  const name = 'blind-spot, 12 Kodak crops, the same: dB above the Gaussian model';
  const lead: Figure['measure'] = async (...context) => (await ours(...context)) - (await gaussian(...context));
  return [
    reported(`blind-spot, 12 Kodak crops, ${grey ? 'grey' : 'colour'}, ${noise}`, NaN, ours),
    noise === 'impulse' ? atLeast(name, 0, lead) : reported(name, NaN, lead),
  ];
}

export const blindFusionSuite: Suite = {
  speed: [photographCase(blindFusion(), 1, 512, 512)],
  figures: [
    { ...setFigure(blindFusion(), 'BSD68', 25, false, 28.3), expected: 28.77 },
    atLeast('blind-fusion, 12 Kodak crops, σ = 25: dB above its grey model', 0, async (...context) => {
      const grey = blindFusion({ weights: readFileSync('weights/blind-fusion.safetensors') });
      const noisy = (clean: Raster): Raster => addNoise(clean, { sigma: 25 });
      return (await onCrops(blindFusion(), noisy)(...context)) - (await onCrops(grey, noisy)(...context));
    }),
    // This is the benchmark's own formula, which the rows below are measured from.
    reported('closed-form fusion, ten levels: worst dB from the optimal row', 0, async () => {
      const gaps = OPTIMAL.map(([sigma, published]) => {
        const { clean, noisy } = gaussianPixels(sigma, 2048);
        return Math.abs(pixelScore(clean, fuseOptimally(noisy, sigma)) - published);
      });
      return Math.max(...gaps);
    }),
    ...[10, 15, 20, 25].map((sigma) =>
      atMost(`Fusion Net, σ = ${sigma}: dB below the closed form`, 0.2, (denoiser) => fusionNetLoss(denoiser, sigma)),
    ),
  ].map(suitsCpu),
  kernels: [1, 3].map((bands) => ({ method: blindFusion(), size: SQUARE, bands })),
};

const onKodak =
  (method: Method, every = 1): Figure['measure'] =>
  (denoiser, data) =>
    meanScore(
      denoiser,
      imagePaths(join(data, 'Kodak24')).filter((_, at) => at % every === 0),
      25,
      { method, sigma: 25 },
    );

export const blindSpotSuite: Suite = {
  speed: [photographCase(blindSpot(), 3, 512, 512)],
  figures: [
    { ...atLeast('blind-spot, Kodak, σ = 25 given', 31, onKodak(blindSpot())), expected: 32.45 },
    {
      ...atLeast(
        'blind-spot, a quarter of Kodak: dB above its prior mean',
        1,
        async (...context) =>
          (await onKodak(blindSpot(), 4)(...context)) -
          (await onKodak(blindSpot({ estimate: 'prior' }), 4)(...context)),
      ),
      expected: 1.81,
    },
    ...(['poisson', 'impulse'] as const).flatMap((noise) =>
      [false, true].flatMap((grey) => familyFigures(noise, grey)),
    ),
  ].map(suitsCpu),
  kernels: [1, 3].map((bands) => ({ method: blindSpot(), size: SQUARE, bands })),
};

const adversarialRuns = once(async (denoiser: Denoiser, data: string) => {
  const runs = [];
  for (const [seed, path] of imagePaths(join(data, 'Kodak24')).entries()) {
    const clean = await readFloat(path);
    const method = compression({ perception: 1 });
    const { image, details } = await denoiser.run(addNoise(clean, { sigma: 25, seed }), { method, sigma: 25 });
    const bits = 8 * details!.bitstream!.length;
    runs.push({
      psnr: score(clean, image),
      bits,
      excess: bits / details!.modelledBits! - 1,
      area: clean.width * clean.height,
    });
  }
  return runs;
});

export const compressionSuite: Suite = {
  speed: [photographCase(compression(), 3, 512, 512)],
  figures: [
    {
      ...atLeast('compression, Kodak, σ = 25, adversarial, perception 1', 27, async (...context) =>
        mean((await adversarialRuns(...context)).map(({ psnr }) => psnr)),
      ),
      expected: 30.95,
    },
    atMost('the same: worst % by which a bitstream passes its modelled rate', 5, async (...context) =>
      Math.max(...(await adversarialRuns(...context)).map(({ excess }) => 100 * Math.abs(excess))),
    ),
    reported('the same: bits per pixel', NaN, async (...context) => {
      const runs = await adversarialRuns(...context);
      return sum(runs.map(({ bits }) => bits)) / sum(runs.map(({ area }) => area));
    }),
    reported('compression, Kodak, σ = 25, perception 0', NaN, onKodak(compression({ perception: 0 }))),
    reported(
      'compression, Kodak, σ = 25, diffusion, perception 1',
      27.87,
      onKodak(compression({ decoder: 'diffusion', perception: 1 })),
    ),
    reported('compression, Kodak, σ = 25, codebook', NaN, onKodak(compression({ decoder: 'codebook' }))),
  ].map(suitsCpu),
  kernels: (['adversarial', 'codebook'] as const).map((decoder) => ({
    method: compression({ decoder }),
    size: SQUARE,
    bands: 3,
  })),
};

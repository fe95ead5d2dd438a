import discreteWavelets from 'discrete-wavelets';
import { addNoise, wavelet, type Raster } from '../../src/index.js';
import { wavedec, waverec } from '../../src/wavelets.js';
import { noisyPhotograph } from '../support/data.js';
import type { SpeedCase, Suite } from '../support/suite.js';
import { waveletFigures } from './wavelet-figures.js';

/** Noisy waves of any shape. */
async function waves(width: number, height = 1, depth = 1): Promise<Raster> {
  const data = new Float32Array(width * height * depth).map(
    (_, at) => 100 * Math.sin((at % width) / 30 + Math.floor(at / width) / 40),
  );
  return addNoise({ data, width, height, depth, channels: 1 }, { sigma: 10 });
}

function roundTrip(
  name: string,
  backend: 'gpu' | 'cpu',
  input: SpeedCase['input'],
  peer?: SpeedCase['peer'],
): SpeedCase {
  return {
    name: `db4 × 4 round trip, ${name}`,
    backend,
    input,
    async run(denoiser, raster) {
      await waverec(await wavedec(raster, { wavelet: 'db4', levels: 4, denoiser }), { denoiser });
      return {};
    },
    peer,
  };
}

function byDefault(name: string, input: SpeedCase['input']): SpeedCase {
  return {
    name: `wavelet default, ${name}`,
    backend: 'gpu',
    input,
    run: (denoiser, raster) => denoiser.run(raster, { method: wavelet() }),
  };
}

const library = discreteWavelets as unknown as typeof discreteWavelets.default;

export const waveletSuite: Suite = {
  speed: [
    roundTrip('2048²', 'gpu', () => waves(2048, 2048), {
      name: 'pywt_round_trip',
      options: { wavelet: 'db4', levels: 4 },
    }),
    // Short, because the peer's time grows with the square of the length.
    roundTrip('2¹³', 'cpu', () => waves(2 ** 13), {
      name: 'discrete-wavelets',
      prepare({ data }) {
        const values = Array.from(data);
        return () => library.waverec(library.wavedec(values, 'db4', 'symmetric', 4), 'db4');
      },
    }),
    byDefault('2²²', () => waves(2 ** 22)),
    byDefault('2²⁴', () => waves(2 ** 24)),
    byDefault('colour 12 MP', () => noisyPhotograph(4000, 3000, 3, 20)),
    byDefault('colour 48 MP', () => noisyPhotograph(8000, 6000, 3, 20)),
    byDefault('128³', () => waves(128, 128, 128)),
    byDefault('256³', () => waves(256, 256, 256)),
  ],
  figures: waveletFigures,
  kernels: (
    [
      {},
      { prior: 'cauchy', rule: 'mean', wavelet: 'db20', levelNoise: 'bounded' },
      { threshold: 'mixture', stationary: false, wavelet: 'db4', boundary: 'symmetric' },
      { threshold: 'cml', stationary: false, wavelet: 'sym20', boundary: 'antireflect' },
      { threshold: 'sure', boundary: 'smooth' },
      { threshold: 'fdr', boundary: 'periodic' },
      { threshold: 'bayes-shrink', rule: 'garrote' },
    ] as const
  ).map((options) => ({ method: wavelet(options), size: [512, 512, 1], bands: 3 })),
};

// Johnstone and Silverman, "Empirical Bayes Selection of Wavelet Thresholds" (2005) and "Empirical Bayes approaches to
// mixture problems and wavelet regression" (1998).
import { addNoise, wavelet, type Denoiser, type WaveletOptions } from '../../src/index.js';
import { density } from '../../src/math/normal.js';
import { mean, median } from '../../src/math/statistics.js';
import { fitConditional, fitMixture } from '../../src/methods/wavelet/fit-priors.js';
import type { Sample } from '../../src/methods/wavelet/histogram.js';
import { posteriorMean, posteriorMedian, PRIORS, thresholdOf } from '../../src/methods/wavelet/priors.js';
import { wavedec } from '../../src/wavelets.js';
import { setFigure } from '../support/data.js';
import { SIGNALS, testSignal } from '../support/signals.js';
import { notReproduced, type Figure } from '../support/suite.js';

const LENGTH = 1024;
const REPLICATIONS = 100;
const NAMES = Object.keys(SIGNALS) as (keyof typeof SIGNALS)[];

/** The mean squared error, with σ taken from the finest level's median as the papers take it. */
async function meanSquaredError(
  denoiser: Denoiser,
  clean: Float32Array,
  noise: number,
  options: WaveletOptions,
): Promise<number> {
  const method = wavelet({ boundary: 'periodic', ...options });
  const errors = [];
  for (let seed = 0; seed < REPLICATIONS; seed++) {
    const noisy = addNoise(clean, { sigma: noise, seed });
    const { details } = await wavedec(noisy, {
      wavelet: options.wavelet!,
      levels: 1,
      boundary: 'periodization',
      backend: 'cpu',
    });
    const { image } = await denoiser.run(noisy, { method, sigma: median(details[0].d.data.map(Math.abs)) / 0.6745 });
    errors.push(mean([...image].map((value, i) => (value - clean[i]) ** 2)));
  }
  return mean(errors);
}

/** One figure per signal, in the order Bumps, Blocks, Doppler, HeaviSine. Ours must be within 10%. */
function row(label: string, ratio: number, options: WaveletOptions, published: number[], scale: number): Figure[] {
  return NAMES.map((name, at) => ({
    name: `${label}, ${name}, RSNR ${ratio}`,
    expected: published[at],
    accepted: [0.9 * published[at], 1.1 * published[at]],
    measure: async (denoiser) =>
      scale * (await meanSquaredError(denoiser, testSignal(name, LENGTH), 7 / ratio, options)),
  }));
}

/** Table 1 gives summed squared errors in units of the noise variance. */
function table1(label: string, options: WaveletOptions, high: number[], low: number[]): Figure[] {
  const settings = { wavelet: 'sym4', levels: 6, ...options };
  return [3, 7].flatMap((ratio) =>
    row(`2005 Table 1, ${label}`, ratio, settings, ratio === 3 ? high : low, LENGTH * (ratio / 7) ** 2),
  );
}

function exact(name: string, expected: number, tolerance: number, value: () => number): Figure {
  return { name, expected, accepted: [expected - tolerance, expected + tolerance], measure: async () => value() };
}

/** An endless sample of the mixture with w = 0.1 and C = 10, as its density on a fine grid. */
function population(): Sample {
  const z = Array.from({ length: 200_000 }, (_, i) => (i + 0.5) * 2e-4);
  const counts = z.map((each) => 0.9 * density(each) + (0.1 * density(each / Math.sqrt(11))) / Math.sqrt(11));
  return { z, counts, total: counts.reduce((a, b) => a + b) };
}

const laplace = { prior: PRIORS.laplace, weight: 0.1, scale: 0.5 };
const cauchy = { prior: PRIORS.cauchy, weight: 0.1, scale: 1 };
const MIXTURE = { wavelet: 'sym8', levels: 10, threshold: 'mixture' } as const;

export const waveletFigures: Figure[] = [
  exact('Laplace threshold, w = 0.1', 2.816306, 1e-6, () => thresholdOf(laplace)),
  exact('Laplace median at z = 3', 1.604497, 1e-6, () => posteriorMedian(3, laplace)),
  exact('Laplace mean at z = 3', 1.534739, 1e-6, () => posteriorMean(3, laplace)),
  exact('Quasi-Cauchy threshold, w = 0.1', 2.968399, 1e-6, () => thresholdOf(cauchy)),
  exact('Quasi-Cauchy median at z = 3', 0.549291, 1e-6, () => posteriorMedian(3, cauchy)),
  exact('1998 CML limit, w', 0.0344, 5e-5, () => fitConditional(population()).weight),
  exact('1998 CML limit, C', 25.5, 0.05, () => fitConditional(population()).scale ** 2),
  exact('1998 MML limit, w', 0.1, 1e-4, () => fitMixture(population()).weight),
  ...table1('Laplace median', {}, [171, 176, 93, 41], [212, 164, 109, 57]),
  ...table1('quasi-Cauchy median', { prior: 'cauchy' }, [177, 185, 97, 40], [221, 169, 115, 56]),
  ...table1('Laplace mean', { rule: 'mean' }, [181, 182, 100, 45], [214, 175, 115, 62]),
  ...table1('Gaussian median', { prior: 'gaussian' }, [223, 178, 108, 42], [296, 247, 150, 65]).map(
    ({ name, expected, measure }) => notReproduced(name, expected, measure),
  ),
  ...table1('SURE', { threshold: 'sure' }, [237, 199, 123, 45], [296, 252, 167, 71]),
  ...table1('FDR', { threshold: 'fdr' }, [169, 173, 93, 39], [223, 163, 110, 53]),
  ...row('1998 Table 3, decimated', 7, { ...MIXTURE, stationary: false }, [0.437, 0.34, 0.161, 0.088], 1),
  ...row('1998 Table 4, stationary', 7, MIXTURE, [0.256, 0.204, 0.093, 0.064], 1),
  setFigure(wavelet(), 'Set12', 25, true, 28.2),
  setFigure(wavelet(), 'Set12', 25, false, 28.05),
  setFigure(wavelet(), 'CBSD68', 25, true, 29.5),
];

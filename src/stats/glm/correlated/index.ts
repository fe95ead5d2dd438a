// Flandin and Penny's prior, for noise that is correlated in time and space. Each map is a sparse wavelet part plus a
// residual, as in the paper. But each subband has the noise that the residuals show in it, the details' posterior is
// exact where the paper's is factorised, and the residual is large only where the map is steep.
import { dot } from '../../../math/qr.js';
import { median } from '../../../math/statistics.js';
import type { Size } from '../../../raster/raster.js';
import { drive, within } from '../../../work.js';
import { refuseGpu, type Task } from '../task.js';
import { axesOf, depthsOf } from '../levels.js';
import type { Posterior } from '../posterior.js';
import { varianceFactors } from '../prewhiten.js';
import { smoothCpu, smoothGpu, type Pair } from './smooth.js';
import { fitMixtures, measureNoise, totalGain } from './subbands.js';

/**
 * The residual's variance over the squared slope: shrinking leaves an edge in doubt by most of a pixel. Set so that 95%
 * intervals cover 95% of simulated discs and bumps.
 */
const EDGE_DOUBT = 0.5;
/** The mixtures' updates in each of `iterations`. */
const ROUNDS = 4;
/** Slow noise, and the slowest, that is this much louder than AR(1) predicts is not chance. */
const [MOST_SLOW_NOISE, MOST_DRIFT] = [1.5, 4];

function squaredSlope(map: Float32Array, [width, height, depth]: Size, i: number): number {
  const along = (stride: number, length: number): number => {
    const place = Math.floor(i / stride) % length;
    const [back, on] = [Math.min(place, 1), Math.min(length - 1 - place, 1)];
    return (map[i + on * stride] - map[i - back * stride]) / Math.max(back + on, 1);
  };
  return along(1, width) ** 2 + along(width, height) ** 2 + along(width * height, depth) ** 2;
}

export async function fitCorrelated(task: Task, warnings: string[]): Promise<Posterior> {
  const { fitted, design, size, bank, contrasts, options, checkpoint } = task;
  const { levels = 2, iterations = 8, alpha = Infinity } = options;
  const { maps, energy } = fitted;
  const [drift = [], ...nullMaps] = fitted.nullMaps;
  const freedom = design.basis[0].length - maps.length;
  const geometry = { size, bank, axesByLevel: axesOf(depthsOf(size, levels)) };
  const factors = varianceFactors(fitted, design, size);
  const noisy = energy.filter((value) => value > 0);
  const usual = median(noisy) || 1;
  // Each pixel's variance over the usual one, and 0 where there is no data or no noise.
  const relative = new Float32Array(energy.length).map((_, i) =>
    energy[i] > 0 ? (factors[i] * energy[i]) / usual : 0,
  );
  const noise = await drive(within(0, 0.1, measureNoise(geometry, relative, nullMaps, factors)), checkpoint);
  const excess = noisy.length * nullMaps.length > 1000 ? totalGain(noise) : 1;
  if (excess > MOST_SLOW_NOISE || dot(drift, drift) > MOST_DRIFT * Math.max(noisy.length, 10))
    warnings.push(
      'The residuals have slow changes that the design does not explain, so the deviations are rough. ' +
        'Add columns for drift and motion to the design.',
    );
  const [scale, coarse] = [excess > 1.1 ? excess : 1, noise.gains.at(-1)!];
  const gains = noise.gains.map((gain) => gain / coarse);
  let { run } = task;

  const estimate = async (weights: Float64Array, progress: Task['checkpoint']): Promise<Float64Array[]> => {
    const effect = new Float64Array(energy.length);
    maps.forEach((map, k) => weights[k] && map.forEach((value, i) => (effect[i] += weights[k] * value)));
    const unit = Math.hypot(...design.mixtures.map((mixture) => dot(mixture, weights))) * Math.sqrt(usual / freedom);
    const deviation = Float64Array.from(relative).map((variance) => unit * Math.sqrt(scale * variance));
    if (alpha === 0 || unit === 0) return [effect, deviation];

    const centre = effect.reduce((total, value, i) => (energy[i] > 0 ? total + value / noisy.length : total), 0);
    const seen = relative.map((_, i) => (energy[i] > 0 ? (effect[i] - centre) / unit : 0));
    const mixtures = await drive(within(0, 0.1, fitMixtures(geometry, noise, seen, ROUNDS * iterations)), progress);
    const [pair, priors] = [[seen, relative.map((variance) => coarse * variance)] as Pair, { mixtures, gains }];
    const onGpu = run && (await smoothGpu(geometry, pair, priors, run, (done) => progress(0.1 + 0.9 * done)));
    if (!onGpu && options.backend === 'gpu') refuseGpu('a scan does not fit within memoryBudget');
    if (!onGpu) run = undefined;
    const [smooth, doubt] = onGpu ?? (await drive(within(0.1, 1, smoothCpu(geometry, pair, priors)), progress));

    const leastResidual = dot(weights, weights) / alpha / unit ** 2;
    for (let i = 0; i < effect.length; i++) {
      if (!(energy[i] > 0)) continue;
      const own = scale * relative[i];
      // A quiet pixel among loud ones is better off alone.
      const residual = leastResidual + EDGE_DOUBT * squaredSlope(smooth, size, i) + Math.max(doubt[i] - own, 0);
      const pooled = own / (own + residual);
      effect[i] += pooled * unit * (smooth[i] - seen[i]);
      deviation[i] = unit * Math.sqrt(own + pooled * (doubt[i] - own));
    }
    return [effect, deviation];
  };

  // A contrast is shrunk as a map of its own, since the difference of two maps can be far sparser than either.
  const regressors = maps.map((_, k) => new Float64Array(maps.length).fill(1, k, k + 1));
  const distinct = new Map([...regressors, ...contrasts].map((weights) => [weights.join(), weights]));
  const found = new Map<string, Posterior['contrasts'][number]>();
  for (const [key, weights] of distinct) {
    const progress = (done: number): void => checkpoint(0.1 + (0.9 * (found.size + done)) / distinct.size);
    const [effect, deviation] = await estimate(weights, progress);
    progress(1);
    found.set(key, { effect: (i) => effect[i], deviation: (i) => deviation[i] });
  }
  return {
    effects: regressors.map((weights) => found.get(weights.join())!.effect),
    noise: (i) => Math.sqrt(energy[i] / freedom / (1 - design.rho ** 2)),
    contrasts: contrasts.map((weights) => found.get(weights.join())!),
    backend: run ? 'gpu' : 'cpu',
  };
}

// Folds a pixel's own value into the Gaussian prior that its surroundings gave.
import floorShader from '../../../shaders/methods/blind-spot/floor.wgsl';
import shader from '../../../shaders/methods/blind-spot/posterior.wgsl';
import { linearGroups } from '../../gpu/program.js';
import { areaOf, overlay, type Node } from '../../graph/node.js';
import { perSample } from '../../graph/pointwise.js';

/** In the order that the shader numbers them. */
export const FAMILIES = ['gaussian', 'poisson', 'impulse'] as const;

export interface PixelNoise {
  readonly family: (typeof FAMILIES)[number];
  /** σ, the value of one photon, or the share of pixels that are impulses. */
  readonly level: number;
}

const LEAST_MEAN = 1e-3;
const LEAST_VARIANCE = 1e-6;

/** `prior` is the mean, and then the upper triangle of A row by row, where the covariance is AᵀA. */
function posteriorMean({ family, level }: PixelNoise, seen: number[], prior: number[]): number[] {
  const n = seen.length;
  const added = seen.map((_, i) =>
    family === 'gaussian' ? level ** 2 : family === 'poisson' ? level * Math.max(prior[i], LEAST_MEAN) : LEAST_VARIANCE,
  );
  const total: number[] = Array(n * n).fill(0);
  for (let k = 0, row = n; k < n; row += n - ++k) {
    total[k * n + k] += added[k];
    for (let i = k; i < n; i++) for (let j = k; j < n; j++) total[i * n + j] += prior[row + i] * prior[row + j];
  }
  const solved = seen.map((value, i) => value - prior[i]);
  let logDensity = 0;
  for (let k = 0; k < n; k++) {
    const pivot = total[k * n + k];
    logDensity -= (solved[k] ** 2 / pivot + Math.log(2 * Math.PI * pivot)) / 2;
    for (let i = k + 1; i < n; i++) {
      const share = total[i * n + k] / pivot;
      solved[i] -= share * solved[k];
      for (let j = k + 1; j < n; j++) total[i * n + j] -= share * total[k * n + j];
    }
  }
  if (family === 'impulse') {
    const sound = 1 / (1 + (level / (1 - level)) * Math.exp(-logDensity));
    return seen.map((value, i) => prior[i] + sound * (value - prior[i]));
  }
  for (let k = n - 1; k >= 0; k--) {
    for (let j = k + 1; j < n; j++) solved[k] -= total[k * n + j] * solved[j];
    solved[k] /= total[k * n + k];
  }
  // Written from the noisy side, so that the prior's covariance, which can be singular, is never inverted.
  return seen.map((value, i) => value - added[i] * solved[i]);
}

export function posterior(noise: PixelNoise, noisy: Node, prior: Node): Node {
  const area = areaOf(noisy);
  return {
    ...overlay([noisy, prior]),
    sources: [noisy, prior],
    cost: 200 * area,
    *cpu([samples, moments], result) {
      const [seen, known]: number[][] = [[], []];
      for (let pixel = 0; pixel < area; pixel++) {
        for (let i = 0; i < noisy.channels; i++) seen[i] = samples[i * area + pixel];
        for (let i = 0; i < prior.channels; i++) known[i] = moments[i * area + pixel];
        posteriorMean(noise, seen, known).forEach((value, i) => (result[i * area + pixel] = value));
        if (pixel % 4096 === 0) yield pixel / area;
      }
    },
    gpu: (program, [samples, moments], result) =>
      program.dispatch(shader, {
        constants: { NOISE: FAMILIES.indexOf(noise.family), BANDS: noisy.channels },
        params: { area, level: noise.level },
        bind: { noisy: samples, prior: moments, result },
        groups: linearGroups(area),
        cost: 200 * area,
      }),
  };
}

/** A count's mean is never negative, though a Gaussian posterior's can be. */
export function atLeastZero(source: Node): Node {
  return perSample({ shader: floorShader }, { source }, (value) => Math.max(value, 0));
}

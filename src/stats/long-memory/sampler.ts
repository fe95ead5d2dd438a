// The sampler of Ko, Qu and Vannucci, "Wavelet-based Bayesian estimation of partially linear regression models with long memory
// errors". It has the paper's posterior, but draws β with θ integrated out and d with σ², so that a trend mixes well.
import { combine, dot, orthonormalise, subtract, type Orthonormalised } from '../../math/qr.js';
import { gammaStream, normalStream, uniformStream } from '../../math/random.js';
import { sum } from '../../math/statistics.js';
import type { LevelPrior } from '../decay.js';
import { autocovariance, fromPartials, MOST_PARTIAL } from './arfima.js';
import { variancesOf, type Group } from './variances.js';

/** In the wavelet domain. Coefficients in no group have a flat prior, so they belong wholly to the signal. */
export interface Regression {
  readonly response: Float64Array;
  readonly columns: readonly Float64Array[];
  readonly groups: readonly Group[];
  readonly priors: readonly LevelPrior[];
  readonly orders: readonly [ar: number, ma: number];
}

export interface Draw {
  readonly beta: Float64Array;
  readonly d: number;
  readonly ar: number[];
  readonly ma: number[];
  readonly variance: number;
  /** Reused by the next draw. */
  readonly theta: Float64Array;
}

/** `shape` is d, and then the partial autocorrelations of each polynomial. */
function noiseOf([d, ...partials]: readonly number[], [p]: Regression['orders']): Pick<Draw, 'd' | 'ar' | 'ma'> {
  return { d, ar: fromPartials(partials.slice(0, p)), ma: fromPartials(partials.slice(p)).map((value) => -value) };
}

/** The weighted least-squares fit, plus noise of its own covariance if `normal` gives any. */
export function drawCoefficients(
  { response, columns }: Pick<Regression, 'response' | 'columns'>,
  rootWeights: Float64Array,
  normal: () => number,
): Float64Array {
  const weigh = (values: Float64Array): Float64Array => values.map((value, at) => value * rootWeights[at]);
  // The rank was checked without the weights.
  const { basis, mixtures } = orthonormalise(columns.map(weigh), 0) as Orthonormalised;
  const weighed = weigh(response);
  return combine(
    mixtures,
    basis.map((column) => dot(column, weighed) + normal()),
  );
}

/** An endless chain. The Metropolis steps learn their sizes over the first `warmUp` draws. */
export function* sample(regression: Regression, seed: number, warmUp: number): Generator<Draw, never, void> {
  const { response, columns, groups, priors, orders } = regression;
  const { length } = response;
  const details = sum(groups.map(({ from, to }) => to - from));
  const [uniform, normal, gamma] = [
    uniformStream(3 * seed),
    normalStream(3 * seed + 1),
    gammaStream(details / 2, 3 * seed + 2),
  ];
  const covarianceAt = (shape: readonly number[]): Float64Array => {
    const { d, ar, ma } = noiseOf(shape, orders);
    return autocovariance(length, d, ar, ma);
  };

  // Chains start apart, or their agreement would show nothing.
  let shape = [0.05 + 0.4 * uniform(), ...Array.from({ length: orders[0] + orders[1] }, () => 0.6 * (uniform() - 0.5))];
  let [covariance, variance] = [covarianceAt(shape), 1 + 4 * uniform()];
  let spreads = variancesOf(groups, covariance);
  const steps = shape.map(() => 1.5 / Math.sqrt(length));
  const [theta, rootWeights, selected] = [new Float64Array(length), new Float64Array(length), new Uint8Array(length)];
  for (let iteration = 0; ; iteration++) {
    groups.forEach(({ level, from, to }, g) => {
      for (let at = from; at < to; at++)
        rootWeights[at] = 1 / Math.sqrt(variance * spreads[g] + selected[at] * priors[level].variance);
    });
    const beta = drawCoefficients(regression, rootWeights, normal);
    const residual = response.slice();
    columns.forEach((column, k) => subtract(residual, beta[k], column));

    for (let at = 0; at < length; at++) if (rootWeights[at] === 0) theta[at] = residual[at];
    const energies = groups.map(({ level, from, to }, g) => {
      const [{ weight, variance: tau2 }, v] = [priors[level], variance * spreads[g]];
      const rho = tau2 / (v + tau2);
      const priorOdds = Math.log(weight / (1 - weight)) - 0.5 * Math.log1p(tau2 / v);
      let energy = 0;
      for (let at = from; at < to; at++) {
        selected[at] = Number(uniform() * (1 + Math.exp(-priorOdds - (0.5 * rho * residual[at] ** 2) / v)) < 1);
        theta[at] = selected[at] ? rho * residual[at] + Math.sqrt(rho * v) * normal() : 0;
        energy += (residual[at] - theta[at]) ** 2;
      }
      return energy;
    });

    const misfit = (s: readonly number[]): number => sum(energies.map((energy, g) => energy / s[g]));
    const logPosterior = (s: readonly number[]): number =>
      -0.5 * (sum(groups.map(({ from, to }, g) => (to - from) * Math.log(s[g]))) + details * Math.log(misfit(s)));
    steps.forEach((step, j) => {
      const trial = shape.map((value, at) => (at === j ? value + step * normal() : value));
      const allowed = j === 0 ? trial[0] > 0 && trial[0] < 0.5 : Math.abs(trial[j]) < MOST_PARTIAL;
      const trialCovariance = allowed ? covarianceAt(trial) : covariance;
      const trialSpreads = variancesOf(groups, trialCovariance);
      const accepted = allowed && Math.log(uniform()) < logPosterior(trialSpreads) - logPosterior(spreads);
      if (accepted) [shape, covariance, spreads] = [trial, trialCovariance, trialSpreads];
      if (iteration < warmUp) steps[j] *= Math.exp(0.1 * (Number(accepted) - 0.44));
    });
    variance = misfit(spreads) / (2 * gamma());
    yield { beta, ...noiseOf(shape, orders), variance, theta };
  }
}

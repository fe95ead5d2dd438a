// The sampler of Ko, Qu and Vannucci, "Wavelet-based Bayesian estimation of partially linear regression models with long memory
// errors". It draws the constants of the signal's prior too, and all else with θ integrated out, so that the chain mixes well.
import { combine, dot, orthonormalise, subtract, type Orthonormalised } from '../../math/qr.js';
import { normalStream, uniformStream } from '../../math/random.js';
import { levelPriors, type LevelPrior } from '../decay.js';
import { autocovariance, fromPartials, MOST_PARTIAL } from './arfima.js';
import type { Decay } from './prior.js';
import { variancesOf, type Group } from './variances.js';

/** In the wavelet domain. Coefficients in no group have a flat prior, so they belong wholly to the signal. */
export interface Regression {
  readonly response: Float64Array;
  readonly columns: readonly Float64Array[];
  readonly groups: readonly Group[];
  readonly decay: Decay;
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

/** What the Metropolis steps move, and the variances that follow from it. */
interface State {
  /**
   * The logarithms of the finest level's noise variance, C₁ and C₂, and then the noise's shape. The data fixes the first
   * whatever the shape, where σ² would have to move with it.
   */
  readonly values: readonly number[];
  /** Each group's noise, and then the innovations' variance, over the finest level's noise. */
  readonly spreads: readonly number[];
  readonly priors: readonly LevelPrior[];
}

/** Where the shape starts in `values`. */
const SHAPE = 3;
/** Of the Metropolis steps, for each draw. The memory and the prior's constants trade off, so one sweep moves little. */
const SWEEPS = 2;
/**
 * With ar or ma terms the posterior is a long ridge, along which no one parameter can move. So each draw also takes so many
 * steps by the difference of two earlier states, as in ter Braak and Vrugt's differential evolution.
 */
const LEAPS = 8;
const LEAST_HISTORY = 20;

/** A detail r is noise alone, with log density `spike` − ½ r² / `noise`, or has signal too, with `slab` − ½ r² / `total`. */
interface Mixture {
  readonly spike: number;
  readonly noise: number;
  readonly slab: number;
  readonly total: number;
}

function mixtureOf({ values, spreads, priors }: State, { level }: Group, g: number): Mixture {
  const [{ weight, variance }, noise] = [priors[level], Math.exp(values[0]) * spreads[g]];
  const total = Math.min(noise + variance, Number.MAX_VALUE);
  return {
    spike: Math.log1p(-weight) - 0.5 * Math.log(noise),
    noise,
    slab: Math.log(weight) - 0.5 * Math.log(total),
    total,
  };
}

/** With the signal integrated out. */
function logLikelihood(state: State, groups: readonly Group[], residual: Float64Array): number {
  let result = 0;
  groups.forEach((group, g) => {
    const { spike, noise, slab, total } = mixtureOf(state, group, g);
    for (let at = group.from; at < group.to; at++) {
      const half = 0.5 * residual[at] * residual[at];
      const alone = spike - half / noise;
      const both = slab - half / total;
      result += Math.max(alone, both) + Math.log1p(Math.exp(-Math.abs(alone - both)));
    }
  });
  return result;
}

/** An endless chain. The Metropolis steps learn their sizes over the first `warmUp` draws. */
export function* sample(regression: Regression, seed: number, warmUp: number): Generator<Draw, never, void> {
  const { response, columns, groups, decay, orders } = regression;
  const { length } = response;
  const [uniform, normal] = [uniformStream(3 * seed), normalStream(3 * seed + 1)];
  const partials = Array.from({ length: orders[0] + orders[1] }, () => [-MOST_PARTIAL, MOST_PARTIAL]);
  const ranges = [[-Infinity, Infinity], ...decay.ranges, [0, 0.5], ...partials];
  const spreadsAt = (values: readonly number[]): number[] => {
    const { d, ar, ma } = noiseOf(values.slice(SHAPE), orders);
    const variances = variancesOf(groups, autocovariance(length, d, ar, ma));
    return [...variances, 1].map((variance) => variance / variances[0]);
  };
  const stateAt = (values: readonly number[], spreads: State['spreads'] = spreadsAt(values)): State => ({
    values,
    spreads,
    priors: levelPriors(decay.counts, decay.alpha, decay.beta, values[1], values[2]),
  });

  // Chains start apart, or their agreement would show nothing.
  let state = stateAt([
    uniform(),
    ...decay.ranges.map(([least, most]) => least + (most - least) * (0.25 + 0.5 * uniform())),
    0.05 + 0.4 * uniform(),
    ...partials.map(() => 0.6 * (uniform() - 0.5)),
  ]);
  const steps = ranges.map((_, j) => (j > 0 && j < SHAPE ? 1 : 3 / Math.sqrt(length)));
  const [theta, rootWeights, selected] = [new Float64Array(length), new Float64Array(length), new Uint8Array(length)];
  const history: State['values'][] = [];
  for (let iteration = 0; ; iteration++) {
    groups.forEach((group, g) => {
      const { noise, total } = mixtureOf(state, group, g);
      for (let at = group.from; at < group.to; at++) rootWeights[at] = 1 / Math.sqrt(selected[at] ? total : noise);
    });
    const beta = drawCoefficients(regression, rootWeights, normal);
    const residual = response.slice();
    columns.forEach((column, k) => subtract(residual, beta[k], column));

    let likelihood = logLikelihood(state, groups, residual);
    const propose = (values: readonly number[], spreads?: State['spreads']): boolean => {
      if (!ranges.every(([least, most], j) => values[j] > least && values[j] < most)) return false;
      const trial = stateAt(values, spreads);
      const trialLikelihood = logLikelihood(trial, groups, residual);
      if (!(Math.log(uniform()) < trialLikelihood - likelihood)) return false;
      [state, likelihood] = [trial, trialLikelihood];
      return true;
    };
    for (let turn = 0; turn < (partials.length > 0 ? 1 : SWEEPS) * ranges.length; turn++) {
      const j = turn % ranges.length;
      const values = state.values.map((value, at) => (at === j ? value + steps[j] * normal() : value));
      const accepted = propose(values, j < SHAPE ? state.spreads : undefined);
      if (iteration < warmUp) steps[j] *= Math.exp(0.1 * (Number(accepted) - 0.44));
    }
    for (let leap = 0; leap < LEAPS && partials.length > 0 && history.length >= LEAST_HISTORY; leap++) {
      // The first quarter may predate the chain's arrival.
      const [from, to] = [0, 1].map(() => history[Math.floor(history.length * (0.25 + 0.75 * uniform()))]);
      const size = 0.25 + 0.75 * uniform();
      propose(state.values.map((value, at) => value + size * (to[at] - from[at])));
    }
    if (iteration < warmUp) history.push(state.values);

    for (let at = 0; at < length; at++) if (rootWeights[at] === 0) theta[at] = residual[at];
    groups.forEach((group, g) => {
      const { spike, noise, slab, total } = mixtureOf(state, group, g);
      const rho = 1 - noise / total;
      for (let at = group.from; at < group.to; at++) {
        selected[at] = Number(uniform() * (1 + Math.exp(spike - slab - (0.5 * rho * residual[at] ** 2) / noise)) < 1);
        theta[at] = selected[at] ? rho * residual[at] + Math.sqrt(rho * noise) * normal() : 0;
      }
    });
    const variance = Math.exp(state.values[0]) * state.spreads.at(-1)!;
    yield { beta, ...noiseOf(state.values.slice(SHAPE), orders), variance, theta };
  }
}

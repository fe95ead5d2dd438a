import { runSchedule } from '../../../wavelets/run.js';
import { drive, within, type Work } from '../../../work.js';
import type { Field } from './field.js';
import { firstBars, LEAST_ALPHA, SHAPE, VAGUE, type Model, type Solver, type Sums } from './model.js';

/** Equations 31 and 34, for one map's part of a subband. */
function shrink(
  details: Float64Array,
  switches: Float64Array,
  shares: Float32Array,
  alpha: number,
  [quiet, loud, intercept, slope]: Float64Array,
): number[] {
  let [members, signal, noise, spread] = [0, 0, 0, 0];
  for (let i = 0; i < shares.length; i++) {
    const v = 1 / (alpha + quiet * (1 - switches[i]) + loud * switches[i]);
    const power = (details[i] *= alpha * v) ** 2 + v;
    const logOdds = quiet > 0 ? intercept + slope * power : details[i] ** 2 - switches[i];
    const gamma = (switches[i] = 1 / (1 + Math.exp(-logOdds)));
    members += shares[i] * gamma;
    signal += shares[i] * gamma * power;
    noise += shares[i] * (1 - gamma) * power;
    spread += shares[i] * v;
  }
  return [members, signal, noise, spread];
}

/** Equations 27, 28 and 42, as a move from the least-squares fit towards the wavelet part, so that nothing cancels. */
function* regress(
  field: Field,
  { alpha, axes, stiffness }: Model,
  smooth: Float64Array,
  maps: Float64Array,
  precision: Float64Array,
): Work<Float64Array> {
  const { regressors: K, pixels, scans, leastSquares, energy } = field;
  const [sums, pull, move, variance] = Array.from({ length: 4 }, () => new Float64Array(K));
  for (let n = 0; n < pixels; n++) {
    const lambda = precision[n];
    let misfit = energy[n];
    for (let k = 0; k < K; k++) pull[k] = alpha[k] * (smooth[k * pixels + n] - leastSquares[k * pixels + n]);
    for (let j = 0; j < K; j++) {
      let along = 0;
      for (let k = 0; k < K; k++) along += axes[k * K + j] * pull[k];
      variance[j] = 1 / Math.max(lambda + stiffness[j], 1e-20);
      move[j] = along * variance[j];
      misfit += move[j] * move[j] + variance[j];
    }
    for (let k = 0; k < K; k++) {
      let [value, spread] = [leastSquares[k * pixels + n], 0];
      for (let j = 0; j < K; j++) {
        value += axes[k * K + j] * move[j];
        spread += axes[k * K + j] ** 2 * variance[j];
      }
      maps[k * pixels + n] = value;
      if (lambda > 0) sums[k] += spread + (value - smooth[k * pixels + n]) ** 2;
    }
    if (lambda > 0) precision[n] = (SHAPE + scans / 2) / (VAGUE + misfit / 2);
    if (n % 8192 === 0) yield n / pixels;
  }
  return sums;
}

export function cpuSolver(field: Field): Solver {
  const { schedule, regressors } = field;
  const [maps, precision] = [field.leastSquares.slice(), field.precision.slice()];
  const arrays = schedule.lengths.map((length) => new Float64Array(length));
  const switches = firstBars(field).map((bars) => new Float64Array(bars));
  function* step(model: Model): Work<Sums> {
    const subbands = new Float64Array(model.mixtures.length);
    arrays[0].set(maps);
    const smoothing = runSchedule(schedule, arrays, (details, _, index) => {
      const shares = field.shares[index];
      model.alpha.forEach((alpha, k) => {
        const at = 4 * (index * regressors + k);
        subbands.set(
          shrink(
            details.subarray(k * shares.length),
            switches[at / 4],
            shares,
            Math.max(alpha, LEAST_ALPHA),
            model.mixtures.subarray(at),
          ),
          at,
        );
      });
    });
    yield* within(0, 0.7, smoothing);
    return { subbands, maps: yield* within(0.7, 1, regress(field, model, arrays[schedule.result], maps, precision)) };
  }
  return { step: (model, checkpoint) => drive(step(model), checkpoint), read: async () => ({ maps, precision }) };
}

import type { Planes } from '../../raster/planes.js';
import { within, type Work } from '../../work.js';
import { Admm } from './admm.js';
import { finishCpu } from './finish.js';
import { MOST_GAIN, type Model } from './model.js';
import { chooseStep, residualOf, type Criterion } from './rules.js';

/** The mean of the residuals; or for whiteness n Σ|Z|⁴ / (Σ|Z|²)², which is the energy of their autocorrelation. */
function score(solver: Admm, counts: Float64Array, background: number, criterion: Criterion): number {
  const plane = new Float64Array(2 * counts.length);
  counts.forEach((count, at) => (plane[2 * at] = residualOf(criterion, solver.estimate(1, at) + background, count)));
  if (criterion.measure !== 'whiteness') return plane.reduce((total, value) => total + value) / counts.length;
  solver.transform(plane);
  const powers = counts.map((_, at) => plane[2 * at] ** 2 + plane[2 * at + 1] ** 2);
  const total = powers.reduce((a, b) => a + b) || 1;
  return counts.length * powers.reduce((squares, power) => squares + (power / total) ** 2, 0);
}

export function* restoreCpu({ size, bands }: Planes, model: Model): Work<Planes> {
  const { channels, search, iterations, unit, background } = model;
  const total = channels.length * (iterations + (channels[0].criterion ? search.steps * search.iterations : 0));
  let done = 0;
  const results = [];
  for (const [band, { mu: first, penalty, criterion, finish }] of channels.entries()) {
    const counts = Float64Array.from(bands[band], (value) => Math.max(value * unit, 0));
    const solver = new Admm(counts, size[0], size[1], model);
    // Each μ starts from where the last one ended.
    const run = function* (mu: number, count: number): Work {
      for (let i = 0; i < count; i++) {
        solver.iterate(mu, penalty);
        yield ++done / total;
      }
    };
    const scores = [];
    for (let step = 0; criterion && step < search.steps; step++) {
      yield* run(first / search.ratio ** step, search.iterations);
      scores.push(score(solver, counts, background, criterion));
    }
    const { step, atEdge } = criterion ? chooseStep(scores, criterion) : { step: 0, atEdge: false };
    const mu = (model.easing * first) / search.ratio ** step;
    yield* run(mu, iterations);
    model.report(band, mu, atEdge);
    const estimate = counts.map((_, at) => solver.estimate(0, at));
    if (finish) {
      const minimum = Float32Array.from(estimate, (value) => value / unit);
      const picture = yield* within(done / total, done / total, finishCpu(size, bands[band], minimum, finish));
      picture.forEach((value, at) => (estimate[at] = unit * value));
    }
    const [before, after] = [unit * bands[band].reduce((a, b) => a + b), estimate.reduce((a, b) => a + b)];
    const wanted = (before - background * counts.length) / Math.max(after, 1e-20);
    const gain = model.keepMean ? Math.min(Math.max(wanted, 1 / MOST_GAIN), MOST_GAIN) : 1;
    results.push(bands[band].map((_, at) => (gain * estimate[at]) / unit));
  }
  return { size, bands: results };
}

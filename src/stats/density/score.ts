// The leave-one-out Bhattacharyya coefficient of Aya Moreno's equations 4.8 and 4.12, kept up to date as functions are added.
import type { Basis } from './basis.js';
import { Influence, type Level } from './level.js';
import type { Sample } from './sample.js';

export type Criterion = 'normalised' | 'unnormalised';

export class Score {
  /** For each point: the estimate there without it, and how far that estimate's squared norm is from the whole one's. */
  private readonly heldOut: Float64Array;
  private readonly normChanges: Float64Array;
  private squaredNorm = 0;
  /** Σ F |held out| × normChangeᵐ. A series in these stands for dividing each point by its own norm, which would cost n a function. */
  private readonly moments = new Float64Array(3);
  private readonly analysis: Influence;
  private readonly synthesis: Influence;

  constructor(
    private readonly sample: Sample,
    private readonly basis: Basis,
    private readonly criterion: Criterion,
  ) {
    const n = sample.weights.length;
    [this.heldOut, this.normChanges] = [new Float64Array(n), new Float64Array(n)];
    this.analysis = new Influence(n);
    this.synthesis = basis.dual === basis.primal ? this.analysis : new Influence(n);
  }

  /** Returns the function's coefficient. A biorthogonal norm is taken as the product of the two sets of coefficients (6.3). */
  add(level: Level, kind: number, index: number): number {
    const { analysis, synthesis, heldOut, normChanges, moments } = this;
    const { weights } = this.sample;
    level.measure(this.basis.dual, kind, index, analysis);
    if (synthesis !== analysis) level.measure(this.basis.primal, kind, index, synthesis);
    const [beta, twin] = [analysis.coefficient, synthesis.coefficient];
    let [m0, m1, m2] = moments;
    for (let at = 0; at < analysis.count; at++) {
      const i = analysis.touched[at];
      const [before, was] = [weights[i] * Math.abs(heldOut[i]), normChanges[i]];
      const without = beta + analysis.changes[i];
      const after = weights[i] * Math.abs((heldOut[i] += without * synthesis.values[i]));
      const now = (normChanges[i] += without * (twin + synthesis.changes[i]) - beta * twin);
      m0 += after - before;
      m1 += after * now - before * was;
      m2 += after * now * now - before * was * was;
    }
    moments.set([m0, m1, m2]);
    this.squaredNorm += beta * twin;
    return beta;
  }

  /** The jackknife's deviation for a function's coefficient, with the coefficient. */
  jackknife(level: Level, kind: number, index: number): [coefficient: number, deviation: number] {
    const { analysis } = this;
    level.measure(this.basis.dual, kind, index, analysis);
    let [total, squares] = [0, 0];
    for (let at = 0; at < analysis.count; at++) {
      const change = analysis.changes[analysis.touched[at]];
      total += change;
      squares += change * change;
    }
    return [analysis.coefficient, Math.sqrt(Math.max(squares - (total * total) / this.heldOut.length, 0))];
  }

  get value(): number {
    const [[m0, m1, m2], norm, n] = [this.moments, this.squaredNorm, this.heldOut.length];
    if (this.criterion === 'unnormalised') return Math.sqrt(n / (n - 1)) * m0 - norm / 2;
    return norm > 0 ? (m0 - m1 / (2 * norm) + (3 * m2) / (8 * norm * norm)) / Math.sqrt(norm) : 0;
  }
}

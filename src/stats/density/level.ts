// One level's coefficients, each with what it would be if any one point were left out. Points are binned, so a function
// visits only those under it.
import { cellsAt, DEPTH, shiftsAt, type Basis } from './basis.js';
import type { Sample } from './sample.js';

/** A coefficient, and its change when each of the points in `touched` is left out. The arrays are indexed by point. */
export class Influence {
  coefficient = 0;
  count = 0;
  readonly touched: Int32Array;
  readonly changes: Float64Array;
  /** The function's values at the points. */
  readonly values: Float64Array;
  private readonly marked: Uint8Array;

  constructor(points: number) {
    [this.touched, this.marked] = [new Int32Array(points), new Uint8Array(points)];
    [this.changes, this.values] = [new Float64Array(points), new Float64Array(points)];
  }

  clear(): void {
    for (let at = 0; at < this.count; at++) {
      const i = this.touched[at];
      this.changes[i] = this.values[i] = this.marked[i] = 0;
    }
    this.coefficient = this.count = 0;
  }

  add(i: number, change: number): void {
    if (!this.marked[i]) this.touched[this.count++] = i;
    this.marked[i] = 1;
    this.changes[i] += change;
  }
}

const UNIT = new Float64Array(1).fill(1);

export class Level {
  /** The functions of each kind. Bit a of a kind says that it is a wavelet along axis a, so kind 0 is the scaling function. */
  readonly functions: number;
  private readonly starts: Int32Array;
  /** The points by cell, and each one's step along x, y and z. */
  private readonly order: Int32Array;
  private readonly steps: Int32Array;

  constructor(
    private readonly sample: Sample,
    private readonly basis: Basis,
    readonly level: number,
  ) {
    const { points, dimensions: d, weights } = sample;
    const cells = cellsAt(level);
    this.functions = shiftsAt(basis, level) ** d;
    const scale = 2 ** (level + DEPTH);
    const stepOf = (i: number, axis: number): number =>
      axis < d ? Math.min(Math.floor(points[i * d + axis] * scale), scale - 1) : 0;
    const cellOf = new Int32Array(weights.length).map(
      (_, i) => ((stepOf(i, 2) >> DEPTH) * cells + (stepOf(i, 1) >> DEPTH)) * cells + (stepOf(i, 0) >> DEPTH),
    );
    const starts = (this.starts = new Int32Array(cells ** d + 2));
    for (const cell of cellOf) starts[cell + 2]++;
    for (let cell = 2; cell < starts.length; cell++) starts[cell] += starts[cell - 1];
    [this.order, this.steps] = [new Int32Array(weights.length), new Int32Array(3 * weights.length)];
    cellOf.forEach((cell, i) => {
      const at = starts[cell + 1]++;
      this.order[at] = i;
      for (let axis = 0; axis < d; axis++) this.steps[3 * at + axis] = stepOf(i, axis);
    });
  }

  /** Sums one function of `tables` over the sample. A point that is left out takes its own term away, and widens its neighbours'. */
  measure(tables: readonly Float64Array[], kind: number, index: number, into: Influence): void {
    const { order, steps, starts, level } = this;
    const { dimensions: d, weights, gains, neighbours } = this.sample;
    const { support } = this.basis;
    const [cells, shifts, k] = [cellsAt(level), shiftsAt(this.basis, level), neighbours.length / weights.length - 1];
    const axes = [0, 1, 2].map((axis) => {
      const first = axis < d ? (Math.floor(index / shifts ** axis) % shifts) - support + 1 : 0;
      const [from, to] = axis < d ? [Math.max(first, 0), Math.min(first + support, cells)] : [0, 1];
      return { from, to, origin: first << DEPTH, table: axis < d ? tables[(kind >> axis) & 1] : UNIT };
    });
    const [{ origin: x0, table: alongX, from, to }, { origin: y0, table: alongY }, { origin: z0, table: alongZ }] =
      axes;
    const scale = 2 ** ((level * d) / 2);
    into.clear();
    let coefficient = 0;
    for (let z = axes[2].from; z < axes[2].to; z++) {
      for (let y = axes[1].from; y < axes[1].to; y++) {
        const row = (z * cells + y) * cells;
        for (let at = starts[row + from], end = starts[row + to]; at < end; at++) {
          const i = order[at];
          const value =
            scale * alongX[steps[3 * at] - x0] * alongY[steps[3 * at + 1] - y0] * alongZ[steps[3 * at + 2] - z0];
          coefficient += weights[i] * value;
          into.values[i] = value;
          into.add(i, -weights[i] * value);
          for (let rank = 0; rank < k; rank++) into.add(neighbours[i * (k + 1) + rank], gains[i] * value);
        }
      }
    }
    into.coefficient = coefficient;
  }
}

import { clamp } from '../../math/scalar.js';

export type Vector = readonly [number, number];

/** A plane whose edge samples repeat beyond it. */
export class Grid {
  constructor(
    readonly width: number,
    readonly height: number,
    readonly values: Float32Array = new Float32Array(width * height),
  ) {}

  /** A sample for each square of some side. */
  reduced(side: number): Grid {
    return new Grid(Math.ceil(this.width / side), Math.ceil(this.height / side));
  }

  at(x: number, y: number): number {
    return this.values[clamp(y, 0, this.height - 1) * this.width + clamp(x, 0, this.width - 1)];
  }

  /** Copies out a square. */
  read(left: number, top: number, side: number, square: Float32Array): Float32Array {
    const { values, width, height } = this;
    const isInside = left >= 0 && left + side <= width;
    for (let y = 0, to = 0; y < side; y++) {
      const row = clamp(top + y, 0, height - 1) * width;
      if (isInside) for (let at = row + left; at < row + left + side; at++) square[to++] = values[at];
      else for (let x = 0; x < side; x++) square[to++] = values[row + clamp(left + x, 0, width - 1)];
    }
    return square;
  }

  /** Writes what fits of a square. */
  write(left: number, top: number, side: number, square: Float32Array): void {
    const { values, width, height } = this;
    for (let y = 0; y < side && top + y < height; y++)
      for (let x = 0; x < side && left + x < width; x++) values[(top + y) * width + left + x] = square[y * side + x];
  }
}

export const meanOf = (quad: Float32Array): number => (quad[0] + quad[1] + quad[2] + quad[3]) / 4;

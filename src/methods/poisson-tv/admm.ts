// The iteration of model.ts, on the CPU.
import { createFft } from '../../math/fft.js';
import { differenceSpectra, RELAXATION, ROWS, type Model } from './model.js';

const ROOT_HALF = Math.SQRT1_2;

export class Admm {
  readonly transform: (plane: Float64Array) => Float64Array;
  private readonly s: Float64Array[];
  private readonly q: Float64Array[];
  /** Two real planes ride in each complex one: x and its blur, and then the two parts of w. */
  private readonly t: Float64Array[];
  private readonly spectra: number[];

  constructor(
    private readonly counts: Float64Array,
    private readonly width: number,
    private readonly height: number,
    private readonly model: Model,
  ) {
    const start = (row: number): Float64Array =>
      counts.map((count) => (row < 2 ? Math.max(count - model.background, 0) : 0));
    [this.s, this.q] = [0, 1].map(() => Array.from({ length: ROWS[model.order] }, (_, row) => start(row)));
    this.t = Array.from({ length: model.order === 2 ? 2 : 1 }, () => new Float64Array(2 * counts.length));
    this.transform = createFft(width, height);
    this.spectra = differenceSpectra(width, height);
  }

  /** Row 0 is the picture, and row 1 its blur. */
  estimate(row: number, at: number): number {
    return (this.s[row][at] + this.q[row][at]) / 2;
  }

  iterate(mu: number, penalty: number): void {
    this.gather();
    this.t.forEach(this.transform);
    this.solve();
    this.t.forEach(this.transform);
    this.update(mu / penalty, penalty);
  }

  /** Visits each pixel with the steps to its neighbours, which wrap round. */
  private forEachPixel(visit: (at: number, left: number, right: number, up: number, down: number) => void): void {
    const { width, height } = this;
    for (let y = 0, at = 0; y < height; y++) {
      const [up, down] = [y > 0 ? -width : (height - 1) * width, y + 1 < height ? width : (1 - height) * width];
      for (let x = 0; x < width; x++) visit(at++, x > 0 ? -1 : width - 1, x + 1 < width ? 1 : 1 - width, up, down);
    }
  }

  /** Mᵀ q, apart from the blur, which is left to the Fourier domain. */
  private gather(): void {
    const [[own, blurred, a, b, c, d, e], [picture, field]] = [this.q, this.t];
    const { order } = this.model;
    this.forEachPixel((at, left, right, up, down) => {
      picture[2 * at + 1] = blurred[at];
      picture[2 * at] =
        order === 1
          ? own[at] +
            a[at + left] +
            a[at + right] +
            b[at + up] +
            b[at + down] -
            2 * (a[at] + b[at]) +
            Math.SQRT2 * (c[at + left + up] - c[at + left] - c[at + up] + c[at])
          : own[at] + a[at + left] - a[at] + b[at + up] - b[at];
      if (order < 2) return;
      field[2 * at] = c[at + left] - c[at] + ROOT_HALF * (e[at + up] - e[at]) - a[at];
      field[2 * at + 1] = d[at + up] - d[at] + ROOT_HALF * (e[at + left] - e[at]) - b[at];
    });
  }

  /** (MᵀM)⁻¹ at each frequency and its opposite. The result is conjugated, so that a forward transform inverts it. */
  private solve(): void {
    const { width, height, spectra } = this;
    const { order, transfer } = this.model;
    const [picture, field] = this.t;
    const scale = 0.5 / (width * height);
    for (let at = 0; at < width * height; at++) {
      const x = at % width,
        y = (at - x) / width;
      const i = 2 * at,
        j = 2 * (((height - y) % height) * width + ((width - x) % width));
      if (j < i) continue;
      const hr = transfer ? transfer[i] : 1,
        hi = transfer ? transfer[i + 1] : 0;
      const xr = spectra[2 * x],
        xi = spectra[2 * x + 1],
        yr = spectra[2 * (width + y)],
        yi = spectra[2 * (width + y) + 1];
      const across = -2 * xr,
        down = -2 * yr;
      const br = picture[i + 1] + picture[j + 1],
        bi = picture[j] - picture[i];
      let re = picture[i] + picture[j] + hr * br + hi * bi;
      let im = picture[i + 1] - picture[j + 1] + hr * bi - hi * br;
      let diagonal = 1 + hr * hr + hi * hi + (order === 1 ? (across + down) ** 2 : across + down);
      if (order === 2) {
        // Eliminating w leaves one equation. Its 2 × 2 block has a and b on the diagonal, and k beside them.
        const a = 1 + across + down / 2,
          b = 1 + down + across / 2;
        const kr = (yr * xr + yi * xi) / 2,
          ki = (yr * xi - yi * xr) / 2;
        const determinant = a * b - kr * kr - ki * ki;
        const ur = field[i] + field[j],
          ui = field[i + 1] - field[j + 1],
          vr = field[i + 1] + field[j + 1],
          vi = field[j] - field[i];
        const gx = (b - down / 2) / determinant,
          gy = (a - across / 2) / determinant;
        diagonal -= gx * across + gy * down;
        re = (re + gx * (xr * ur + xi * ui) + gy * (yr * vr + yi * vi)) / diagonal;
        im = (im + gx * (xr * ui - xi * ur) + gy * (yr * vi - yi * vr)) / diagonal;
        const firstRe = (b * ur - kr * vr + ki * vi) / determinant + gx * (xr * re - xi * im);
        const firstIm = (b * ui - kr * vi - ki * vr) / determinant + gx * (xr * im + xi * re);
        const secondRe = (a * vr - kr * ur - ki * ui) / determinant + gy * (yr * re - yi * im);
        const secondIm = (a * vi - kr * ui + ki * ur) / determinant + gy * (yr * im + yi * re);
        storePair(field, i, j, scale * firstRe, scale * firstIm, scale * secondRe, scale * secondIm);
        diagonal = 1;
      }
      re *= scale / diagonal;
      im *= scale / diagonal;
      storePair(picture, i, j, re, im, hr * re - hi * im, hr * im + hi * re);
    }
  }

  private update(tau: number, penalty: number): void {
    const { s, q, counts } = this;
    const { order, background, weights } = this.model;
    const [picture, field] = this.t;
    const move = (row: number, at: number, target: number): number =>
      (s[row][at] += RELAXATION * (target - (s[row][at] + q[row][at]) / 2));
    const shrink = (first: number, end: number, at: number, squared: number, weight: number): void => {
      const factor = 2 * Math.max(1 - weight / penalty / Math.sqrt(squared), 0) - 1;
      for (let row = first; row < end; row++) q[row][at] = factor * s[row][at];
    };
    this.forEachPixel((at, left, right, up, down) => {
      const i = 2 * at,
        x = picture[i],
        across = picture[i + 2 * right] - x,
        below = picture[i + 2 * down] - x;
      q[0][at] = Math.abs(move(0, at, x));
      const gap = move(1, at, -picture[i + 1]) + background - tau;
      q[1][at] = gap + Math.sqrt(gap * gap + 4 * tau * counts[at]) - 2 * background - s[1][at];
      if (order === 1) {
        const mixed = Math.SQRT2 * (picture[i + 2 * (right + down)] - x - across - below);
        const squared =
          move(2, at, across + picture[i + 2 * left] - x) ** 2 +
          move(3, at, below + picture[i + 2 * up] - x) ** 2 +
          move(4, at, mixed) ** 2;
        return shrink(2, 5, at, squared, weights[0]);
      }
      const u = field ? field[i] : 0,
        v = field ? -field[i + 1] : 0;
      shrink(2, 4, at, move(2, at, across - u) ** 2 + move(3, at, below - v) ** 2, weights[0]);
      if (!field) return;
      const shear = ROOT_HALF * (field[i + 2 * down] - u - field[i + 2 * right + 1] - v);
      shrink(
        4,
        7,
        at,
        move(4, at, field[i + 2 * right] - u) ** 2 +
          move(5, at, -field[i + 2 * down + 1] - v) ** 2 +
          move(6, at, shear) ** 2,
        weights[1],
      );
    });
  }
}

/** Stores the conjugate of A + iB at a frequency and at its opposite, where A and B are the spectra of real planes. */
function storePair(plane: Float64Array, i: number, j: number, ar: number, ai: number, br: number, bi: number): void {
  plane[j] = ar + bi;
  plane[j + 1] = ai - br;
  plane[i] = ar - bi;
  plane[i + 1] = -ai - br;
}

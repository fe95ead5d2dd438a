// The discrete Fourier transform of any size: Stockham passes for small factors, and Bluestein's convolution where a
// large prime remains. Complex numbers are interleaved. src/ops/fft.ts runs the same steps.

export type FftStep =
  /** Butterflies of `radix` on lines of `length`, whose runs of `done` samples are transformed already. */
  | { readonly length: number; readonly radix: number; readonly done: number }
  /** Lines of `length` become lines of `to`, padded or cut, conjugated if asked, and multiplied by `factors`. */
  | { readonly length: number; readonly to: number; readonly conjugate: boolean; readonly factors: Float64Array };

const PRIMES = [2, 3, 5, 7, 11, 13];

/** exp(−2πi turns(k)) for k below `count`. */
export function roots(count: number, turns: (k: number) => number = (k) => k / count): Float64Array {
  return new Float64Array(2 * count).map((_, at) => (at % 2 ? Math.sin : Math.cos)(-2 * Math.PI * turns(at >> 1)));
}

function passes(length: number, widest: number): FftStep[] | undefined {
  const steps: FftStep[] = [];
  for (let done = 1; done < length;) {
    const radix = [widest, 4, ...PRIMES].find((each) => (length / done) % each === 0);
    if (!radix) return undefined;
    steps.push({ length, radix, done });
    done *= radix;
  }
  return steps;
}

/** The steps for lines of one length. `widest` is the largest power of two to take in one pass. */
export function fftSteps(length: number, widest: number): FftStep[] {
  const direct = passes(length, widest);
  if (direct) return direct;
  const to = Math.min(...[1, 3, 5].map((odd) => odd * 2 ** Math.ceil(Math.log2((2 * length - 1) / odd))));
  const chirp = roots(length, (k) => ((k * k) % (2 * length)) / (2 * length));
  const kernel = new Float64Array(2 * to);
  for (let k = 0; k < length; k++)
    for (const at of [k, (to - k) % to]) kernel.set([chirp[2 * k], -chirp[2 * k + 1]], 2 * at);
  // The inverse transform is the forward one between two conjugations.
  const spectrum = createFft(to, 1)(kernel).map((value, at) => (at % 2 ? -value : value) / to);
  return [
    { length, to, conjugate: false, factors: chirp },
    ...passes(to, widest)!,
    { length: to, to, conjugate: true, factors: spectrum },
    ...passes(to, widest)!,
    { length: to, to: length, conjugate: true, factors: chirp },
  ];
}

/** Lines are `inner` apart, in `outer` groups. */
function butterflies(
  source: Float64Array,
  result: Float64Array,
  outer: number,
  inner: number,
  length: number,
  radix: number,
  done: number,
  table: Float64Array,
): void {
  const count = length / radix;
  const [gap, stride, turn] = [2 * count * inner, 2 * done * inner, (2 * count) / done];
  const turned = new Float64Array(2 * radix);
  for (let group = 0; group < outer; group++) {
    for (let j = 0; j < count; j++) {
      const k = j % done;
      let from = 2 * (group * length + j) * inner;
      let to = 2 * (group * length + (j - k) * radix + k) * inner;
      for (const end = from + 2 * inner; from < end; from += 2, to += 2) {
        for (let r = 0; r < radix; r++) {
          const x = source[from + r * gap],
            y = source[from + r * gap + 1],
            c = table[r * k * turn],
            s = table[r * k * turn + 1];
          turned[2 * r] = x * c - y * s;
          turned[2 * r + 1] = x * s + y * c;
        }
        if (radix === 4) fourPoint(turned, result, to, stride);
        else anyPoint(turned, result, to, stride, table);
      }
    }
  }
}

function fourPoint(v: Float64Array, result: Float64Array, to: number, stride: number): void {
  for (let part = 0; part < 2; part++) {
    const even = v[part] + v[4 + part],
      odd = v[2 + part] + v[6 + part],
      step = v[part] - v[4 + part];
    const quarter = part ? v[6] - v[2] : v[3] - v[7];
    result[to + part] = even + odd;
    result[to + part + stride] = step + quarter;
    result[to + part + 2 * stride] = even - odd;
    result[to + part + 3 * stride] = step - quarter;
  }
}

function anyPoint(v: Float64Array, result: Float64Array, to: number, stride: number, table: Float64Array): void {
  const radix = v.length / 2;
  for (let q = 0; q < radix; q++) {
    let x = v[0],
      y = v[1];
    for (let r = 1; r < radix; r++) {
      const root = ((q * r) % radix) * (table.length / radix);
      x += v[2 * r] * table[root] - v[2 * r + 1] * table[root + 1];
      y += v[2 * r] * table[root + 1] + v[2 * r + 1] * table[root];
    }
    result[to + q * stride] = x;
    result[to + q * stride + 1] = y;
  }
}

function rescale(
  source: Float64Array,
  result: Float64Array,
  outer: number,
  inner: number,
  step: Extract<FftStep, { to: number }>,
): void {
  const { length, to, conjugate, factors } = step;
  result.fill(0);
  for (let group = 0; group < outer; group++) {
    for (let k = 0; k < Math.min(length, to); k++) {
      for (
        let i = 0, from = 2 * (group * length + k) * inner, at = 2 * (group * to + k) * inner;
        i < inner;
        i++, from += 2, at += 2
      ) {
        const x = source[from],
          y = conjugate ? -source[from + 1] : source[from + 1];
        result[at] = x * factors[2 * k] - y * factors[2 * k + 1];
        result[at + 1] = x * factors[2 * k + 1] + y * factors[2 * k];
      }
    }
  }
}

/** The room that a plane needs at its largest, in complex numbers. */
export function fftRoom(width: number, height: number, steps: readonly FftStep[][]): number {
  const [across, down] = steps.map((list) => Math.max(...list.map(({ length }) => length), 0));
  return Math.max(Math.max(across, width) * height, width * down);
}

/** Returns a function that transforms a plane in place. */
export function createFft(width: number, height: number): (plane: Float64Array) => Float64Array {
  const steps = [width, height].map((length) => fftSteps(length, 4));
  const tables = steps.map((list) => roots(list.find((step) => 'radix' in step)?.length ?? 0));
  const scratch = [0, 1].map(() => new Float64Array(2 * fftRoom(width, height, steps)));
  return (plane) => {
    let source = plane;
    steps.forEach((list, axis) => {
      const [outer, inner] = axis ? [1, width] : [height, 1];
      for (const step of list) {
        const result = scratch[Number(source === scratch[0])];
        if ('radix' in step)
          butterflies(source, result, outer, inner, step.length, step.radix, step.done, tables[axis]);
        else rescale(source, result, outer, inner, step);
        source = result;
      }
    });
    plane.set(source.subarray(0, plane.length));
    return plane;
  };
}

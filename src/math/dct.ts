/** The orthonormal DCT-II of n points, with a frequency in each row. */
export function cosineMatrix(n: number): Float64Array {
  return Float64Array.from({ length: n * n }, (_, at) => {
    const k = Math.floor(at / n);
    return Math.sqrt((k === 0 ? 1 : 2) / n) * Math.cos((Math.PI * k * ((at % n) + 0.5)) / n);
  });
}

/** Returns a function that applies the orthonormal DCT-II, in place, to a block of the given shape (x fastest). */
export function blockDct(shape: readonly number[]): (block: Float64Array) => void {
  const line = new Float64Array(Math.max(...shape) + 1);
  // With rows of zeros, up to a multiple of four.
  const cosines = shape.map((n) => Float64Array.of(...cosineMatrix(n), ...Array(3 * n).fill(0)));
  return (block) => {
    for (let axis = 0, stride = 1; axis < shape.length; stride *= shape[axis++]) {
      const n = shape[axis];
      const matrix = cosines[axis];
      const half = (n + 1) >> 1;
      if (n === 1) continue;
      for (let outer = 0; outer < block.length; outer += stride * n) {
        for (let start = outer; start < outer + stride; start++) {
          // Even frequencies see only the sums of mirrored samples, and odd ones only their differences.
          for (let i = 0; i < half; i++) {
            const first = block[start + i * stride];
            const last = 2 * i + 1 < n ? block[start + (n - 1 - i) * stride] : 0;
            line[i] = first + last;
            line[half + i] = first - last;
          }
          // Four frequencies at a time, since the loop costs more than its arithmetic.
          for (let k = 0; k < n; k += 4) {
            let a = 0,
              b = 0,
              c = 0,
              d = 0;
            for (let i = 0, at = k * n; i < half; i++, at++) {
              const sum = line[i];
              const difference = line[half + i];
              a += matrix[at] * sum;
              b += matrix[at + n] * difference;
              c += matrix[at + 2 * n] * sum;
              d += matrix[at + 3 * n] * difference;
            }
            const at = start + k * stride;
            block[at] = a;
            if (k + 1 < n) block[at + stride] = b;
            if (k + 2 < n) block[at + 2 * stride] = c;
            if (k + 3 < n) block[at + 3 * stride] = d;
          }
        }
      }
    }
  };
}

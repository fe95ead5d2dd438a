/** Returns a function that applies the orthonormal DCT-II, in place, to a block of the given shape (x fastest). */
export function blockDct(shape: readonly number[]): (block: Float64Array) => void {
  const line = new Float64Array(Math.max(...shape));
  const cosines = shape.map((n) =>
    Float64Array.from({ length: n * n }, (_, at) => {
      const k = Math.floor(at / n);
      return Math.sqrt((k === 0 ? 1 : 2) / n) * Math.cos((Math.PI * k * ((at % n) + 0.5)) / n);
    }),
  );
  return (block) => {
    for (let axis = 0, stride = 1; axis < shape.length; stride *= shape[axis++]) {
      const n = shape[axis];
      const matrix = cosines[axis];
      if (n === 1) continue;
      for (let outer = 0; outer < block.length; outer += stride * n) {
        for (let start = outer; start < outer + stride; start++) {
          for (let i = 0; i < n; i++) line[i] = block[start + i * stride];
          for (let k = 0; k < n; k++) {
            let total = 0;
            for (let i = 0; i < n; i++) total += matrix[k * n + i] * line[i];
            block[start + k * stride] = total;
          }
        }
      }
    }
  };
}

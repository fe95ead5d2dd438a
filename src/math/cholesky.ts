/** The inverse of a symmetric positive definite n × n matrix, by way of its Cholesky factor. */
export function invertPositive(matrix: Float64Array, n: number): Float64Array {
  const lower = new Float64Array(n * n);
  const inverseRows = new Float64Array(n * n);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = matrix[i * n + j];
      for (let k = 0; k < j; k++) rest -= lower[i * n + k] * lower[j * n + k];
      lower[i * n + j] = i === j ? Math.sqrt(rest) : rest / lower[j * n + j];
    }
    // Column i of the transposed factor's inverse.
    for (let j = 0; j <= i; j++) {
      let rest = Number(i === j);
      for (let k = j; k < i; k++) rest -= lower[i * n + k] * inverseRows[j * n + k];
      inverseRows[j * n + i] = rest / lower[i * n + i];
    }
  }
  return new Float64Array(n * n).map((_, at) => {
    const [i, j] = [Math.floor(at / n), at % n];
    let total = 0;
    for (let k = Math.max(i, j); k < n; k++) total += inverseRows[i * n + k] * inverseRows[j * n + k];
    return total;
  });
}

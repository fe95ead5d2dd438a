// Slow transcriptions that share no code with the library. A matrix is a list of columns.

const dot = (a, b) => a.reduce((total, value, i) => total + value * b[i], 0);

/** Multiplies each singular value by its gain, by one-sided Jacobi rotations. */
export function shrinkPlainly(matrix, gain) {
  const scaled = matrix.map((column) => [...column]);
  const right = matrix.map((_, j) => matrix.map((_, k) => Number(j === k)));
  for (let sweep = 0, turned = true; turned && sweep < 40; sweep++) {
    turned = false;
    for (let j = 0; j < matrix.length; j++) {
      for (let k = 0; k < j; k++) {
        const [a, b, c] = [dot(scaled[j], scaled[j]), dot(scaled[k], scaled[k]), dot(scaled[j], scaled[k])];
        if (Math.abs(c) <= 1e-13 * Math.sqrt(a * b) + 1e-20) continue;
        turned = true;
        const angle = Math.atan((2 * c) / (a - b)) / 2;
        const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
        for (const each of [scaled, right])
          each[j].forEach((value, i) => {
            each[j][i] = cos * value + sin * each[k][i];
            each[k][i] = cos * each[k][i] - sin * value;
          });
      }
    }
  }
  const gains = scaled.map((column) => gain(Math.sqrt(dot(column, column))));
  return matrix.map((column, j) =>
    column.map((_, i) => scaled.reduce((total, u, k) => total + gains[k] * u[i] * right[k][j], 0)),
  );
}

/** Wang and Trucco's Algorithm 1, with Lin and Ganesh's continuation. It returns L. */
export function proximalGradient(patch, weights, lambda) {
  const each = (entry) => patch.map((column, j) => column.map((_, i) => entry(j, i)));
  let mu = 0;
  shrinkPlainly(
    each((j, i) => weights[j][i] * patch[j][i]),
    (value) => (mu = Math.max(mu, 0.99 * value)),
  );
  let [low, lastLow, sparse, lastSparse] = Array(4).fill(each(() => 0));
  for (let step = 0, t = 1, lastT = 1; step < 200; step++, mu *= 0.95) {
    const ahead = (now, last) => each((j, i) => now[j][i] + ((lastT - 1) / t) * (now[j][i] - last[j][i]));
    const [l, s] = [ahead(low, lastLow), ahead(sparse, lastSparse)];
    const r = each((j, i) => weights[j][i] * (l[j][i] - patch[j][i]) + s[j][i]);
    [lastLow, lastSparse] = [low, sparse];
    low = shrinkPlainly(
      each((j, i) => l[j][i] - (weights[j][i] * r[j][i]) / 2),
      (value) => Math.max(1 - mu / 2 / value, 0),
    );
    sparse = each((j, i) => {
      const value = s[j][i] - r[j][i] / 2;
      return Math.sign(value) * Math.max(Math.abs(value) - (lambda * mu) / 2, 0);
    });
    [lastT, t] = [t, (1 + Math.sqrt(1 + 4 * t * t)) / 2];
  }
  return low;
}

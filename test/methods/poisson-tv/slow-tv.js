// Chambolle and Pock's primal-dual method on explicit sparse matrices. It shares nothing with the library's solver.

/** The objective's terms, as groups of rows. A row is a list of [unknown, factor]; w follows x among the unknowns. */
function buildTerms({ width, height }, regularizer, blur) {
  const n = width * height;
  const terms = [];
  for (let at = 0; at < n; at++) {
    const x = (i, j, plane = 0) =>
      plane * n + ((Math.floor(at / width) + j + height) % height) * width + (((at % width) + i + width) % width);
    const step = (i, j, plane, k = 1) => [
      [x(i, j, plane), k],
      [x(0, 0, plane), -k],
    ];
    const total = blur.data.reduce((a, b) => a + b);
    const smear = [...blur.data].map((value, e) => [
      x((blur.width >> 1) - (e % blur.width), (blur.height >> 1) - Math.floor(e / blur.width)),
      value / total,
    ]);
    terms.push({ pixel: at, rows: [smear] });
    const mixed = [
      [x(1, 1), 1],
      [x(1, 0), -1],
      [x(0, 1), -1],
      [x(0, 0), 1],
    ];
    const shear = [...step(0, 1, 1, 0.5), ...step(1, 0, 2, 0.5)];
    if (regularizer === 'tv') terms.push({ weight: 1, rows: [step(1, 0), step(0, 1)] });
    if (regularizer === 'tv2')
      terms.push({ weight: 1, rows: [[...step(1, 0), ...step(-1, 0)], [...step(0, 1), ...step(0, -1)], mixed, mixed] });
    if (regularizer === 'tgv2') {
      terms.push({
        weight: 0.8,
        rows: [
          [...step(1, 0), [x(0, 0, 1), -1]],
          [...step(0, 1), [x(0, 0, 2), -1]],
        ],
      });
      terms.push({ weight: 0.3, rows: [step(1, 0, 1), step(0, 1, 2), shear, shear] });
    }
  }
  return terms.map((term) => ({ ...term, duals: term.rows.map(() => 0) }));
}

export function slowMinimiser(counts, { regularizer, blur, background, mu }, iterations) {
  const terms = buildTerms(counts, regularizer, blur);
  const n = counts.data.length;
  const t = new Float64Array(3 * n);
  t.set(counts.data);
  const [ahead, pull] = [t.slice(), t.slice()];
  const [sigma, tau] = regularizer === 'tv2' ? [0.06, 0.25] : [0.12, 0.6];
  for (let round = 0; round < iterations; round++) {
    pull.fill(0);
    for (const { pixel, weight, rows, duals } of terms) {
      let squared = 0;
      for (let r = 0; r < rows.length; r++) {
        for (const entry of rows[r]) duals[r] += sigma * entry[1] * ahead[entry[0]];
        squared += duals[r] ** 2;
      }
      const shifted = duals[0] + sigma * background;
      if (!weight) duals[0] = (shifted + mu - Math.sqrt((shifted - mu) ** 2 + 4 * sigma * mu * counts.data[pixel])) / 2;
      for (let r = 0; r < rows.length; r++) {
        if (weight) duals[r] /= Math.max(Math.sqrt(squared) / weight, 1);
        for (const entry of rows[r]) pull[entry[0]] += entry[1] * duals[r];
      }
    }
    for (let i = 0; i < t.length; i++) {
      const next = Math.max(t[i] - tau * pull[i], i < n ? 0 : -Infinity);
      ahead[i] = 2 * next - t[i];
      t[i] = next;
    }
  }
  return t.subarray(0, n);
}

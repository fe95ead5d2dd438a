// MSt-SVD written from the paper, with complex numbers, whole matrices, a full sort and Jacobi's eigensolver, and with
// none of the library's code. Like the library, it takes means out before each decomposition.
const range = (n) => [...Array(n).keys()];
const add = (a, b) => [a[0] + b[0], a[1] + b[1]];
const times = (a, b) => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
const total = (values) => values.reduce(add, [0, 0]);
const polar = (angle, length = 1) => [length * Math.cos(angle), length * Math.sin(angle)];
const multiply = (a, b) => a.map((row) => b[0].map((_, j) => total(row.map((value, k) => times(value, b[k][j])))));
const transpose = (a) => a[0].map((_, j) => a.map((row) => row[j]));
const adjoint = (a) => transpose(a).map((row) => row.map(([re, im]) => [re, -im]));
const identity = (n) => range(n).map((i) => range(n).map((j) => [Number(i === j), 0]));

/** The columns of the result are the eigenvectors of a Hermitian matrix. */
function jacobi(matrix) {
  let [a, vectors] = [matrix, identity(matrix.length)];
  for (let sweep = 0; sweep < 7; sweep++) {
    for (const q of range(a.length)) {
      for (const p of range(q)) {
        const phase = Math.atan2(a[p][q][1], a[p][q][0]);
        const angle = Math.atan(Math.hypot(...a[p][q]) / ((a[p][p][0] - a[q][q][0]) / 2 || 1e-300)) / 2;
        const [c, s, t] = [[Math.cos(angle), 0], polar(-phase, Math.sin(angle)), polar(phase, -Math.sin(angle))];
        const turn = (m) =>
          m.map((row) =>
            row.with(p, add(times(row[p], c), times(row[q], s))).with(q, add(times(row[p], t), times(row[q], c))),
          );
        [a, vectors] = [turn(adjoint(turn(a))), turn(vectors)];
      }
    }
  }
  return vectors;
}

/** The constant vector first, then the principal directions of the columns of `data`, each less its mean. */
function principalBasis(data) {
  const n = data.length;
  const centring = range(n).map((i) => range(n).map((j) => [Number(i === j) - 1 / n, 0]));
  const centred = multiply(centring, data);
  const vectors = transpose(jacobi(multiply(centred, adjoint(centred))));
  return transpose(vectors.sort((a, b) => Math.hypot(...total(b)) - Math.hypot(...total(a))));
}

export function plainTsvd({ data, width, height, channels }, { sigma, gamma, group, step, search, colour }) {
  const corners = (xs, ys) => ys.flatMap((y) => xs.map((x) => [x, y]));
  const grid = (length, gap) => [...new Set(range(length).map((i) => Math.min(i * gap, length - 8)))];
  const slices = range(channels).map((k) =>
    range(width * height).map((pixel) =>
      total(range(channels).map((c) => polar((-2 * Math.PI * k * c) / channels, data[pixel * channels + c]))),
    ),
  );
  const patch = (slice, [x, y]) => range(8).map((j) => range(8).map((i) => slice[(y + j) * width + x + i]));
  const tiling = corners(grid(width, 8), grid(height, 8));
  const bases = slices.map((slice) =>
    [transpose, (p) => adjoint(transpose(p))].map((lines) =>
      principalBasis(transpose(tiling.flatMap((at) => lines(patch(slice, at))))),
    ),
  );
  const guide = (at) => (colour ? slices.slice(0, 1) : slices).flatMap((slice) => patch(slice, at).flat());
  const tau = gamma * sigma * Math.sqrt(2 * Math.log(64 * channels * group));
  const [sums, counts] = [new Float64Array(data.length), new Float64Array(width * height)];

  for (const reference of corners(grid(width, step), grid(height, step))) {
    const own = guide(reference);
    const members = corners(range(width - 7), range(height - 7))
      .filter((at) => at.every((value, axis) => Math.abs(value - reference[axis]) <= search))
      .map((at) => [at, guide(at).reduce((sum, z, i) => sum + (z[0] - own[i][0]) ** 2 + (z[1] - own[i][1]) ** 2, 0)])
      .sort((a, b) => a[1] - b[1])
      .slice(0, group)
      .map(([at]) => at);
    const g = principalBasis(
      members.map((at) =>
        guide(at)
          .flat()
          .map((value) => [value, 0]),
      ),
    );
    slices.forEach((slice, k) => {
      const [u, v] = bases[k];
      const spectra = members.map((at) => multiply(multiply(adjoint(u), patch(slice, at)), v).flat());
      const kept = multiply(adjoint(g), spectra).map((row, m) =>
        row.map((z, i) => (Math.hypot(...z) >= tau || m + i === 0 ? z : [0, 0])),
      );
      multiply(g, kept).forEach((spectrum, m) => {
        const pixels = multiply(
          multiply(
            u,
            range(8).map((j) => spectrum.slice(8 * j, 8 * j + 8)),
          ),
          adjoint(v),
        );
        for (const [i, j] of corners(range(8), range(8))) {
          const pixel = (members[m][1] + j) * width + members[m][0] + i;
          counts[pixel]++;
          for (const c of range(channels))
            sums[pixel * channels + c] += times(pixels[j][i], polar((2 * Math.PI * k * c) / channels))[0];
        }
      });
    });
  }
  return sums.map((sum, at) => sum / counts[Math.floor(at / channels)]);
}

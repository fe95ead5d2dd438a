// BM3D for one band with no limit on a match's distance, written from the paper with whole matrices and a full sort, and with none of the library's code.
const range = (n) => [...Array(n).keys()];
const multiply = (a, b) => a.map((row) => b[0].map((_, j) => row.reduce((sum, value, k) => sum + value * b[k][j], 0)));
const transpose = (a) => a[0].map((_, j) => a.map((row) => row[j]));
const besselI0 = (x) =>
  range(20).reduce(([sum, term], k) => [sum + term, (term * x * x) / 4 / (k + 1) ** 2], [0, 1])[0];
const KAISER = range(8).map((i) => besselI0(2 * Math.sqrt(1 - ((2 * i) / 7 - 1) ** 2)));

function haarMatrix(n) {
  if (n === 1) return [[1]];
  const widen = (rows, sign) =>
    rows.map((row) => row.flatMap((value) => [value, sign * value].map((each) => each / Math.SQRT2)));
  return [
    ...widen(haarMatrix(n / 2), 1),
    ...widen(
      range(n / 2).map((i) => range(n / 2).map((j) => Number(i === j))),
      -1,
    ),
  ];
}

/** Hard thresholding if there is no `pilot`, else the Wiener filter. `forward` and `inverse` are 8×8 matrices. */
export function plainStage({ data, width, height }, pilot, { sigma, group, step, search, forward, inverse }) {
  const patch = (source, [x, y]) => range(8).map((j) => range(8).map((i) => source[(y + j) * width + x + i]));
  const grid = (length) => [...new Set(range(length).map((i) => Math.min(i * step, length - 8)))];
  const corners = range(height - 7).flatMap((y) => range(width - 7).map((x) => [x, y]));
  const guide = pilot ?? data;
  const [sums, weights] = [new Float64Array(data.length), new Float64Array(data.length)];
  for (const reference of grid(height).flatMap((y) => grid(width).map((x) => [x, y]))) {
    const own = patch(guide, reference).flat();
    const near = corners
      .filter((corner) => corner.every((at, axis) => Math.abs(at - reference[axis]) <= search))
      .map((corner) => ({
        corner,
        distance:
          patch(guide, corner)
            .flat()
            .reduce((sum, value, i) => sum + (value - own[i]) ** 2, 0) / 64,
      }))
      .sort((a, b) => a.distance - b.distance);
    const members = near.slice(0, Math.min(group, 2 ** Math.floor(Math.log2(near.length)))).map(({ corner }) => corner);
    const haar = haarMatrix(members.length);
    const spectrum = (source) =>
      multiply(
        haar,
        members.map((corner) => multiply(multiply(forward, patch(source, corner)), transpose(forward)).flat()),
      );
    const gains = spectrum(guide).map((row) =>
      row.map((value) => (pilot ? value ** 2 / (value ** 2 + sigma ** 2) : Number(Math.abs(value) > 2.7 * sigma))),
    );
    gains[0][0] = 1;
    const weight =
      1 /
      Math.min(
        gains.flat().reduce((sum, gain) => sum + gain * gain, 0),
        512,
      );
    const filtered = multiply(
      transpose(haar),
      spectrum(data).map((row, m) => row.map((value, k) => value * gains[m][k])),
    );
    members.forEach(([x, y], m) => {
      const pixels = multiply(
        multiply(
          inverse,
          range(8).map((j) => filtered[m].slice(8 * j, 8 * j + 8)),
        ),
        transpose(inverse),
      );
      for (const j of range(8)) {
        for (const i of range(8)) {
          sums[(y + j) * width + x + i] += weight * KAISER[i] * KAISER[j] * pixels[j][i];
          weights[(y + j) * width + x + i] += weight * KAISER[i] * KAISER[j];
        }
      }
    });
  }
  return sums.map((sum, at) => sum / weights[at]);
}

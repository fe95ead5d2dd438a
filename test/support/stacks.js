// Groups of patches with whole matrices and a full sort, and with none of the library's code.
export const range = (n) => [...Array(n).keys()];
const multiply = (a, b) => a.map((row) => b[0].map((_, j) => row.reduce((sum, value, k) => sum + value * b[k][j], 0)));
export const transpose = (a) => a[0].map((_, j) => a.map((row) => row[j]));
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

const patchAt = (plane, width, [x, y]) => range(8).map((j) => range(8).map((i) => plane[(y + j) * width + x + i]));

/** For each reference patch, the corners of those nearest to it in `guide`, cut to a power of two. */
export function plainGroups(guide, { width, height }, { group, step, search, limit = Infinity }) {
  const grid = (length) => [...new Set(range(length).map((i) => Math.min(i * step, length - 8)))];
  const corners = range(height - 7).flatMap((y) => range(width - 7).map((x) => [x, y]));
  return grid(height)
    .flatMap((y) => grid(width).map((x) => [x, y]))
    .map((reference) => {
      const own = patchAt(guide, width, reference).flat();
      const distanceTo = (corner) =>
        patchAt(guide, width, corner)
          .flat()
          .reduce((sum, value, i) => sum + (value - own[i]) ** 2, 0);
      const near = corners
        .filter((corner) => corner.every((at, axis) => Math.abs(at - reference[axis]) <= search))
        .map((corner) => ({ corner, distance: distanceTo(corner) }))
        .filter(({ distance }) => distance < limit)
        .sort((a, b) => a.distance - b.distance);
      return near.slice(0, Math.min(group, 2 ** Math.floor(Math.log2(near.length)))).map(({ corner }) => corner);
    });
}

/** A row of 64 coefficients for each Haar function. `forward` is an 8×8 matrix. */
export function plainSpectrum(plane, width, members, forward) {
  return multiply(
    haarMatrix(members.length),
    members.map((corner) => multiply(multiply(forward, patchAt(plane, width, corner)), transpose(forward)).flat()),
  );
}

/** The weighted mean of the patches of groups, each given as `{ members, spectrum, weight }`. */
export function plainAverage(groups, { width, height }, inverse) {
  const [sums, weights] = [new Float64Array(width * height), new Float64Array(width * height)];
  for (const { members, spectrum, weight = 1 } of groups) {
    const layers = multiply(transpose(haarMatrix(members.length)), spectrum);
    members.forEach(([x, y], m) => {
      const coefficients = range(8).map((j) => layers[m].slice(8 * j, 8 * j + 8));
      const pixels = multiply(multiply(inverse, coefficients), transpose(inverse));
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

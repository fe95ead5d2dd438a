// Aya Moreno's landmark classifier (chapter 5 of the thesis), built on waveletDensity. The root of a picture's density of ink is
// a unit vector. Each class is clustered on that sphere, and a picture takes the label of the nearest cluster's Karcher mean.
//
//   node examples/landmarks.js                 on digits that it draws itself
//   node examples/landmarks.js TRAIN TEST      on two folders, each with a subfolder of light-on-dark pictures for each class
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { readRaster } from 'webgpu-denoise/node';
import { waveletDensity } from 'webgpu-denoise/stats';

const [LANDMARKS, EMBEDDING, AFFINITY, POINTS] = [6, 4, 0.4, 600];

let state = 1;
const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
const dot = (a, b) => a.reduce((total, value, at) => total + value * b[at], 0);
const plus = (a, factor, b) => a.map((value, at) => value + factor * b[at]);
const unit = (a) => plus(a, 1 / (Math.sqrt(dot(a, a)) || 1) - 1, a);
const angle = (a, b) => Math.acos(Math.min(Math.max(dot(a, b), -1), 1));
const nearest = (list, distance) => list.reduce((best, each) => (distance(each) < distance(best) ? each : best));

/** Each digit is a stroke through points of a 10 × 10 grid. */
const STROKES = { 0: '50 23 27 59 87 83 50', 1: '32 50 59', 2: '22 50 82 29 89', 4: '69 60 16 96', 7: '20 80 49' };

function drawDigits(count) {
  return Object.entries(STROKES).flatMap(([label, stroke]) =>
    Array.from({ length: count }, () => {
      const slant = 0.5 * (random() - 0.5);
      const corners = stroke.split(' ').map(([x, y]) => [+x + slant * (y - 5) + 2 * random(), +y + 2 * random()]);
      const points = Array.from({ length: POINTS }, () => {
        const along = random() * (corners.length - 1);
        const [from, to] = corners.slice(Math.floor(along));
        return from.map((value, axis) => (value + (along % 1) * (to[axis] - value) + random() + 2) / 16);
      });
      return { label, points };
    }),
  );
}

/** Points fall on a picture in proportion to its brightness. */
function scatter({ data, width, height, channels }) {
  const brightest = data.reduce((most, value, at) => (at % channels ? most : Math.max(most, value)), 0);
  const points = [];
  while (points.length < POINTS) {
    const [x, y] = [random(), random()];
    if (data[(Math.floor(y * height) * width + Math.floor(x * width)) * channels] >= brightest * random())
      points.push([x, y]);
  }
  return points;
}

async function readClasses(folder) {
  const pictures = [];
  for (const label of readdirSync(folder))
    for (const name of readdirSync(join(folder, label)))
      pictures.push({ label, points: scatter(await readRaster(join(folder, label, name))) });
  return pictures;
}

async function rootOf(points) {
  const bounds = [
    [0, 1],
    [0, 1],
  ];
  const density = await waveletDensity(points, { bounds, wavelet: 'sym3', resolution: 3, detailLevels: 0 });
  return unit(Array.from((await density.grid(16)).data, Math.sqrt));
}

/** The leading eigenvectors of the normalised affinities, by orthogonal iteration, as a unit row for each picture. */
function embed(roots) {
  const affinities = roots.map((a) => roots.map((b) => Math.exp(-((angle(a, b) / AFFINITY) ** 2))));
  const scales = affinities.map((row) => row.reduce((a, b) => a + b) ** -0.5);
  const matrix = affinities.map((row, i) => row.map((value, j) => scales[i] * value * scales[j]));
  const vectors = Array.from({ length: EMBEDDING }, () => roots.map(random));
  for (let round = 0; round < 100; round++)
    for (const [k, vector] of vectors.entries())
      vectors[k] = unit(
        vectors.slice(0, k).reduce(
          (rest, earlier) => plus(rest, -dot(rest, earlier), earlier),
          matrix.map((row) => dot(row, vector)),
        ),
      );
  return roots.map((_, i) => unit(vectors.map((vector) => vector[i])));
}

/** Lloyd's k-means, as lists of indices. */
function cluster(rows) {
  let groups = rows.slice(0, LANDMARKS).map((_, at) => [at]);
  for (let round = 0; round < 20; round++) {
    const centres = groups.map((group) => unit(group.map((at) => rows[at]).reduce((a, b) => plus(a, 1, b))));
    const owners = rows.map((row) => nearest(centres, (centre) => angle(centre, row)));
    groups = centres
      .map((centre) => [...rows.keys()].filter((at) => owners[at] === centre))
      .filter(({ length }) => length);
  }
  return groups;
}

/** Steps along the sphere by the mean of the tangents that lead to each root. */
function karcherMean(roots) {
  let [centre] = roots;
  for (let round = 0; round < 10; round++) {
    const zero = centre.map(() => 0);
    const step = roots.reduce(
      (total, root) => plus(total, angle(centre, root) / roots.length, unit(plus(root, -dot(centre, root), centre))),
      zero,
    );
    const length = Math.sqrt(dot(step, step));
    centre = plus(plus(zero, Math.cos(length), centre), Math.sin(length), unit(step));
  }
  return centre;
}

const folders = process.argv.slice(2);
const [training, testing] =
  folders.length > 0 ? await Promise.all(folders.map(readClasses)) : [drawDigits(30), drawDigits(20)];
for (const picture of [...training, ...testing]) picture.root = await rootOf(picture.points);
const landmarks = [...new Set(training.map(({ label }) => label))].flatMap((label) => {
  const roots = training.filter((picture) => picture.label === label).map(({ root }) => root);
  return cluster(embed(roots)).map((group) => ({ label, root: karcherMean(group.map((at) => roots[at])) }));
});
const right = testing.filter(
  ({ label, root }) => nearest(landmarks, (landmark) => angle(landmark.root, root)).label === label,
);
console.log(`${right.length} of ${testing.length} right, with ${landmarks.length} landmarks`);

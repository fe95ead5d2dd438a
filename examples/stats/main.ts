import { addNoise } from 'webgpu-denoise';
import { credibleBands, longMemoryRegression, spatialGlm, waveletDensity } from 'webgpu-denoise/stats';
import { element, notify } from '../shared/page.js';
import { plotBand, plotMap } from './plots.js';

let seed = 0;
const noise = (length: number): Float32Array => addNoise(new Float32Array(length), { sigma: 1, seed: ++seed });
const sampled = (length: number, at: (t: number) => number): Float32Array =>
  new Float32Array(length).map((_, i) => at(i / length));

async function band(): Promise<void> {
  const truth = sampled(
    512,
    (t) => 4 * Math.sin(9 * t) + (t > 0.4 ? 5 : 0) + 8 * Math.exp(-(((t - 0.75) / 0.012) ** 2)),
  );
  const noisy = noise(512).map((value, at) => truth[at] + value);
  const { mean, lower, upper } = await credibleBands(noisy);
  plotBand('band', { noisy, truth, estimate: mean, lower, upper });
  const covered = truth.filter((value, at) => lower[at] <= value && value <= upper[at]).length;
  element('band-note').textContent = `The band holds the truth at ${covered} of 512 samples.`;
}

async function trend(): Promise<void> {
  const [length, slope, memory] = [512, 0.01, 0.3];
  // Fractional noise is white noise through a filter that dies away as a power.
  const [white, filter] = [noise(4 * length), [1]];
  for (let lag = 1; lag < 3 * length; lag++) filter.push((filter[lag - 1] * (lag - 1 + memory)) / lag);
  const truth = sampled(length, (t) => slope * length * t + 7 * Math.exp(-(((t - 0.35) / 0.015) ** 2)));
  const noisy = truth.map((value, at) => filter.reduce((total, tap, lag) => total + tap * white[at + lag], value));
  const {
    coefficients: [beta],
    d,
    signal,
  } = await longMemoryRegression(
    noisy,
    Array.from(noisy, (_, at) => [at]),
  );
  const [estimate, lower, upper] = [signal.mean, signal.lower, signal.upper].map((values) =>
    values.map((value, at) => value + beta.mean * at),
  );
  plotBand('trend', { noisy, truth, estimate, lower, upper });
  element('trend-note').textContent =
    `The slope is ${beta.lower.toFixed(4)} to ${beta.upper.toFixed(4)} (truly ${slope}), ` +
    `and the memory d is ${d.lower.toFixed(2)} to ${d.upper.toFixed(2)} (truly ${memory}).`;
}

async function activation(): Promise<void> {
  const side = 64;
  const truth = new Float32Array(side * side).map((_, at) => {
    const [x, y] = [at % side, Math.floor(at / side)];
    return Math.max(Number(Math.hypot(x - 42, y - 40) < 11), 1.4 * Math.exp(-((x - 16) ** 2 + (y - 18) ** 2) / 40));
  });
  const design = Array.from({ length: 40 }, (_, t) => [Number(t % 20 >= 10), 1]);
  const scans = design.map(([on]) => ({
    data: noise(truth.length).map((value, at) => 100 + on * truth[at] + 1.5 * value),
    width: side,
    height: side,
    channels: 1,
  }));
  const [plain, sparse] = [await spatialGlm(scans, design, { alpha: 0 }), await spatialGlm(scans, design)].map(
    ({ contrasts }) => contrasts[0],
  );
  plotMap('plain', plain.effect.data, 2);
  plotMap('effect', sparse.effect.data, 2);
  plotMap(
    'active',
    sparse.probability.data.map((p) => Number(p > 1 - 1 / truth.length)),
    1.5,
  );
  const [before, after] = [plain, sparse].map(({ effect }) =>
    effect.data.reduce((total, value, at) => total + (value - truth[at]) ** 2, 0),
  );
  element('map-note').textContent = `The prior leaves ${Math.round((100 * after) / before)}% of the squared error.`;
}

async function density(): Promise<void> {
  const side = 160;
  const [a, b] = [noise(4000), noise(4000)];
  const points = Array.from(a, (u, at) =>
    at % 4 ? [0.5 + 0.3 * Math.sin(u), 0.5 - 0.3 * Math.cos(u) + 0.035 * b[at]] : [0.5 + 0.06 * u, 0.6 + 0.06 * b[at]],
  );
  const { grid, resolution, kept } = await waveletDensity(points, {
    wavelet: 'sym6',
    bounds: [
      [0, 1],
      [0, 1],
    ],
  });
  const counts = new Float32Array(side * side);
  for (const [x, y] of points) counts[Math.floor(y * side) * side + Math.floor(x * side)]++;
  plotMap('points', counts, 2);
  const { data } = await grid(side);
  plotMap('density', data, Math.max(...data));
  element('density-note').textContent =
    `Leaving one out chose ${2 ** resolution} cells a side, and kept ${kept} details.`;
}

async function run(): Promise<void> {
  const again = element<HTMLButtonElement>('again');
  again.disabled = true;
  element('status').textContent = 'Fitting…';
  try {
    for (const fit of [band, activation, density, trend]) await fit();
    element('status').textContent = 'Done';
  } catch (error) {
    element('status').textContent = 'Failed';
    notify(error);
  }
  again.disabled = false;
}

element('again').addEventListener('click', run);
void run();

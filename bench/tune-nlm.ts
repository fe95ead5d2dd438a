// npm run tune -- FOLDER
// Fits the tables of src/methods/nlm/tuned.ts to a folder of clean training photographs, and prints them.
import { addNoise, createDenoiser, type Method, type Raster } from '../src/index.js';
import { nlmPlan } from '../src/methods/nlm/plan.js';
import { LEVELS, tunedParameters, type Tuning } from '../src/methods/nlm/tuned.js';
import { imagePaths, readFloat, score, toGrey } from './support/data.js';

const [SIDE, ACROSS] = [72, 9];
const START = { grey: [1.4, 0.5, 1, 0.7, 0.6, 1], colour: [0.9, 0.6, 1, 0.6, 0.6, 0.5, 4, 0.2] };
/** PSNR alone would all but ignore chroma in matching, and edges between colours of equal luma would bleed. */
const LEAST_CHROMA_WEIGHT = 0.15;

/** One crop from each of many photographs, side by side. */
async function mosaic(paths: string[]): Promise<Raster<Float32Array>> {
  const width = SIDE * ACROSS;
  const data = new Float32Array(3 * width * width);
  for (let cell = 0; cell < ACROSS ** 2; cell++) {
    const photo = await readFloat(paths[Math.floor((cell * paths.length) / ACROSS ** 2)]);
    const [left, top] = [(cell * 53) % (photo.width - SIDE), (cell * 31) % (photo.height - SIDE)];
    for (let y = 0; y < SIDE; y++) {
      const from = 3 * ((top + y) * photo.width + left);
      data.set(
        photo.data.subarray(from, from + 3 * SIDE),
        3 * ((Math.floor(cell / ACROSS) * SIDE + y) * width + (cell % ACROSS) * SIDE),
      );
    }
  }
  return { data, width, height: width, channels: 3 };
}

/** Compass search in the logarithms of the parameters. */
async function maximise(objective: (point: number[]) => Promise<number>, start: number[]): Promise<number[]> {
  let [best, highest] = [start, await objective(start)];
  for (const factor of [1.5, 1.5, 1.25, 1.25, 1.25, 1.1, 1.1, 1.1]) {
    for (let axis = 0; axis < start.length; axis++) {
      for (const step of [factor, 1 / factor]) {
        const point = best.with(axis, Number((best[axis] * step).toPrecision(3)));
        const value = await objective(point);
        // Gains too small to see are not worth drifting for.
        if (value < highest + 2e-4) continue;
        [best, highest] = [point, value];
        break;
      }
    }
  }
  return best;
}

const colour = await mosaic(imagePaths(process.argv[2]));
const denoiser = await createDenoiser();
for (const [kind, clean] of [
  ['grey', toGrey(colour)],
  ['colour', colour],
] as const) {
  let point = START[kind];
  for (const sigma of LEVELS) {
    const noisy = addNoise(clean, { sigma });
    point = await maximise(async (tuning) => {
      if (tuning[7] < LEAST_CHROMA_WEIGHT) return -Infinity;
      const data = { sigma, bands: clean.channels, opponent: kind === 'colour', axes: 2 };
      const parameters = tunedParameters(data, {}, tuning as unknown as Tuning);
      const [patch, search] = [parameters.patchRadius, parameters.searchRadius].map(
        (radius) => [radius, radius, 0] as const,
      );
      const method: Method = {
        name: 'nlm',
        plan: (problem) => nlmPlan(parameters, 1, problem.sigma, { patch, search }),
      };
      return score(clean, (await denoiser.run(noisy, { method, sigma })).image);
    }, point);
    console.log(`${kind} σ = ${sigma}: [${point.join(', ')}],`);
  }
}
denoiser.destroy();

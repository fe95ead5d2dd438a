// The rows of `npm run field` for instruments and renderers, each of which has its own measure.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Denoiser, Method, Raster, RunOptions } from '../../src/index.js';
import { mean, median, sum } from '../../src/math/statistics.js';
import { encodeRasters, readRaster, readRasters } from '../../src/node/index.js';
import { score } from '../support/data.js';
import { startTable } from '../support/table.js';

interface Folders {
  readonly data: string;
  readonly cases: string;
}

interface Trial {
  readonly noisy: Raster;
  readonly clean: Raster;
  readonly folders: Folders;
}

interface Measure {
  readonly name: string;
  of(picture: Raster, trial: Trial): number;
  /** The result must lie between these. */
  readonly least?: number;
  readonly most?: number;
}

interface Case {
  readonly file: string;
  readonly truth: string;
  readonly measures: readonly Measure[];
}

type Counts = (at: number, trial: Trial) => boolean;

const NO_DATA = -9999;
const samplesOf = ({ data }: Raster): number[] => Array.from(data);

function rmse(name: string, most: number, counts: Counts = () => true): Measure {
  const of: Measure['of'] = (picture, trial) =>
    Math.sqrt(
      mean(samplesOf(picture).flatMap((value, at) => (counts(at, trial) ? (value - trial.clean.data[at]) ** 2 : []))),
    );
  return { name, most, of };
}

/** Reinhard's curve, and then a gamma of 2.2. */
function toneMapped(raster: Raster): Raster {
  const shown = (value: number): number => 255 * (value / (1 + value)) ** (1 / 2.2);
  return { ...raster, data: Float32Array.from(samplesOf(raster), (value) => shown(Math.max(value, 0))) };
}

const TONE_MAPPED_GAIN: Measure = {
  name: 'Gain in dB, tone-mapped',
  least: 5,
  of: (picture, { noisy, clean }) =>
    score(toneMapped(clean), toneMapped(picture)) - score(toneMapped(clean), toneMapped(noisy)),
};

const FIREFLIES: Measure = {
  name: 'Fireflies',
  most: 10,
  of: (picture, { clean }) =>
    samplesOf(picture).filter((value, at) => at % 3 === 1 && value > 3 * clean.data[at] + 0.1).length,
};

/** Within 2.5 pixels, above the true sky between 6 and 9. */
const FAINT_FLUX: Measure = {
  name: 'Flux of 5σ stars, %',
  least: 80,
  of(picture, { clean, folders }) {
    const lines = readFileSync(join(folders.cases, 'truth/stars.csv'), 'utf8').trim().split('\n');
    const stars = lines.map((line) => line.split(',').map(Number)).filter(([, , peak]) => peak === 5);
    const ring = (raster: Raster, [x, y]: number[], inner: number, outer: number): number[] =>
      samplesOf(raster).filter((_, at) => {
        const radius = Math.hypot((at % raster.width) - x, Math.floor(at / raster.width) - y);
        return radius >= inner && radius <= outer;
      });
    const skies = stars.map((star) => median(ring(clean, star, 6, 9)));
    const flux = (raster: Raster): number =>
      sum(stars.flatMap((star, at) => ring(raster, star, 0, 2.5).map((value) => value - skies[at])));
    return (100 * flux(picture)) / flux(clean);
  },
};

const VOIDS_CHANGED: Measure = {
  name: 'Voids made or lost',
  most: 0,
  of: (picture, { noisy }) =>
    samplesOf(picture).filter((value, at) => (value === NO_DATA) !== (noisy.data[at] === NO_DATA)).length,
};

function single(file: string, ...measures: Measure[]): Case {
  return { file, truth: `truth/${file.replace(/\.(tif|csv)$/, '.npy')}`, measures };
}

const isTissue: Counts = (at, { clean }) => clean.data[at] > 100;

const CASES: Case[] = [
  single('stars.tif', FAINT_FLUX, rmse('RMSE', 9)),
  single('bayer.tif', rmse('RMSE', 27)),
  single('mono-sensor.tif', rmse('RMSE', 27)),
  single('render.tif', TONE_MAPPED_GAIN),
  single('fireflies.tif', FIREFLIES, TONE_MAPPED_GAIN),
  single('filtered-log.csv', rmse('RMSE', 0.15)),
  single('rounded-log.csv', rmse('RMSE', 0.15)),
  single('mri.nii.gz', rmse('RMSE in tissue', 18, isTissue)),
  single('mri-zero-filled.nii.gz', rmse('RMSE in tissue', 25, isTissue)),
  single('no-data.tif', VOIDS_CHANGED),
];

/** Stacks, with the volumes in each and their slices in all. */
const STACKS = [
  ['image-depth.tif', 1, 6],
  ['truncated-stack.tif', 1, 6],
  ['axes-tzyx.tif', 3, 15],
  ['two-series.ome.tif', 2, 10],
] as const;

/** Prints a table of those whose names match, and returns whether they all hold. */
export async function scoreInstruments(
  denoiser: Denoiser,
  method: Method,
  folders: Folders,
  only: RegExp,
): Promise<boolean> {
  let row: ReturnType<typeof startTable> | undefined;
  let allHold = true;
  const report = (name: string, measure: Omit<Measure, 'of'>, before: number, after: number): void => {
    const { least = -Infinity, most = Infinity } = measure;
    if (!row) console.log();
    row ??= startTable(['Instrument, and what is measured', 'Input', 'Result', 'Target', 'Verdict'], 48);
    const holds = after >= least && after <= most;
    allHold &&= holds;
    const target = least === most ? `${most}` : most < Infinity ? `≤ ${most}` : `≥ ${least.toFixed(1)}`;
    row(`${name}: ${measure.name}`, before.toFixed(2), after.toFixed(2), target, holds ? 'ok' : 'MISS');
  };
  const isWanted = (name: string): boolean => only.test(`Instruments: ${name}`);

  for (const { file, truth, measures } of CASES.filter((each) => isWanted(each.file))) {
    const [noisy, clean] = await Promise.all([file, truth].map((each) => readRaster(join(folders.cases, each))));
    const { image } = await denoiser.run(noisy, { method });
    const trial = { noisy, clean, folders };
    for (const measure of measures) report(file, measure, measure.of(noisy, trial), measure.of(image, trial));
  }
  for (const [file, volumes, slices] of STACKS.filter(([name]) => isWanted(name))) {
    const { rasters, metadata } = await readRasters(join(folders.cases, 'files', file));
    const results: Raster[] = [];
    for (const raster of rasters) results.push((await denoiser.run(raster, { method })).image);
    const written = (await readRasters((await encodeRasters('tif', results, { metadata })).bytes)).rasters;
    report(file, { name: 'Volumes written', least: volumes, most: volumes }, volumes, written.length);
    report(
      file,
      { name: 'Slices written', least: slices, most: slices },
      slices,
      sum(written.map(({ depth = 1 }) => depth)),
    );
  }
  if (isWanted('spheres')) {
    const [noisy, clean, albedo, normal] = await Promise.all(
      ['spp04_real', 'spp04_mean', 'albedo', 'normal'].map((name) =>
        readRaster(join(folders.data, `render/spheres_${name}.png`)),
      ),
    );
    const psnrWith = async (guides: Partial<RunOptions>): Promise<number> =>
      score(clean, (await denoiser.run(noisy, { method, ...guides })).image);
    const [before, plain] = [score(clean, noisy), await psnrWith({})];
    report('spheres', { name: 'PSNR', least: before }, before, plain);
    report('spheres', { name: 'PSNR with guides', least: plain + 1 }, before, await psnrWith({ albedo, normal }));
  }
  return allHold;
}

// The learned estimator has seen cameras, and reads the coarse grain of a wide-field microscope or a scanner too low.
// But an octave that is as loud in every block of the picture, within chance, can hold nothing but noise.
import { blockDct } from '../math/dct.js';
import { median, quantile } from '../math/statistics.js';
import { sampleBlocks } from '../raster/blocks.js';
import { isGreyAsRgb } from '../raster/colour.js';
import { NO_DATA } from '../raster/planes.js';
import type { Raster } from '../raster/raster.js';
import { totalSigma, type NoiseModel } from './model.js';

const [BLOCK, MOST_BLOCKS, LEAST_BLOCKS] = [16, 256, 48];
/** The lowest frequency of each of the three finest octaves, in a block's coefficients. */
const EDGES = [8, 4, 2];
/** The most that the 75th percentile of the blocks may exceed the 10th, in the finest two. Noise alone gives 1.2 and 1.26. */
const EVEN = [1.32, 1.38];
/** An even texture goes on rising into the third octave, where noise levels off. */
const PLATEAU = 1.5;
/** Nor is it noise if the estimator saw less than this share of it. */
const LEAST_SEEN = 0.4;

/** For each octave, its deviation in each block. */
function readOctaves(raster: Raster, band: number, unit: number): number[][] {
  const dct = blockDct([BLOCK, BLOCK, 1]);
  const coefficients = [...Array(BLOCK * BLOCK).keys()];
  const octaveOf = (at: number): number => EDGES.findIndex((edge) => Math.hypot(at % BLOCK, at >> 4) >= edge);
  const members = EDGES.map((_, octave) => coefficients.filter((at) => octaveOf(at) === octave));
  const levels = EDGES.map((): number[] => []);
  sampleBlocks(raster, band, [BLOCK, BLOCK, 1], MOST_BLOCKS, (block) => {
    if (!block.every((value) => Math.abs(value) < NO_DATA)) return;
    dct(block);
    members.forEach((places, octave) => {
      const power = places.reduce((total, at) => total + (block[at] / unit) ** 2, 0) / places.length;
      levels[octave].push(unit * Math.sqrt(power));
    });
  });
  return levels;
}

function raised(raster: Raster, band: number, estimated: number[]): number[] {
  if (!(estimated[1] > 0)) return estimated;
  const octaves = readOctaves(raster, band, estimated[1]);
  const [first, second, third] = octaves.map(median);
  const isEven = EVEN.every((most, at) => quantile(octaves[at], 0.75) < most * quantile(octaves[at], 0.1));
  const isNoise = isEven && third < PLATEAU * second && estimated[1] > LEAST_SEEN * second;
  if (octaves[0].length < LEAST_BLOCKS || !isNoise) return estimated;
  return estimated.map((level, octave) => Math.max(level, octave === 0 ? first : second));
}

/** `noise`, with the spectrum of each band that is not colour raised to what is evenly present. */
export function withEvenOctaves(raster: Raster, noise: NoiseModel): NoiseModel {
  const { scales } = noise;
  if (!scales || noise.photons || noise.curve || noise.map) return noise;
  if (scales.length !== 3) {
    const spectra = scales.map((levels, band) => raised(raster, band, levels));
    return { ...noise, sigma: spectra.map(totalSigma), scales: spectra };
  }
  if (!isGreyAsRgb(raster)) return noise;
  // Luma is √3 times the grey that the bands copy.
  const [luma, ...chroma] = scales;
  const grey = raised(
    raster,
    0,
    luma.map((level) => level / Math.sqrt(3)),
  );
  const sigma = scales.map(() => totalSigma(grey));
  return { ...noise, sigma, scales: [grey.map((level) => level * Math.sqrt(3)), ...chroma] };
}

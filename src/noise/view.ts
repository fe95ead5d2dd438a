// The noise of a part of a picture, or of a reduced copy, from that of the whole.
import { lookUp } from '../math/interpolate.js';
import { rootMeanSquare } from '../math/statistics.js';
import type { Box, Size } from '../raster/raster.js';
import { OCTAVES, totalSigma, type NoiseModel } from './model.js';

const MAP_SIDE = 64;

function mapWithin({ width, height, gains }: NonNullable<NoiseModel['map']>, box: Box, whole: Size): NoiseModel['map'] {
  const [xs, ys] = [width, height].map((cells, axis) =>
    Array.from(
      { length: MAP_SIDE },
      (_, at) => ((box.corner[axis] + ((at + 0.5) * box.size[axis]) / MAP_SIDE) * cells) / whole[axis] - 0.5,
    ),
  );
  const rows = Array.from({ length: height }, (_, y) => gains.slice(y * width, (y + 1) * width));
  const columns = xs.map((x) => rows.map((row) => lookUp(row, x)));
  return { width: MAP_SIDE, height: MAP_SIDE, gains: ys.flatMap((y) => columns.map((column) => lookUp(column, y))) };
}

export function noiseWithin(noise: NoiseModel, box: Box, whole: Size): NoiseModel {
  const { map, stabilized } = noise;
  return {
    ...noise,
    ...(map && { map: mapWithin(map, box, whole) }),
    ...(stabilized && { stabilized: noiseWithin(stabilized, box, whole) }),
  };
}

/** Of the means of factor × factor pixels, where the factor is a power of 2. Each halving drops the finest octave. */
export function noiseReduced({ sigma, scales, curve, map, photons }: NoiseModel, factor: number): NoiseModel {
  const coarser = scales?.map((levels) =>
    levels.map((_, at) => levels[Math.min(at + Math.log2(factor), OCTAVES - 1)] / factor),
  );
  const share =
    scales && coarser ? rootMeanSquare(coarser.map(totalSigma)) / rootMeanSquare(scales.map(totalSigma)) : 1 / factor;
  return {
    sigma: sigma.map((value) => value * share || 0),
    scales: coarser,
    curve,
    map,
    photons: photons?.map(({ gain, offset, readSigma, proportional = 0 }) => ({
      gain: gain * share ** 2,
      offset,
      readSigma: readSigma * share,
      proportional: proportional * share,
    })),
  };
}

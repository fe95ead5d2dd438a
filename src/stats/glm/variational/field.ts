// The maps as the iteration sees them: padded until they halve evenly, centred, and in units of their typical standard error,
// since the priors carry units. A pixel with no data has a noise precision of 0, and so follows the prior.
import { dot, type Orthonormalised } from '../../../math/qr.js';
import { median } from '../../../math/statistics.js';
import { forEachRow, perAxis, volumeOf, type Size } from '../../../raster/raster.js';
import type { FilterBank } from '../../../wavelets/filters.js';
import { samplesIn, type Transform } from '../../../wavelets/pass.js';
import { runSchedule } from '../../../wavelets/run.js';
import { schedule, type Schedule } from '../../../wavelets/schedule.js';
import { within, type Work } from '../../../work.js';
import type { Fitted } from '../least-squares.js';
import { axesOf, depthsOf, squared } from '../levels.js';

export interface Field {
  readonly regressors: number;
  readonly scans: number;
  /** The padded pixels, and how many of them have data. */
  readonly pixels: number;
  readonly observed: number;
  /** Where each of the data's pixels lies among them. */
  readonly places: Int32Array;
  readonly schedule: Schedule;
  /** For each subband: the share of each detail's pixels that have data, and the variance of its noise. */
  readonly shares: readonly Float32Array[];
  readonly loudness: readonly Float32Array[];
  /** The noise variance that reaches each pixel through the scaling coefficients, which nothing shrinks. */
  readonly coarse: Float32Array;
  /** One map after another. */
  readonly leastSquares: Float64Array;
  readonly energy: Float64Array;
  readonly precision: Float64Array;
  /** The rows of a matrix M, with M Mᵀ = (XᵀX)⁻¹. */
  readonly root: readonly Float64Array[];
  readonly noiseUnit: number;
  readonly mapUnits: readonly number[];
  readonly mapCentres: readonly number[];
}

const transformOf = (bank: FilterBank): Transform => ({ bank, boundary: 'periodization', stationary: false });

/**
 * For each subband, the mean of `values` under each detail, weighted by about the square of its wavelet. Given variances,
 * those are the details' variances, and `coarse` is the variance that the scaling coefficients alone give each pixel.
 */
function* throughSquares(
  values: Float64Array,
  size: Size,
  axesByLevel: number[][],
  bank: FilterBank,
): Work<{ details: Float32Array[]; coarse: Float32Array }> {
  const plan = schedule('edit', transformOf(squared(bank)), { size, planes: 1, channels: 1 }, axesByLevel);
  const arrays = plan.lengths.map((length) => new Float32Array(length));
  const details: Float32Array[] = [];
  arrays[0].set(values);
  yield* runSchedule(plan, arrays, (band, { layout }) => {
    details.push(band.slice(0, samplesIn(layout)));
    band.fill(0);
  });
  return { details, coarse: arrays[plan.result] };
}

export function* createField(
  { maps, energy }: Fitted,
  size: Size,
  { basis, mixtures }: Orthonormalised,
  bank: FilterBank,
  levels: number,
): Work<Field> {
  const [regressors, scans] = [basis.length, basis[0].length];
  const depths = depthsOf(size, levels);
  const padded = perAxis((axis) => 2 ** depths[axis] * Math.ceil(size[axis] / 2 ** depths[axis]));
  const axesByLevel = axesOf(depths);
  const pixels = volumeOf(padded);
  const places = new Int32Array(energy.length);
  let filled = 0;
  forEachRow(padded, { corner: [0, 0, 0], size }, (start) => {
    for (let x = 0; x < size[0]; x++) places[filled++] = start + x;
  });

  const noisy = energy.filter((value) => value > 0);
  const noiseUnit = Math.sqrt(median(noisy) / (scans - regressors)) || 1;
  const rows = maps.map((_, k) => Float64Array.from(mixtures, (mixture) => mixture[k]));
  const errors = rows.map((row) => Math.sqrt(dot(row, row)));
  const mapCentres = maps.map((map) =>
    map.reduce((total, value, i) => (energy[i] > 0 ? total + value / noisy.length : total), 0),
  );
  const [leastSquares, scaledEnergy, precision] = [regressors, 1, 1].map((count) => new Float64Array(count * pixels));
  places.forEach((place, i) => {
    if (!(energy[i] > 0)) return;
    scaledEnergy[place] = energy[i] / noiseUnit ** 2;
    precision[place] = Math.min((scans - regressors) / scaledEnergy[place], 1e6);
    for (let k = 0; k < regressors; k++)
      leastSquares[k * pixels + place] = (maps[k][i] - mapCentres[k]) / (noiseUnit * errors[k]);
  });

  const { details: shares } = yield* within(
    0,
    0.5,
    throughSquares(precision.map(Math.sign), padded, axesByLevel, bank),
  );
  const { details: loudness, coarse } = yield* within(
    0.5,
    1,
    throughSquares(
      precision.map((value) => (value ? 1 / value : 1)),
      padded,
      axesByLevel,
      bank,
    ),
  );
  return {
    regressors,
    scans,
    pixels,
    observed: noisy.length,
    places,
    schedule: schedule('edit', transformOf(bank), { size: padded, planes: regressors, channels: 1 }, axesByLevel),
    shares,
    loudness,
    coarse,
    leastSquares,
    energy: scaledEnergy,
    precision,
    root: rows.map((row, k) => row.map((value) => value / errors[k])),
    noiseUnit,
    mapUnits: errors.map((error) => noiseUnit * error),
    mapCentres,
  };
}

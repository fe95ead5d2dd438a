import { perform, WHERE } from '../../engine/where.js';
import { DenoiseError, describe } from '../../errors.js';
import { orthonormalise } from '../../math/qr.js';
import { checkOptions, integer, isNumber, isObject, nonNegative, oneOf, rule, type Rules } from '../../options.js';
import { sizeOf, toRaster, type Raster, type Size } from '../../raster/raster.js';
import { waveletRule } from '../../wavelets/filters.js';
import { orthogonalBank } from '../../wavelets/pyramid.js';
import { drive, within } from '../../work.js';
import { isList, readDesign, readNumbers, refuse, type Numbers } from '../input.js';
import { fitCorrelated } from './correlated/index.js';
import { fitScans, type Fitted, type Residuals } from './least-squares.js';
import { present, type SpatialGlm } from './posterior.js';
import { designFor, measureAutocorrelation } from './prewhiten.js';
import type { SpatialGlmOptions } from './task.js';
import { fitVariational } from './variational/index.js';

const NAME = 'spatialGlm';
/** In pixels times regressors. */
const LEAST_FOR_GPU = 2 ** 17;
/** The most correlation, in time or space, that passes for white noise. */
const MOST_FOR_WHITE = 0.1;

/** @internal */
export const GLM_RULES: Rules<SpatialGlmOptions> = {
  contrasts: rule('a list of lists of weights', (value) => Array.isArray(value) && value.every(isList)),
  threshold: rule('a number', isNumber),
  mask: rule('a raster', isObject),
  noise: oneOf('correlated', 'white'),
  wavelet: waveletRule,
  levels: integer(1, 10),
  iterations: integer(1, 200),
  alpha: nonNegative,
  priors: oneOf('swapped', 'printed'),
  ...WHERE,
};

function readScans(scans: readonly Raster[], mask?: Raster): Raster[] {
  if (!Array.isArray(scans) || scans.length === 0)
    refuse(NAME, `the scans must be an array of rasters, not ${describe(scans)}`);
  const rasters = [...scans, ...(mask ? [mask] : [])].map(toRaster);
  const size = sizeOf(rasters[0]).join('×');
  rasters.forEach((raster, at) => {
    const name = at < scans.length ? `scan ${at + 1}` : 'the mask';
    if (raster.channels > 1) refuse(NAME, `${name} has ${raster.channels} channels. Fit one at a time`);
    if (sizeOf(raster).join('×') !== size)
      refuse(NAME, `${name} is ${sizeOf(raster).join('×')}, and the first scan ${size}`);
  });
  return rasters.slice(0, scans.length);
}

/** Between neighbours along the axis where it is highest, or 0 where there are too few of them to tell. */
function spatialCorrelation({ nullMaps, energy }: Fitted & Residuals, [width, height, depth]: Size): number {
  const along = (stride: number, length: number): number => {
    let [products, squares] = [0, 0];
    for (const map of nullMaps) {
      for (let i = 0; i < map.length; i++) {
        if (Math.floor(i / stride) % length === 0 || !(energy[i] > 0 && energy[i - stride] > 0)) continue;
        products += map[i] * map[i - stride];
        squares += (map[i] ** 2 + map[i - stride] ** 2) / 2;
      }
    }
    return squares > 1000 ? products / squares : 0;
  };
  return Math.max(along(1, width), along(width, height), along(width * height, depth));
}

/**
 * Regresses each pixel of a stack of images or volumes on a design, with a prior that the maps of effects are sparse in
 * wavelets. `design` has a row for each scan; include a column of ones for the baseline.
 *
 * @example
 * const design = scans.map((_, t) => [t % 20 < 10 ? 1 : 0, 1]);
 * const { effects, contrasts } = await spatialGlm(scans, design, { contrasts: [[1, 0]] });
 */
export async function spatialGlm(
  scans: readonly Raster[],
  design: readonly Numbers[],
  options: SpatialGlmOptions = {},
): Promise<SpatialGlm> {
  const checked = checkOptions(NAME, options, GLM_RULES);
  const { mask, wavelet = 'sym4', threshold = 0, priors, noise = priors ? 'white' : 'correlated' } = checked;
  if (priors && noise !== 'white')
    throw new DenoiseError('invalid-option', `${NAME}: priors is only for noise: 'white'. Leave one of them out.`);
  const bank = orthogonalBank(NAME, wavelet);
  const rasters = readScans(scans, mask);
  const columns = readDesign(NAME, design, rasters.length);
  const K = columns.length;
  const factors = orthonormalise(columns);
  if (typeof factors === 'number')
    refuse(NAME, `column ${factors + 1} of the design is zero or a combination of those before it. Leave it out`);
  const contrasts =
    checked.contrasts?.map((weights) => readNumbers(NAME, 'a contrast', weights, K, K)) ??
    columns.map((_, k) => new Float64Array(K).fill(1, k, k + 1));

  return perform(checked, K * rasters[0].data.length >= LEAST_FOR_GPU, async (run, report) => {
    const [series, size] = [rasters.map(({ data }) => data), sizeOf(rasters[0])];
    const time = measureAutocorrelation(series, columns, mask?.data);
    const whitened = designFor(columns, noise === 'white' ? 0 : time, series[0].length);
    const fitted = await drive(within(0, 0.3, fitScans(series, whitened)), report);
    mask?.data.forEach((inside, i) => inside || (fitted.energy[i] = NaN));
    if (fitted.energy.every(Number.isNaN)) refuse(NAME, 'every pixel is outside the mask, or has a gap');
    const space = spatialCorrelation(fitted, size);
    const warnings: string[] = [];
    if (noise === 'white' && Math.max(time, space) > MOST_FOR_WHITE)
      warnings.push(
        `The noise is correlated (${time.toFixed(2)} in time and ${space.toFixed(2)} in space), and the model for ` +
          'white noise takes that for activation. Leave out the options noise and priors.',
      );
    const checkpoint = (done: number): void => report(0.3 + 0.7 * done);
    const task = { fitted, design: whitened, size, bank, contrasts, options: checked, run, checkpoint };
    const posterior = await (noise === 'white' ? fitVariational(task) : fitCorrelated(task, warnings));
    return { ...present(rasters[0], fitted.energy, posterior, threshold), correlation: { time, space }, warnings };
  });
}

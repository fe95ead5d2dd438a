import { perform, WHERE, type WhereOptions } from '../../engine/where.js';
import { DenoiseError, describe } from '../../errors.js';
import { orthonormalise } from '../../math/qr.js';
import { checkOptions, integer, isNumber, isObject, nonNegative, oneOf, rule, type Rules } from '../../options.js';
import { sizeOf, toRaster, type Raster } from '../../raster/raster.js';
import { waveletRule, type Wavelet } from '../../wavelets/filters.js';
import { orthogonalBank } from '../../wavelets/pyramid.js';
import { drive, pause, within } from '../../work.js';
import { isList, readDesign, readNumbers, refuse, type Numbers } from '../input.js';
import { cpuSolver } from './cpu.js';
import { createField, type Field } from './field.js';
import { gpuSolver, MOST_ON_GPU } from './gpu.js';
import { fitScans } from './least-squares.js';
import { presentMaps, type SpatialGlm } from './maps.js';
import { FIRM, modelOf, START, updateAlpha, updateMixtures, VAGUE, type Model, type Solver } from './model.js';

/** Options for `spatialGlm`. */
export interface SpatialGlmOptions extends WhereOptions {
  /** Weighted sums of the effects to test, each with a weight for every regressor. @default each regressor alone */
  contrasts?: readonly Numbers[];
  /** The size that a contrast must exceed, in its own units. @default 0 */
  threshold?: number;
  /** Of a scan's size. Pixels where it is 0 or NaN are left out. */
  mask?: Raster;
  /** An orthogonal wavelet. @default 'sym4' */
  wavelet?: Wavelet;
  /** From 1 to 10. A short axis takes fewer. @default 3 */
  levels?: number;
  /** From 1 to 200. @default 8 */
  iterations?: number;
  /** Fixes how closely a map follows its wavelet part, as a precision in the effects' units. 0 is least squares. @default fitted */
  alpha?: number;
  /** The paper's priors give noise less precision than signal, which looks reversed. @default 'swapped' */
  priors?: 'swapped' | 'printed';
}

const NAME = 'spatialGlm';
/** In pixels times regressors. */
const LEAST_FOR_GPU = 2 ** 17;

/** @internal */
export const GLM_RULES: Rules<SpatialGlmOptions> = {
  contrasts: rule('a list of lists of weights', (value) => Array.isArray(value) && value.every(isList)),
  threshold: rule('a number', isNumber),
  mask: rule('a raster', isObject),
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

/** Returns the model that the last step used. */
async function iterate(
  field: Field,
  solver: Solver,
  options: SpatialGlmOptions,
  checkpoint: (done: number) => void,
): Promise<Model> {
  const { iterations = 8, alpha: fixed, priors = 'swapped' } = options;
  const counts = field.shares.map((shares) => shares.reduce((a, b) => a + b, 0));
  const first = Float64Array.from(field.mapUnits, (unit) => (fixed === undefined ? START.alpha : fixed * unit ** 2));
  let model = modelOf(field, first, new Float64Array(4 * counts.length * field.regressors));
  for (let step = 0; ; step++) {
    const sums = await solver.step(model, (done) => checkpoint((step + done) / (iterations + 1)));
    if (step === iterations) return model;
    // A step may be too short to pause of itself.
    await pause();
    checkpoint((step + 1) / (iterations + 1));
    const alpha = step > 0 && fixed === undefined ? updateAlpha(field, sums) : model.alpha;
    const mixtures = updateMixtures(sums, counts, priors === 'swapped' ? [VAGUE, FIRM] : [FIRM, VAGUE]);
    if (step === 0) for (let at = 0; at < mixtures.length; at += 4) mixtures[at] = START.quiet;
    model = modelOf(field, alpha, mixtures);
  }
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
  const { mask, wavelet = 'sym4', levels = 3, threshold = 0 } = checked;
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

  return perform(checked, K * rasters[0].data.length >= LEAST_FOR_GPU, async (run, checkpoint) => {
    const fitted = await drive(within(0, 0.3, fitScans(rasters, factors)), checkpoint);
    mask?.data.forEach((inside, i) => inside || (fitted.energy[i] = NaN));
    if (fitted.energy.every(Number.isNaN)) refuse(NAME, 'every pixel is outside the mask, or has a gap');
    const field = await drive(
      within(0.3, 0.4, createField(fitted, sizeOf(rasters[0]), factors, bank, levels)),
      checkpoint,
    );
    const onGpu = run && K <= MOST_ON_GPU ? await gpuSolver(field, run) : undefined;
    if (!onGpu && checked.backend === 'gpu')
      throw new DenoiseError(
        'unsupported',
        `${NAME}: the GPU takes up to ${MOST_ON_GPU} regressors, within memoryBudget. Leave backend out.`,
      );
    const solver = onGpu ?? cpuSolver(field);
    const model = await iterate(field, solver, checked, (done) => checkpoint(0.4 + 0.6 * done));
    return {
      ...presentMaps(rasters[0], fitted, field, model, await solver.read(), contrasts, threshold),
      backend: onGpu ? 'gpu' : 'cpu',
    };
  });
}

import { DenoiseError } from '../errors.js';
import type { Plan } from '../methods/method.js';
import { statedNoise, whiteNoise, type NoiseModel } from '../noise/model.js';
import { measureNoise } from '../noise/estimate.js';
import { isGreyAsRgb } from '../raster/colour.js';
import { fillHoles } from '../raster/holes.js';
import { avoidNoData, markNoData } from '../raster/no-data.js';
import { readPlanes, type Units } from '../raster/planes.js';
import { measureRange } from '../raster/range.js';
import { bandsOf, integerRange, sizeOf, type Raster } from '../raster/raster.js';
import type { Work } from '../work.js';
import { poseProblem, type NoiseOptions } from './problem.js';
import type { RunOptions } from './types.js';

/** A call reduced to what either backend needs. */
export interface Job {
  /** The input, with its holes filled. */
  readonly input: Raster;
  readonly units: Units;
  readonly plan: Plan;
  /** Puts back what must not change: holes, and bands with no noise. */
  restore(output: Raster): void;
}

function copyBand(from: Raster, to: Raster, band: number): void {
  for (let at = band; at < from.data.length; at += from.channels) to.data[at] = from.data[at];
}

/** A job on noise that is made up, which has the same kernels as the real one if the method is steady. */
export function rehearsal(raster: Raster, { method }: NoiseOptions): Omit<Job, 'restore'> {
  const origin = Array(bandsOf(raster)).fill(0);
  const known = { size: sizeOf(raster), peak: 1, strength: 1, greyAsRgb: false, origin };
  const plan = method.plan(poseProblem(known, whiteNoise(1, origin.length), 0))!;
  return { input: raster, units: { origin, unit: 1 }, plan };
}

/** Measures the whole of the data, so that all tiles are treated alike. There is no job if nothing would change. */
export function* prepareJob(raster: Raster, options: RunOptions): Work<{ noise: NoiseModel; job?: Job }> {
  const { method, strength = 1, noData, albedo, normal } = options;
  const forAuto = (['bayer', 'albedo', 'normal'] as const).find((name) => options[name]);
  if (forAuto && method.name !== 'auto')
    throw new DenoiseError(
      'invalid-option',
      `${forAuto} applies only to the default method, auto(), not to ${method.name}.`,
    );
  const marked = markNoData(raster, noData);
  const stated = statedNoise(options, bandsOf(raster));
  const noise = method.measure
    ? yield* method.measure(marked, stated, options)
    : (stated ?? (yield* measureNoise(marked)));
  yield 0;
  const quiet = noise.sigma.flatMap((value, band) => (value === 0 ? [band] : []));
  const allQuiet = quiet.length === noise.sigma.length;

  const { centre, span, limits } = measureRange(marked);
  if (method.absolute) centre.fill(0);
  const known = {
    size: sizeOf(raster),
    peak: options.peak ?? span,
    strength,
    greyAsRgb: isGreyAsRgb(raster),
    origin: centre,
    limits,
    guides: albedo || normal ? { albedo, normal } : undefined,
  };
  const problem = poseProblem(known, noise, integerRange(raster.data) ? 1e-3 : 0);
  const plan = method.plan(problem);
  if (!plan || strength === 0 || (stated && allQuiet)) return { noise };

  const units = { origin: centre, unit: problem.unit };
  const holes = yield* fillHoles(raster, units, marked);
  const input = holes?.filled ?? raster;
  if (plan.learn) yield* plan.learn((box) => readPlanes(input, box, units));
  const restore = (output: Raster): void => {
    avoidNoData(raster, output, noData);
    holes?.restore(output);
    if (!allQuiet) for (const band of quiet) copyBand(raster, output, band);
  };
  return { noise, job: { input, units, plan, restore } };
}

import { DenoiseError, describe } from '../errors.js';
import { methodRule, type Method } from '../methods/method.js';
import { lazyCnn } from '../methods/cnn/lazy.js';
import { quaternionBlocks } from '../methods/quaternion/blocks.js';
import { refuseCounts } from '../methods/quaternion/index.js';
import { checkOptions, integer, rule, type Rules } from '../options.js';
import { fillHoles } from '../raster/holes.js';
import { measureRange } from '../raster/range.js';
import { bandsOf, copySamples, fitToRange, integerRange, sizeOf, volumeOf, type Raster } from '../raster/raster.js';
import { drive } from '../work.js';
import { sharedEngine } from '../engine/shared.js';
import { openSource } from '../engine/source.js';
import type { Denoised, Source } from '../engine/types.js';
import { WHERE, type WhereOptions } from '../engine/where.js';

/** Options for `inpaint`. */
export interface InpaintOptions extends WhereOptions {
  /** Any method for Gaussian noise, or `null` for the low-rank model alone. @default cnn(), which is loaded on demand */
  prior?: Method | null;
  /** From 2 to 200. @default 24 */
  iterations?: number;
}

/** @internal */
export const INPAINT_RULES: Rules<Omit<InpaintOptions, keyof WhereOptions>> = {
  prior: rule(`${methodRule.expected}, or null`, (value) => value === null || methodRule.accepts(value)),
  iterations: integer(2, 200),
};

/** The noise that the prior is told of in the first and last iteration, over the signal's range. */
const LEVELS = [0.25, 0.025];

/** Whether each sample is to be filled. Alpha never is. */
function missingSamples(raster: Raster, mask: Raster): Uint8Array {
  const [pixels, bands, marks] = [volumeOf(sizeOf(raster)), bandsOf(raster), bandsOf(mask)];
  const isBare = mask.height === 1 && mask.data.length === pixels;
  if (!isBare && `${sizeOf(mask)}` !== `${sizeOf(raster)}`) {
    const [given, needed] = [mask, raster].map(({ width, height }) => `${width}×${height}`);
    throw new DenoiseError('invalid-input', `inpaint: the mask is ${given} but must be ${needed}, as the image is.`);
  }
  const missing = new Uint8Array(raster.data.length);
  for (let pixel = 0; pixel < pixels; pixel++) {
    const start = pixel * mask.channels;
    if (mask.alpha && mask.data[start + marks] === 0) continue;
    for (let mark = 0; mark < marks; mark++)
      if (mask.data[start + mark] !== 0) missing.fill(1, pixel * raster.channels, pixel * raster.channels + bands);
  }
  if (missing.reduce((count, each) => count + each, 0) === pixels * bands)
    throw new DenoiseError(
      'invalid-input',
      'inpaint: the mask covers every pixel. It must be 0 where a pixel is known.',
    );
  return missing;
}

/**
 * Fills in the pixels where `mask` is neither 0 nor transparent, by deep and low-rank quaternion priors. It suits
 * scattered pixels, scratches and text, and only blurs across wide holes. Known pixels come back untouched.
 *
 * @example
 * const repaired = await inpaint(photo, mask);
 */
export async function inpaint<From extends Source>(
  image: From,
  mask: Source,
  options: InpaintOptions = {},
): Promise<Denoised<From>> {
  const given = checkOptions('inpaint', options, { ...INPAINT_RULES, ...WHERE });
  const { prior = lazyCnn(), iterations = 24, backend, denoiser = sharedEngine(backend), signal, onProgress } = given;
  if (prior) refuseCounts('inpaint', prior);
  if (!mask)
    throw new DenoiseError('invalid-input', `inpaint: expected a mask after the image, not ${describe(mask)}.`);
  signal?.throwIfAborted();
  const [{ raster, present }, marked] = await Promise.all([openSource(image), openSource(mask)]);
  const missing = missingSamples(raster, marked.raster);

  const known = { ...raster, data: Float64Array.from(raster.data, (value, at) => (missing[at] ? NaN : value)) };
  const { centre, span } = measureRange(known);
  const holes = await drive(fillHoles(known, { origin: centre, unit: span || 1 }), () => signal?.throwIfAborted());
  const observed = (holes?.filled.data ?? known.data) as Float64Array<ArrayBuffer>;
  // The paper's X and Z, and its two multipliers over μ.
  let [lowRank, denoised] = [observed, observed];
  const [fitDual, priorDual] = [0, 1].map(() => new Float64Array(observed.length));
  const decay = (LEVELS[1] / LEVELS[0]) ** (1 / (iterations - 1));
  const split = prior ? 0.2 : 1;
  const isAlpha = (at: number): boolean => Boolean(raster.alpha) && at % raster.channels === raster.channels - 1;

  for (let step = 0; step < iterations && span > 0 && missing.includes(1); step++) {
    const run = async (
      method: Method,
      from: number,
      to: number,
      sample: (at: number) => number,
    ): Promise<typeof observed> => {
      const data = observed.map((value, at) => (isAlpha(at) ? value : sample(at)));
      const report = (done: number): void => {
        if (done < 1 || to < 1 || step < iterations - 1) onProgress?.((step + from + done * (to - from)) / iterations);
      };
      const settings = { method, sigma: span * LEVELS[0] * decay ** step, peak: span, signal, onProgress: report };
      return (await denoiser.run({ ...known, data }, settings)).image.data as typeof observed;
    };
    lowRank = await run(quaternionBlocks(step), 0, split, (at) => {
      const fitted = missing[at] ? lowRank[at] : observed[at] + fitDual[at];
      return prior ? (fitted + denoised[at] - priorDual[at]) / 2 : fitted;
    });
    denoised = prior ? await run(prior, split, 1, (at) => lowRank[at] + priorDual[at]) : lowRank;
    for (let at = 0; at < observed.length; at++) {
      fitDual[at] = missing[at] ? 0 : decay ** 2 * (fitDual[at] + observed[at] - lowRank[at]);
      priorDual[at] = decay ** 2 * (priorDual[at] + lowRank[at] - denoised[at]);
    }
  }

  const data = copySamples(raster.data);
  const range = integerRange(data);
  missing.forEach((isMissing, at) => {
    if (isMissing) data[at] = fitToRange(denoised[at], range);
  });
  onProgress?.(1);
  return present({ ...raster, data }) as Denoised<From>;
}

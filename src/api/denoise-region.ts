import { openSource } from '../engine/source.js';
import type { Denoised, DenoiseResult, Source } from '../engine/types.js';
import { DenoiseError } from '../errors.js';
import { statedNoise } from '../noise/model.js';
import { noiseReduced, noiseWithin } from '../noise/view.js';
import { checkOptions, integer, isObject, oneOf, rule } from '../options.js';
import { crop, reduce } from '../raster/crop.js';
import { measureRange } from '../raster/range.js';
import { bandsOf, perAxis, sizeOf, type Box } from '../raster/raster.js';
import { denoise, DENOISE_RULES, type DenoiseOptions } from './denoise.js';
import { estimateNoise } from './estimate-noise.js';

/** Options for `denoiseRegion`. */
export interface RegionOptions extends Pick<
  DenoiseOptions,
  'method' | 'sigma' | 'noise' | 'strength' | 'peak' | 'backend' | 'signal' | 'onProgress'
> {
  /** The part to denoise, in the source's pixels. @default all of it */
  region?: { x: number; y: number; width: number; height: number };
  /** Shrinks the part by this factor first, which is that much quicker squared. @default 1 */
  reduce?: 1 | 2 | 4 | 8 | 16;
}

/** In pixels of the result: the surroundings that are denoised too, and the grid that they start on, which is the networks'. */
const [MARGIN, GRID] = [32, 8];

const { method, sigma, noise, strength, peak, backend, signal, onProgress } = DENOISE_RULES;
const RULES = {
  ...{ method, sigma, noise, strength, peak, backend, signal, onProgress },
  reduce: /* @__PURE__ */ oneOf(1, 2, 4, 8, 16),
  region: /* @__PURE__ */ rule(
    '{ x, y, width, height } in whole pixels',
    (value) =>
      isObject(value) &&
      ['x', 'y', 'width', 'height'].every((name, at) => integer(at >> 1, 2 ** 31).accepts(value[name])),
  ),
};

/**
 * A quick look at what `denoise` would make of part of an image, or of all of it at a reduced size, for an editor's live
 * controls. The noise is the whole image's. Pass the result's `noise` to later calls, so that it is measured only once.
 *
 * @example
 * const { image, noise } = await denoiseRegion(pixels, { region: { x: 800, y: 600, width: 400, height: 300 }, strength });
 */
export async function denoiseRegion<From extends Source>(
  source: From,
  options: RegionOptions = {},
): Promise<DenoiseResult<Denoised<From>>> {
  const {
    region,
    reduce: factor = 1,
    sigma,
    noise: given,
    ...settings
  } = checkOptions('denoiseRegion', options, RULES);
  const { raster, present } = await openSource(source);
  const size = sizeOf(raster);
  if (size[2] > 1) throw new DenoiseError('unsupported', 'denoiseRegion takes images, not volumes.');
  const { x, y, width, height } = region ?? { x: 0, y: 0, width: size[0], height: size[1] };
  const [start, end] = [
    [x, y, 0],
    [x + width, y + height, 1],
  ];
  if (end.some((at, axis) => at > size[axis]))
    throw new DenoiseError('invalid-option', `denoiseRegion: region ends outside the image of ${size[0]}×${size[1]}.`);

  const noise =
    statedNoise({ sigma, noise: given }, bandsOf(raster)) ?? (await estimateNoise(raster, { signal: settings.signal }));
  if (noise.bayer && factor > 1) throw new DenoiseError('unsupported', 'denoiseRegion cannot reduce a Bayer mosaic.');
  // A reduced window keeps in step with the region, and not with the image.
  const corner = perAxis((axis) => {
    const before = Math.max(start[axis] - MARGIN * factor, start[axis] % factor);
    return factor > 1 ? before : before - (before % GRID);
  });
  const window: Box = {
    corner,
    size: perAxis((axis) => Math.min(end[axis] + MARGIN * factor, size[axis]) - corner[axis]),
  };
  const [part, local] = [crop(raster, window), noiseWithin(noise, window, size)];
  const result = await denoise(factor > 1 ? reduce(part, factor) : part, {
    peak: measureRange(raster).span || undefined,
    ...settings,
    noise: factor > 1 ? noiseReduced(local, factor) : local,
  });
  const image = crop(result.image, {
    corner: perAxis((axis) => (start[axis] - corner[axis]) / factor),
    size: perAxis((axis) => Math.ceil((end[axis] - start[axis]) / factor)),
  });
  return { ...result, noise, image: present(image) as Denoised<From> };
}

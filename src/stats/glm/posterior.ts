// What either model finds, and that as rasters.
import { cumulative } from '../../math/normal.js';
import type { Raster } from '../../raster/raster.js';

type Image = Raster<Float32Array>;

export interface Contrast {
  effect: Image;
  /** The effect's posterior deviation. */
  deviation: Image;
  /** That the effect exceeds `threshold`. */
  probability: Image;
}

/** Each map has a scan's size, and is NaN outside the mask and where any scan has a gap. */
export interface SpatialGlm {
  /** The posterior mean of each regressor's coefficient. */
  effects: Image[];
  /** The noise's deviation. */
  noise: Image;
  contrasts: Contrast[];
  /** The noise's correlation between successive scans, and between neighbouring pixels, as measured in the residuals. */
  correlation: { time: number; space: number };
  /** Why the maps may mislead, each with what to do. It is empty if nothing was found. */
  warnings: string[];
  backend: 'gpu' | 'cpu';
}

/** A value for each pixel, in the data's units. */
type PixelMap = (pixel: number) => number;

/** @internal */
export interface Posterior {
  readonly effects: readonly PixelMap[];
  readonly noise: PixelMap;
  readonly contrasts: readonly { effect: PixelMap; deviation: PixelMap }[];
  readonly backend: SpatialGlm['backend'];
}

/** @internal */
export function present(
  like: Raster,
  energy: Float64Array,
  { effects, noise, contrasts, backend }: Posterior,
  threshold: number,
): Omit<SpatialGlm, 'correlation' | 'warnings'> {
  const image = (at: PixelMap): Image => {
    const data = new Float32Array(energy.length);
    for (let i = 0; i < data.length; i++) data[i] = energy[i] >= 0 ? at(i) : NaN;
    return { data, width: like.width, height: like.height, ...(like.depth && { depth: like.depth }), channels: 1 };
  };
  return {
    effects: effects.map(image),
    noise: image((i) => energy[i] && noise(i)),
    contrasts: contrasts.map((contrast) => {
      const [effect, deviation] = [image(contrast.effect), image((i) => energy[i] && contrast.deviation(i))];
      const probability = image((i) =>
        deviation.data[i]
          ? cumulative((effect.data[i] - threshold) / deviation.data[i])
          : Number(effect.data[i] > threshold),
      );
      return { effect, deviation, probability };
    }),
    backend,
  };
}

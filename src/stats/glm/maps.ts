// The posterior, back in the data's size and units.
import { cumulative } from '../../math/normal.js';
import { dot } from '../../math/qr.js';
import type { Raster } from '../../raster/raster.js';
import type { Field } from './field.js';
import type { Fitted } from './least-squares.js';
import type { Model, Solver } from './model.js';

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
  backend: 'gpu' | 'cpu';
}

/** @internal */
export function presentMaps(
  like: Raster,
  { maps: exact, energy }: Fitted,
  field: Field,
  { axes, stiffness }: Model,
  { maps, precision }: Awaited<ReturnType<Solver['read']>>,
  contrasts: Float64Array[],
  threshold: number,
): Omit<SpatialGlm, 'backend'> {
  const { regressors: K, pixels, places, mapUnits, mapCentres } = field;
  const image = (at: (i: number) => number): Image => {
    const data = new Float32Array(energy.length);
    for (let i = 0; i < data.length; i++) data[i] = energy[i] >= 0 ? at(i) : NaN;
    return { data, width: like.width, height: like.height, ...(like.depth && { depth: like.depth }), channels: 1 };
  };
  // A pixel with no noise, such as one of a blank background, keeps its exact fit.
  const effectAt = (i: number, k: number): number =>
    energy[i] > 0 ? mapCentres[k] + mapUnits[k] * maps[k * pixels + places[i]] : exact[k][i];
  // The paper's variance takes the wavelet part as known. The scaling coefficients' noise is added, as far as the pixel follows it.
  const varianceAt = (place: number, e: number): number =>
    (1 + (field.coarse[place] * e * e) / (precision[place] + e)) / (precision[place] + e);
  return {
    effects: exact.map((_, k) => image((i) => effectAt(i, k))),
    noise: image((i) => energy[i] && field.noiseUnit / Math.sqrt(precision[places[i]])),
    contrasts: contrasts.map((weights) => {
      const scaled = weights.map((weight, k) => weight * mapUnits[k]);
      const along = scaled.map(
        (_, j) =>
          dot(
            scaled,
            scaled.map((_, k) => axes[k * K + j]),
          ) ** 2,
      );
      const effect = image((i) => weights.reduce((total, weight, k) => total + weight * effectAt(i, k), 0));
      const deviation = image(
        (i) =>
          energy[i] &&
          Math.sqrt(along.reduce((total, part, j) => total + part * varianceAt(places[i], stiffness[j]), 0)),
      );
      const probability = image((i) =>
        deviation.data[i]
          ? cumulative((effect.data[i] - threshold) / deviation.data[i])
          : Number(effect.data[i] > threshold),
      );
      return { effect, deviation, probability };
    }),
  };
}

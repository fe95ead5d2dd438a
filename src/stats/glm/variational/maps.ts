// The posterior, back in the data's size and units.
import { dot } from '../../../math/qr.js';
import type { Fitted } from '../least-squares.js';
import type { Posterior } from '../posterior.js';
import type { Field } from './field.js';
import type { Model, Solver } from './model.js';

export function mapsOf(
  { maps: exact, energy }: Fitted,
  field: Field,
  { axes, stiffness }: Model,
  { maps, precision }: Awaited<ReturnType<Solver['read']>>,
  contrasts: readonly Float64Array[],
): Omit<Posterior, 'backend'> {
  const { regressors: K, pixels, places, mapUnits, mapCentres } = field;
  // A pixel with no noise, such as one of a blank background, keeps its exact fit.
  const effectAt = (i: number, k: number): number =>
    energy[i] > 0 ? mapCentres[k] + mapUnits[k] * maps[k * pixels + places[i]] : exact[k][i];
  // The paper's variance takes the wavelet part as known. The scaling coefficients' noise is added, as far as the pixel follows it.
  const varianceAt = (place: number, e: number): number =>
    (1 + (field.coarse[place] * e * e) / (precision[place] + e)) / (precision[place] + e);
  return {
    effects: exact.map((_, k) => (i) => effectAt(i, k)),
    noise: (i) => field.noiseUnit / Math.sqrt(precision[places[i]]),
    contrasts: contrasts.map((weights) => {
      const scaled = weights.map((weight, k) => weight * mapUnits[k]);
      const along = scaled.map(
        (_, j) =>
          dot(
            scaled,
            scaled.map((_, k) => axes[k * K + j]),
          ) ** 2,
      );
      return {
        effect: (i) => weights.reduce((total, weight, k) => total + weight * effectAt(i, k), 0),
        deviation: (i) =>
          Math.sqrt(along.reduce((total, part, j) => total + part * varianceAt(places[i], stiffness[j]), 0)),
      };
    }),
  };
}

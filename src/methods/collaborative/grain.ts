// Pores and fine hair are fainter than a camera's noise, so they go with it, and skin without them looks like wax. A share of
// the luma that the finest level removed is therefore put back wherever the colour could be skin's. The sky stays clean.
import grainShader from '../../../shaders/methods/collaborative/grain.wgsl';
import { gridGroups, type GpuPlanes, type Program } from '../../gpu/program.js';
import { OPPONENT } from '../../raster/colour.js';
import type { Planes } from '../../raster/planes.js';
import type { Problem } from '../method.js';

/** At a strength of 1, chosen by eye. It falls with that power of the strength. */
const SHARE = 0.35;
/** Strong noise gives back less: at most this much of the peak, in luma's second octave. */
const LOUDEST = 0.018;
/**
 * Skin of every tone has much the same hue, about 10° from red − blue towards magenta. These are the cosines of the angles from it,
 * and the ratios of chroma to luma, between which the share rises from nothing, and the ratios between which it falls again.
 */
const SKIN = { hue: [0.985, 0.174], near: [0.6, 0.9], pale: [0.02, 0.06], vivid: [0.9, 0.6] } as const;

export interface Grain {
  readonly share: number;
  /** What to add to each band to measure it from black. */
  readonly offset: readonly number[];
}

/** Only a colour camera's noise gets any. */
export function planGrain({ scales, skewed, strength, peak, origin, unit }: Problem): Grain | undefined {
  if (scales?.length !== 3 || skewed) return undefined;
  return {
    share: Math.min(SHARE ** strength, (LOUDEST * peak) / scales[0][1]) || 0,
    offset: [0, 3, 6].map((row) =>
      origin.reduce((total, value, band) => total + (OPPONENT[row + band] * value) / unit, 0),
    ),
  };
}

function ramp([from, to]: readonly number[], value: number): number {
  return Math.min(Math.max((value - from) / (to - from), 0), 1);
}

/** Both are in opponent colour. */
export function restoreGrain(
  { bands: [luma, u, v] }: Planes,
  { bands: [noisy] }: Planes,
  { share, offset }: Grain,
): void {
  for (let at = 0; at < luma.length; at++) {
    const [warm, magenta] = [u[at] + offset[1], v[at] + offset[2]];
    const chroma = Math.sqrt(warm * warm + magenta * magenta) + 1e-6;
    const saturation = chroma / Math.max(luma[at] + offset[0], 1e-6);
    const likeness =
      ramp(SKIN.near, (SKIN.hue[0] * warm + SKIN.hue[1] * magenta) / chroma) *
      ramp(SKIN.pale, saturation) *
      ramp(SKIN.vivid, saturation);
    luma[at] += share * likeness * (noisy[at] - luma[at]);
  }
}

export function recordGrain(program: Program, result: GpuPlanes, noisy: GpuPlanes, { share, offset }: Grain): void {
  const [width, height] = result.size;
  program.dispatch(grainShader, {
    params: { size: [width, height], ...SKIN, offset, share },
    bind: { noisy: noisy.buffer, result: result.buffer },
    groups: gridGroups(width, height),
    cost: 60 * width * height,
  });
}

import { sum } from '../../math/statistics.js';
import { gaussianWindow } from '../../math/window.js';
import { accumulateShifts } from '../../patches/shifts-cpu.js';
import { recordShifts } from '../../patches/shifts-gpu.js';
import { mappedBands, type Feature, type ShiftWeights } from '../../patches/shifts.js';
import { createBasis } from '../../raster/colour.js';
import { perAxis, type Size } from '../../raster/raster.js';
import type { GuidePlanes } from '../common/guide.js';
import type { Plan } from '../method.js';
import { resolve } from './cpu.js';
import type { Finish } from './finish.js';
import { recordResolve } from './gpu.js';
import type { NlmParameters } from './parameters.js';

/** The shape of a job, and what it has besides its data. */
export interface NlmLayout {
  readonly patch: Size;
  readonly search: Size;
  readonly guide?: GuidePlanes;
  /** The noise's variance in the guide, summed over its bands. */
  readonly guideNoise?: number;
  readonly rician?: number;
}

/** Keeps 1 / h² within f32. Beyond these bounds the weights are all 0 or all 1 already. */
const H_RANGE = [1e-7, 1e12];

export function shiftPlan(weights: ShiftWeights, finish: Finish, guide?: GuidePlanes): Plan {
  const margin = weights.taps.length - (finish.residual ? 0 : 1);
  return {
    // The last feature lies furthest along z.
    reach: perAxis((axis) => weights.search[axis] + (axis < 2 ? margin : weights.features.at(-1)![1])),
    alignment: [1, 1, 1],
    hasSimd: true,
    *cpu(input, { window }) {
      return yield* resolve(yield* accumulateShifts(input, weights, guide?.read(window)), finish);
    },
    gpu: (program, input, { window }) =>
      recordResolve(program, recordShifts(program, input, weights, guide?.upload(program, window)), input, finish),
  };
}

/**
 * `sigma` is the noise level that the parameters are multiples of, and `gains` bring each band's noise to it.
 * A gain of 0 leaves a band out.
 */
export function nlmPlan(parameters: NlmParameters, sigma: number, gains: readonly number[], layout: NlmLayout): Plan {
  const { chromaWeight, residual } = parameters;
  const { patch, search, guide, guideNoise = 0, rician } = layout;
  const bands = gains.length;
  const { forward, inverse } = createBasis(gains, chromaWeight && Math.sqrt(chromaWeight));
  const windows = patch.map((radius) => gaussianWindow(radius, Math.max(parameters.kernelSigma, 1e-3)).slice(radius));
  const tap = (axis: number, at: number): number => (windows[axis][at] ?? 0) / windows[axis][0];
  // A patch's slices are compared as further bands: the middle one, and then the others in pairs.
  const slices = [0, ...windows[2].slice(1).flatMap((_, at) => [-at - 1, at + 1])].flatMap((slice) => {
    const gain = Math.sqrt(tap(2, Math.abs(slice)));
    return guide
      ? Array.from({ length: guide.bands }, (_, at): Feature => [bands + at, slice, gain])
      : mappedBands(forward, bands, slice, gain);
  });
  const features = guide ? [...mappedBands(forward, bands), ...slices] : slices;
  // Distances are summed over the mapped bands, so the parameters are scaled by the noise power that those hold.
  const power = guide?.bands ?? sum(chromaWeight ? [1, chromaWeight, chromaWeight] : gains.map(Math.sign)) * sigma ** 2;
  const squared = Math.min(Math.max(parameters.h * Math.sqrt(power), H_RANGE[0]), H_RANGE[1]) ** 2;
  const weights: ShiftWeights = {
    ...parameters,
    features,
    averaged: bands,
    compared: [features.length - slices.length, features.length],
    taps: windows[Number(patch[1] > patch[0])].map((_, at) => [tap(0, at), tap(1, at)]),
    search,
    slope: (windows[0][0] * windows[1][0] * windows[2][0]) / squared,
    offset: (parameters.offset * (guide ? guideNoise : power)) / squared,
  };
  const variances =
    residual && [0, 1, 1].map((kind) => sigma ** 2 * (kind && chromaWeight ? chromaWeight * residual[1] : residual[0]));
  return shiftPlan(weights, { inverse, residual: variances, rician }, guide);
}

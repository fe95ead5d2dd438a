import { sum } from '../../math/statistics.js';
import { gaussianWindow } from '../../math/window.js';
import type { ShiftWeights } from '../../patches/shifts.js';
import { createBasis, type BandMap } from '../../raster/colour.js';
import type { Plan } from '../method.js';
import { nlmCpu } from './cpu.js';
import { nlmGpu } from './gpu.js';
import type { NlmParameters } from './parameters.js';

/** What the CPU and GPU forms both compute from, in working units. */
export interface NlmJob {
  readonly weights: ShiftWeights;
  readonly inverse: BandMap;
  /** The polish's noise variance in each of up to three mapped bands; further bands use the first. */
  readonly residual?: readonly number[];
}

/** Keeps 1 / h² within f32. Beyond these bounds the weights are all 0 or all 1 already. */
const H_RANGE = [1e-7, 1e12];

/**
 * `sigma` is the noise level that the parameters are multiples of, and `gains` bring each band's noise to it.
 * A gain of 0 leaves a band out.
 */
export function nlmPlan(parameters: NlmParameters, sigma: number, gains: readonly number[]): Plan {
  const { patchRadius, searchRadius, chromaWeight, residual } = parameters;
  const basis = createBasis(gains, chromaWeight && Math.sqrt(chromaWeight));
  // Distances are summed over the mapped bands, so the parameters are scaled by the noise power that those hold.
  const power = chromaWeight ? [1, chromaWeight, chromaWeight] : gains.map((gain) => Math.sign(gain));
  const scale = sum(power) * sigma ** 2;
  const job: NlmJob = {
    weights: {
      bandMap: basis.forward,
      window: gaussianWindow(patchRadius, Math.max(parameters.kernelSigma, 1e-3)),
      searchRadius,
      h: Math.min(Math.max(parameters.h * Math.sqrt(scale), H_RANGE[0]), H_RANGE[1]),
      offset: parameters.offset * scale,
      falloff: parameters.falloff,
      centre: parameters.centre,
    },
    inverse: basis.inverse,
    residual:
      residual &&
      [0, 1, 1].map((kind) => sigma ** 2 * (kind && chromaWeight ? chromaWeight * residual[1] : residual[0])),
  };
  const reach = patchRadius + searchRadius + (residual ? 1 : 0);
  return {
    reach: [reach, reach, 0],
    alignment: [1, 1, 1],
    cpu: (input) => nlmCpu(input, job),
    gpu: (program, input) => nlmGpu(program, input, job),
  };
}

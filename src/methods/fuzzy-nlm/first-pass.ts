// While each patch is still its noisy self, the distances are those of shift-wise accumulation.
import weightShader from '../../../shaders/methods/fuzzy-nlm/weight.wgsl';
import { recordBlur } from '../../ops/blur/gpu.js';
import type { BufferSpec, GpuPlanes, Program } from '../../gpu/program.js';
import { gaussianWindow } from '../../math/window.js';
import { accumulateByRule, withRule } from '../../patches/shift-rules.js';
import { recordShifts } from '../../patches/shifts-gpu.js';
import type { Feature, ShiftWeights } from '../../patches/shifts.js';
import { blur } from '../../ops/blur/cpu.js';
import { createBasis } from '../../raster/colour.js';
import type { Planes } from '../../raster/planes.js';
import type { Size } from '../../raster/raster.js';
import type { Work } from '../../work.js';
import { resolve } from '../nlm/cpu.js';
import { recordResolve } from '../nlm/gpu.js';

/** `alpha` and `beta` are over h² already, and `variance` is that of a whole patch. */
export interface FuzzySettings {
  readonly radius: number;
  readonly search: Size;
  readonly alpha: number;
  readonly beta: number;
  readonly falloff: number;
  readonly variance: number;
}

export const patchMeans = (input: Planes, radius: number): Float32Array =>
  blur(input, gaussianWindow(radius, Infinity));

export function recordPatchMeans(program: Program, input: GpuPlanes, radius: number): BufferSpec {
  const [spare, means] = [0, 1].map(() => program.planes(input.size, 1).buffer);
  recordBlur(program, input, [0, input.bands], gaussianWindow(radius, Infinity), spare, means);
  return means;
}

function weightsOf({ radius, search, alpha, beta, falloff, variance }: FuzzySettings, bands: number): ShiftWeights {
  return {
    features: Array.from({ length: bands + 1 }, (_, band): Feature => [band, 0, band < bands ? 1 : Math.sqrt(beta)]),
    averaged: bands,
    compared: [0, bands],
    taps: Array(radius + 1).fill([1, 1]),
    search,
    slope: alpha,
    offset: 2 * alpha * variance,
    falloff,
    centre: 1,
    adapt: withRule(weightShader),
  };
}

const unchanged = (bands: number): { inverse: readonly number[] } => createBasis(Array(bands).fill(1));

export function* firstPassCpu(input: Planes, settings: FuzzySettings): Work<Planes> {
  const weights = weightsOf(settings, input.bands.length);
  const { slope, offset } = weights;
  const sums = yield* accumulateByRule(input, weights, patchMeans(input, settings.radius), (distance, own, other) =>
    Math.exp(-Math.max(slope * distance - offset, 0) - (own - other) ** 2),
  );
  return yield* resolve(sums, unchanged(input.bands.length));
}

export function firstPassGpu(program: Program, input: GpuPlanes, settings: FuzzySettings): GpuPlanes {
  const sums = recordShifts(
    program,
    input,
    weightsOf(settings, input.bands),
    recordPatchMeans(program, input, settings.radius),
  );
  return recordResolve(program, sums, input, unchanged(input.bands));
}

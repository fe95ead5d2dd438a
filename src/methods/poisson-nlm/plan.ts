import chooseShader from '../../../shaders/methods/poisson-nlm/choose.wgsl';
import rescaleShader from '../../../shaders/methods/poisson-nlm/rescale.wgsl';
import weightShader from '../../../shaders/methods/poisson-nlm/weight.wgsl';
import { recordBlur } from '../../ops/blur/gpu.js';
import { recordCopy } from '../../ops/copy.js';
import { linearGroups, type GpuPlanes, type Program } from '../../gpu/program.js';
import { gaussianWindow } from '../../math/window.js';
import { accumulateByRule, nestedBoxes, withRule } from '../../patches/shift-rules.js';
import { recordShifts } from '../../patches/shifts-gpu.js';
import type { ShiftWeights } from '../../patches/shifts.js';
import { blur } from '../../ops/blur/cpu.js';
import type { Planes } from '../../raster/planes.js';
import { perAxis, volumeOf, type Size } from '../../raster/raster.js';
import { within, type Work } from '../../work.js';
import type { Plan } from '../method.js';
import { resolve } from '../nlm/cpu.js';
import { recordResolve } from '../nlm/gpu.js';
import type { PoissonNlmOptions } from './options.js';

type Settings = Required<PoissonNlmOptions>;

/** The radius over which the mean is kept: wide enough that the data's own mean there has next to no noise. */
const MEAN_RADIUS = 12;

const box = (radius: number): number[] => gaussianWindow(radius, Infinity);

/** For one band by itself, whose features are its counts and their mean in the search window. */
function weightsOf(
  { patchRadius, searchRadius, kernel, kernelSigma, mu }: Settings,
  size: Size,
  unit: number,
): ShiftWeights {
  const half = gaussianWindow(patchRadius, kernel === 'flat' ? Infinity : Math.max(kernelSigma, 1e-3)).slice(
    patchRadius,
  );
  const nested = kernel === 'nested';
  return {
    features: [
      [0, 0, unit],
      [1, 0, unit],
    ],
    averaged: 1,
    compared: [0, 1],
    taps: half.map((tap, k) => (nested ? [(2 * k + 1) ** -2 / patchRadius, 0] : [tap / half[0], tap / half[0]])),
    search: perAxis((axis) => (size[axis] > 1 ? searchRadius : 0)),
    slope: (nested ? 1 : half[0] ** 2) / mu,
    offset: 2 / mu,
    falloff: 0,
    centre: 1,
    adapt: withRule(weightShader),
  };
}

function* filterBand(input: Planes, settings: Settings, weights: ShiftWeights, unit: number): Work<Float32Array> {
  const { searchRadius, smoothRadius, smoothSigma, smoothBelow, kernel } = settings;
  const { slope, offset } = weights;
  const rule = (distance: number, mean: number): number =>
    Math.exp(Math.min(offset * mean - slope * distance, 0) / Math.sqrt(Math.max(mean, 1e-12)));
  const sums = yield* accumulateByRule(input, weights, blur(input, box(searchRadius)), rule, kernel === 'nested');
  const first = yield* resolve(sums, { inverse: [1 / unit] });
  const [means, smoothed] = [Infinity, smoothSigma].map((deviation) =>
    blur(first, gaussianWindow(smoothRadius, deviation)),
  );
  const second = first.bands[0].map((value, at) => (means[at] < smoothBelow / unit ? smoothed[at] : value));
  if (!settings.keepMean) return second;
  const [wanted, found] = [input.bands, [second]].map((bands) => blur({ size: input.size, bands }, box(MEAN_RADIUS)));
  return second.map((value, at) => value * (wanted[at] / Math.max(found[at], 1e-20)));
}

function recordBand(
  program: Program,
  input: GpuPlanes,
  band: number,
  settings: Settings,
  weights: ShiftWeights,
  unit: number,
  scratch: GpuPlanes[],
): void {
  const { searchRadius, smoothRadius, smoothSigma, smoothBelow, kernel } = settings;
  const [spare, means, smoothed] = scratch.map(({ buffer }) => buffer);
  const first = scratch[3];
  const area = volumeOf(input.size);
  recordBlur(program, input, [band, 1], box(searchRadius), spare, means);
  const features = [
    [band, 0, unit],
    [input.bands, 0, unit],
  ] as const;
  const sums = recordShifts(
    program,
    input,
    { ...weights, features },
    means,
    kernel === 'nested' ? nestedBoxes : undefined,
  );
  recordResolve(program, sums, first, { inverse: [1 / unit] });
  recordBlur(program, first, [0, 1], box(smoothRadius), spare, means);
  recordBlur(program, first, [0, 1], gaussianWindow(smoothRadius, smoothSigma), spare, smoothed);
  const call = { params: { area, band, below: smoothBelow / unit }, groups: linearGroups(area), cost: 40 * area };
  program.dispatch(chooseShader, { ...call, bind: { means, smoothed, estimate: first.buffer } });
  if (!settings.keepMean) return recordCopy(program, first.buffer, 0, input.buffer, band * area, area);
  recordBlur(program, input, [band, 1], box(MEAN_RADIUS), spare, means);
  recordBlur(program, first, [0, 1], box(MEAN_RADIUS), spare, smoothed);
  program.dispatch(rescaleShader, {
    ...call,
    bind: { estimate: first.buffer, wanted: means, found: smoothed, planes: input.buffer },
  });
}

/** `unit` is the counts in a working unit. */
export function planPoissonNlm(size: Size, unit: number, bands: readonly Settings[]): Plan {
  const weights = bands.map((settings) => weightsOf(settings, size, unit));
  const reach = Math.max(
    ...bands.map(
      (each) => each.patchRadius + each.searchRadius + each.smoothRadius + (each.keepMean ? MEAN_RADIUS : 0),
    ),
  );
  return {
    reach: [reach, reach, 0],
    alignment: [1, 1, 1],
    *cpu(input) {
      const results = [];
      for (const [band, plane] of input.bands.entries()) {
        const work = filterBand({ size: input.size, bands: [plane] }, bands[band], weights[band], unit);
        results.push(yield* within(band / bands.length, (band + 1) / bands.length, work));
      }
      return { size: input.size, bands: results };
    },
    gpu(program, input) {
      const scratch = [0, 1, 2, 3].map(() => program.planes(input.size, 1));
      bands.forEach((settings, band) => recordBand(program, input, band, settings, weights[band], unit, scratch));
      return input;
    },
  };
}

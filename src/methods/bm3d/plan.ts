import type { GpuPlanes, Program } from '../../gpu/program.js';
import { recordAddCoarse, recordReframe } from '../../gpu/resample.js';
import { PATCH } from '../../patches/matching.js';
import { createBasis, mapBands, type Basis } from '../../raster/colour.js';
import type { Planes } from '../../raster/planes.js';
import type { Size } from '../../raster/raster.js';
import { addCoarse, reframe } from '../../raster/resample.js';
import { within, type Work } from '../../work.js';
import type { Plan } from '../method.js';
import { runStages } from './cpu.js';
import { recordStages } from './gpu.js';
import { reachOf, type Stage } from './stage.js';

/** The stages to run at full size, then at half of that, and so on. */
type Pyramid = readonly (readonly Stage[])[];

const frameOf = ([width, height]: Size, factor: number): Size => [
  Math.max(Math.ceil(width / factor), PATCH),
  Math.max(Math.ceil(height / factor), PATCH),
  1,
];

/**
 * Patches cannot see noise that is coarser than they are. So a halved copy is denoised too, and its low frequencies take
 * the place of the result's. The halving and the interpolation back are soft, which keeps the copy's ringing out.
 */
function* runPyramid(noisy: Planes, [stages, ...coarser]: Pyramid): Work<Planes> {
  if (coarser.length === 0) return yield* runStages(noisy, stages);
  const halve = (planes: Planes): Planes => reframe(planes, frameOf(noisy.size, 2), 2);
  const result = yield* within(0, 0.75, runStages(noisy, stages));
  addCoarse(result, halve(result), yield* within(0.75, 1, runPyramid(halve(noisy), coarser)), 2);
  return result;
}

function recordPyramid(program: Program, noisy: GpuPlanes, [stages, ...coarser]: Pyramid): GpuPlanes {
  const result = recordStages(program, noisy, stages);
  if (coarser.length === 0) return result;
  const halved = program.planes(frameOf(noisy.size, 2), noisy.bands);
  const identity = createBasis(Array(noisy.bands).fill(1)).forward;
  const coarse = recordPyramid(program, recordReframe(program, noisy, halved, identity, 2), coarser);
  recordAddCoarse(program, result, recordReframe(program, result, halved, identity, 2), coarse, 2);
  return result;
}

/** The pyramid runs on the bands that `basis` maps to. All its stages have one step. */
export function bm3dPlan(basis: Basis, pyramid: Pyramid): Plan {
  const reach = pyramid.reduceRight((below, stages) => Math.max(reachOf(stages), 2 * below) + 3, 0);
  const period = pyramid[0][0].matching.step * 2 ** (pyramid.length - 1);
  return {
    reach: [reach, reach, 0],
    alignment: [period, period, 1],
    *cpu(input) {
      const result = yield* runPyramid(reframe(mapBands(input, basis.forward), frameOf(input.size, 1)), pyramid);
      return mapBands(reframe(result, input.size), basis.inverse);
    },
    gpu(program, input) {
      const mapped = recordReframe(program, input, program.planes(frameOf(input.size, 1), input.bands), basis.forward);
      return recordReframe(program, recordPyramid(program, mapped, pyramid), input, basis.inverse);
    },
  };
}

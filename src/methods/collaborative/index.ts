// The filter behind the default call. It groups and transforms patches as BM3D does, but in place of a second stage it
// judges each coefficient by those around it, in frequency and in colour. It runs on a pyramid, from coarse to fine.
import type { GpuPlanes, Program } from '../../gpu/program.js';
import { recordAddCoarse, recordReframe } from '../../ops/resample/gpu.js';
import { frameOf, PATCH, reachOf, thinCopies } from '../../patches/matching.js';
import { createBasis } from '../../raster/colour.js';
import type { Planes } from '../../raster/planes.js';
import { addCoarse, reframe } from '../../ops/resample/cpu.js';
import { within, type Work } from '../../work.js';
import { bandNoise } from '../common/band-noise.js';
import { inFrame } from '../common/in-frame.js';
import type { Plan, Problem } from '../method.js';
import { runLevel } from './cpu.js';
import { leanings, temperedCurve } from './fits.js';
import { recordLevel } from './gpu.js';
import { planGrain, recordGrain, restoreGrain } from './grain.js';
import { pyramidLevels, STEP, type Level } from './level.js';

/**
 * Where noise is skewed, as that of a few photons is, matching favours patches from its dense side, and so shifts the
 * brightness. The means of squares this wide are therefore put back to what the coarser levels made them. It is also the
 * step of the coarsest level's grid, in pixels of the finest.
 */
const SQUARE = 4 * STEP;

const reduce = (planes: Planes, factor: number): Planes => reframe(planes, frameOf(planes.size, factor), factor);

function recordReduce(program: Program, planes: GpuPlanes, factor: number): GpuPlanes {
  const identity = createBasis(Array(planes.bands).fill(1)).forward;
  return recordReframe(program, planes, program.planes(frameOf(planes.size, factor), planes.bands), identity, factor);
}

/**
 * Patches cannot see noise that is coarser than they are. So a halved copy is denoised first, and what it lost is taken
 * from `noisy`, in place. The filter then meets any ringing that this brings as it meets the noise.
 * The coarser levels change their copy likewise, so a second is made to compare with.
 */
function* runPyramid(noisy: Planes, [level, ...coarser]: readonly Level[]): Work<Planes> {
  if (coarser.length === 0) return yield* runLevel(noisy, level);
  addCoarse(noisy, reduce(noisy, 2), yield* within(0, 0.25, runPyramid(reduce(noisy, 2), coarser)), 2);
  return yield* within(0.25, 1, runLevel(noisy, level));
}

function recordPyramid(program: Program, noisy: GpuPlanes, [level, ...coarser]: readonly Level[]): GpuPlanes {
  if (coarser.length > 0) {
    const coarse = recordPyramid(program, recordReduce(program, noisy, 2), coarser);
    recordAddCoarse(program, noisy, recordReduce(program, noisy, 2), coarse, 2);
  }
  return recordLevel(program, noisy, level);
}

export function planCollaborative(problem: Problem): Plan | undefined {
  if (problem.level === 0) return undefined;
  const { size, skewed } = problem;
  const noise = bandNoise({ ...problem, curve: temperedCurve(problem) });
  const factors = leanings(problem).map((factor) => factor * Math.sqrt(thinCopies(size)));
  const levels = pyramidLevels(noise, factors).filter(
    (_, halvings) => halvings === 0 || Math.min(size[0], size[1]) >= PATCH * 2 ** halvings,
  );
  const grain = planGrain(problem);
  const reach =
    levels.reduceRight((below, { matching }) => reachOf(matching) + (below && 2 * below + 3), 0) +
    (skewed ? 1.5 * SQUARE : 0);
  return {
    reach: [reach, reach, 0],
    alignment: [SQUARE, SQUARE, 1],
    ...inFrame(
      noise.basis,
      function* (noisy) {
        const result = yield* runPyramid(noisy, levels);
        if (grain) restoreGrain(result, noisy, grain);
        if (skewed) addCoarse(result, reduce(result, SQUARE), reduce(noisy, SQUARE), SQUARE);
        return result;
      },
      (program, noisy) => {
        const result = recordPyramid(program, noisy, levels);
        if (grain) recordGrain(program, result, noisy, grain);
        if (!skewed) return result;
        const [before, after] = [result, noisy].map((planes) => recordReduce(program, planes, SQUARE));
        recordAddCoarse(program, result, before, after, SQUARE);
        return result;
      },
    ),
  };
}

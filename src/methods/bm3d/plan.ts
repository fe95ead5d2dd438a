import { recordAddCoarse, recordReframe } from '../../gpu/resample.js';
import { PATCH } from '../../patches/matching.js';
import { createBasis, mapBands, type Basis } from '../../raster/colour.js';
import type { Size } from '../../raster/raster.js';
import { addCoarse, reframe } from '../../raster/resample.js';
import { within } from '../../work.js';
import type { Plan } from '../method.js';
import { runStages } from './cpu.js';
import { recordStages } from './gpu.js';
import { reachOf, type Stage } from './stage.js';

/** How much the copy in which coarse blotches are removed is reduced. */
export const COARSE_FACTOR = 4;

const frameOf = ([width, height]: Size, factor: number): Size => [
  Math.max(Math.ceil(width / factor), PATCH),
  Math.max(Math.ceil(height / factor), PATCH),
  1,
];

function leastCommonMultiple(values: number[]): number {
  let multiple = 1;
  while (values.some((value) => multiple % value !== 0)) multiple++;
  return multiple;
}

/** `fine` runs on the mapped bands. `coarse`, if it has stages, then runs on a reduced copy of the result. */
export function bm3dPlan(basis: Basis, fine: readonly Stage[], coarse: readonly Stage[]): Plan {
  const reach = reachOf(fine) + (coarse.length > 0 ? COARSE_FACTOR * (reachOf(coarse) + 2) : 0);
  const period = leastCommonMultiple([
    ...fine.map(({ matching }) => matching.step),
    ...coarse.map(({ matching }) => COARSE_FACTOR * matching.step),
  ]);
  return {
    reach: [reach, reach, 0],
    alignment: [period, period, 1],
    *cpu(input) {
      const result = yield* within(
        0,
        0.95,
        runStages(reframe(mapBands(input, basis.forward), frameOf(input.size, 1)), fine),
      );
      if (coarse.length > 0) {
        const reduced = reframe(result, frameOf(result.size, COARSE_FACTOR), COARSE_FACTOR);
        addCoarse(result, reduced, yield* within(0.95, 1, runStages(reduced, coarse)), COARSE_FACTOR);
      }
      return mapBands(reframe(result, input.size), basis.inverse);
    },
    gpu(program, input) {
      const { size, bands } = input;
      const result = recordStages(
        program,
        recordReframe(program, input, program.planes(frameOf(size, 1), bands), basis.forward),
        fine,
      );
      if (coarse.length > 0) {
        const reduced = program.planes(frameOf(result.size, COARSE_FACTOR), bands);
        recordReframe(program, result, reduced, createBasis(Array(bands).fill(1)).forward, COARSE_FACTOR);
        recordAddCoarse(program, result, reduced, recordStages(program, reduced, coarse), COARSE_FACTOR);
      }
      return recordReframe(program, result, input, basis.inverse);
    },
  };
}

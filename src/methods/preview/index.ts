// The filter behind `quality: 'preview'`: cosine shrinkage of small blocks, on a pyramid in opponent colour.
import followShader from '../../../shaders/methods/preview/follow.wgsl';
import { currentLane, loaded } from '../../cpu/lane.js';
import { mapBands } from '../../raster/colour.js';
import { bandNoise, coefficientNoise, KNOTS } from '../common/band-noise.js';
import type { Plan, Problem } from '../method.js';
import { previewCpu } from './cpu.js';
import { recordPreview } from './gpu.js';
import { LEVELS, type LevelNoise } from './parameters.js';

/** The coefficients of an 8 × 8 patch that stand for the low and the high harmonics of a 4 × 4 block. */
const [LOW, HIGH] = [8 * 1 + 2, 8 * 2 + 4];
const REACH = 24;

export function planPreview(problem: Problem): Plan | undefined {
  if (problem.level === 0) return undefined;
  const noise = bandNoise(problem);
  const { basis, gains, curve } = noise;
  const levels: LevelNoise = Array.from({ length: LEVELS }, (_, level) =>
    coefficientNoise(noise, 1, level).sigmas.map((sigmas) => [sigmas[LOW], sigmas[HIGH]]),
  );
  return {
    reach: [REACH, REACH, 0],
    alignment: [2 ** LEVELS, 2 ** LEVELS, 1],
    hasSimd: true,
    *cpu(input) {
      const lane = yield* currentLane();
      if (lane) return yield* (yield* loaded(import('./simd.js'))).previewSimd(lane, input, basis, levels, noise);
      return mapBands(yield* previewCpu(mapBands(input, basis.forward), levels, noise), basis.inverse);
    },
    gpu(program, input) {
      recordPreview(program, input, basis, program.table([...gains, ...curve, ...levels.flat(2)]));
      return input;
    },
    gpuFollowing(program, input, live) {
      const table = program.buffer(4 * (KNOTS + 2 + 6 * LEVELS));
      program.dispatch(followShader, { bind: { live, table }, groups: [1], cost: 0 });
      recordPreview(program, input, basis, table);
      return input;
    },
  };
}

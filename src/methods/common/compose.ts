// What a method that runs other methods must pass on to them.
import { recordCopy } from '../../ops/copy.js';
import { measureNoise } from '../../noise/estimate.js';
import { perAxis, type Size } from '../../raster/raster.js';
import { within } from '../../work.js';
import type { Method, Plan } from '../method.js';

export function hooksOf(methods: readonly Method[]): Pick<Method, 'load' | 'measure'> {
  return {
    async load(raster) {
      await Promise.all(methods.map((method) => method.load?.(raster)));
    },
    *measure(raster, stated) {
      let noise = stated;
      for (const method of methods) if (method.measure) noise = yield* method.measure(raster, noise);
      return noise ?? (yield* measureNoise(raster));
    },
  };
}

const commonDivisor = (a: number, b: number): number => (b === 0 ? a : commonDivisor(b, a % b));

/** The least alignment that suits all of these. */
export function commonAlignment(alignments: readonly Size[]): Size {
  return perAxis((axis) => alignments.reduce((all, each) => (all * each[axis]) / commonDivisor(all, each[axis]), 1));
}

/** Each plan learns from the data, surveys it and warns of it, as it would by itself. */
export function preludeOf(plans: readonly Plan[]): Pick<Plan, 'learn' | 'survey' | 'warnings'> {
  const surveys = plans.flatMap(({ survey }) => survey ?? []);
  const survey: Plan['survey'] = {
    *cpu(input, tile) {
      for (const [at, each] of surveys.entries())
        yield* within(at / surveys.length, (at + 1) / surveys.length, each.cpu(input, tile));
    },
    gpu(program, input, tile) {
      for (const each of surveys) {
        const copy = program.planes(input.size, input.bands);
        recordCopy(program, input.buffer, 0, copy.buffer, 0, copy.buffer.bytes / 4);
        each.gpu(program, copy, tile);
      }
    },
  };
  return {
    *learn(read) {
      for (const plan of plans) if (plan.learn) yield* plan.learn(read);
    },
    survey: surveys.length > 0 ? survey : undefined,
    warnings: [...new Set(plans.flatMap(({ warnings = [] }) => warnings))],
  };
}

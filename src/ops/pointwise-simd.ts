// Formulae that treat each sample by itself, on the SIMD backend.
import { kernel, total, type Body, type Vec } from '../cpu/assembler.js';
import type { Address, Task } from '../cpu/task.js';

export interface Formula {
  /** It must tell the formula from every other. */
  readonly name: string;
  of(samples: Vec[], constants: Vec[], body: Body): Vec;
}

/** It may write up to three samples past `count`, and `result` may be one of the sources. */
export function recordPointwise(
  task: Task,
  formula: Formula,
  result: Address,
  count: number,
  sources: readonly Address[],
  constants: readonly number[] = [],
): void {
  const key = `${formula.name} ${[sources.length, constants.length]}`;
  const pointwise = kernel(key, { ints: ['result', 'sources', 'constants', 'from', 'to'] }, (body, given) => {
    const planes = sources.map((_, at) => body.let(given.sources.int(4 * at)));
    const values = constants.map((_, at) => body.let(given.constants.splat(4 * at)));
    body.for(given.from, given.to, 16, (at) => {
      const samples = planes.map((plane) => body.let(plane.plus(at).vector()));
      body.store(given.result.plus(at), formula.of(samples, values, body));
    });
  });
  const tables = {
    sources: task.upload(Int32Array.from(sources)),
    constants: task.upload(Float32Array.from(constants)),
  };
  task.split(Math.ceil(count / 4), 40 * sources.length, (from, to) =>
    task.call(pointwise, { ...tables, result, from: 16 * from, to: 16 * to }),
  );
}

/** As math/interpolate.ts. Lanes cannot index a table, so it is a sum of ramps. */
export function lookUp(table: readonly Vec[], position: Vec): Vec {
  const ramps = table.slice(1).map((next, knot) => position.minus(knot).max(0).min(1).times(next.minus(table[knot])));
  return total([table[0], ...ramps]);
}

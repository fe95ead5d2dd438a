// The nodes that treat each sample by itself.
import shader from '../../shaders/graph/pointwise.wgsl';
import { linearGroups, type Program, type Resource } from '../gpu/program.js';
import type { Constants, Params, Shader } from '../gpu/shader.js';
import { demand, lengthOf, overlay, type Node } from './node.js';

/** A shader with an invocation for each of `params.count` samples of `result`. */
export interface SampleKernel {
  readonly shader: Shader;
  readonly constants?: Constants;
  readonly params?: Params;
  tables?(program: Program): Record<string, Resource>;
}

/** The sources are named as the shader binds them. One with fewer channels than the first is repeated. */
export function perSample(
  { shader, constants, params, tables }: SampleKernel,
  named: Record<string, Node>,
  formula: (a: number, b: number, c: number) => number,
): Node {
  const sources = Object.values(named);
  const shape = overlay(sources);
  const count = lengthOf(shape);
  return {
    ...shape,
    sources,
    cost: 20 * count,
    cpu([a, b = a, c = a], result) {
      for (let at = 0; at < count; at++) result[at] = formula(a[at], b[at % b.length], c[at % c.length]);
    },
    gpu(program, buffers, result) {
      const bound = Object.fromEntries(Object.keys(named).map((name, at) => [name, buffers[at]]));
      program.dispatch(shader, {
        constants,
        params: { ...params, count },
        bind: { ...bound, ...tables?.(program), result },
        groups: linearGroups(count),
        cost: 20 * count,
      });
    },
  };
}

/** As the shader numbers them. */
const FORMULAE = { combine: 0, multiply: 1, sigmoid: 2, quantise: 3 };

function pointwise(
  name: keyof typeof FORMULAE,
  [first, second = first]: Node[],
  terms: number[],
  formula: (a: number, b: number) => number,
): Node {
  demand(first.channels === second.channels, 'a layer joins planes of different depths');
  const node = perSample(
    { shader, constants: { FORMULA: FORMULAE[name] }, params: { terms } },
    { first, second },
    formula,
  );
  return name === 'combine'
    ? { ...node, simd: async () => (await import('./forms-simd.js')).combining(node, terms) }
    : node;
}

/** p × first + q × second. */
export function combine(p: number, first: Node, q: number, second: Node): Node {
  return pointwise('combine', [first, second], [p, q, 0], (a, b) => p * a + q * b);
}

/** One value, in the shape of `like`. */
export function fill(like: Node, value: number): Node {
  return { ...pointwise('combine', [like], [0, 0, value], () => value), reach: 0 };
}

export function multiply(first: Node, second: Node): Node {
  return pointwise('multiply', [first, second], [], (a, b) => a * b);
}

export function sigmoid(source: Node): Node {
  return pointwise('sigmoid', [source], [], (a) => 1 / (1 + Math.exp(-a)));
}

/** To the nearest integer within bounds. */
export function quantise(source: Node, least: number, most: number): Node {
  return pointwise('quantise', [source], [least, most], (a) => Math.min(Math.max(Math.floor(a + 0.5), least), most));
}

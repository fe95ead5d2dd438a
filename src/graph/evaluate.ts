// Runs a graph on either backend. Planes are given up after their last use, so memory follows its width, not its depth.
import type { BufferSpec, Program } from '../gpu/program.js';
import { sum } from '../math/statistics.js';
import { within, type Work } from '../work.js';
import { lengthOf, type Node } from './node.js';
import { Recycler } from './recycler.js';

/** Every node that the outputs need, each after its sources. */
export function ordered(outputs: readonly Node[]): Node[] {
  const done = new Set<Node>();
  const pending = [...outputs].reverse();
  while (pending.length > 0) {
    const missing = pending.at(-1)!.sources.find((source) => !done.has(source));
    if (missing) pending.push(missing);
    else done.add(pending.pop()!);
  }
  return [...done];
}

/** Each node to compute, with those that are no longer needed once it has been. */
function schedule(input: Node, outputs: readonly Node[]): [Node, Node[]][] {
  const nodes = ordered(outputs).filter((node) => node !== input);
  const lastUser = new Map(nodes.flatMap((node) => node.sources.map((source) => [source, node])));
  for (const output of outputs) lastUser.delete(output);
  return nodes.map((node) => [node, [...new Set(node.sources)].filter((source) => lastUser.get(source) === node)]);
}

export function* runGraph(input: Node, samples: Float32Array, outputs: readonly Node[]): Work<Float32Array[]> {
  const values = new Map([[input, samples]]);
  const steps = schedule(input, outputs);
  const total = sum(steps.map(([{ cost }]) => cost));
  let spent = 0;
  for (const [node, finished] of steps) {
    const result = new Float32Array(lengthOf(node));
    const work = node.cpu(
      node.sources.map((source) => values.get(source)!),
      result,
    );
    if (work) yield* within(spent / total, (spent + node.cost) / total, work);
    yield (spent += node.cost) / total;
    values.set(node, result);
    for (const source of finished) values.delete(source);
  }
  return outputs.map((output) => values.get(output)!);
}

/** It may overwrite `samples`. */
export function recordGraph(
  program: Program,
  input: Node,
  samples: BufferSpec,
  outputs: readonly Node[],
): BufferSpec[] {
  const buffers = new Map([[input, samples]]);
  const spare: BufferSpec[] = [];
  const recycler = new Recycler(program);
  for (const [node, finished] of schedule(input, outputs)) {
    // Convolutions need a spare sample at the end.
    const bytes = 4 * (lengthOf(node) + 1);
    const fitting = spare.sort((a, b) => a.bytes - b.bytes).findIndex((each) => each.bytes >= bytes);
    const result = fitting < 0 ? program.buffer(bytes) : spare.splice(fitting, 1)[0];
    node.gpu(
      recycler,
      node.sources.map((source) => buffers.get(source)!),
      result,
    );
    recycler.reclaim();
    buffers.set(node, result);
    spare.push(...finished.map((source) => buffers.get(source)!));
  }
  return outputs.map((output) => buffers.get(output)!);
}

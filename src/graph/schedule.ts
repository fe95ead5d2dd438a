// The order in which a graph runs. Planes are given up after their last use, so memory follows its width, not its depth.
import type { Node } from './node.js';

type SourcesOf = (node: Node) => readonly Node[];

const ownSources: SourcesOf = ({ sources }) => sources;

/** Every node that the outputs need, each after its sources. */
export function ordered(outputs: readonly Node[], sourcesOf = ownSources): Node[] {
  const done = new Set<Node>();
  const pending = [...outputs].reverse();
  while (pending.length > 0) {
    const missing = sourcesOf(pending.at(-1)!).find((source) => !done.has(source));
    if (missing) pending.push(missing);
    else done.add(pending.pop()!);
  }
  return [...done];
}

/** A node to compute, with those that are no longer needed once it has been. */
export type Step = [Node, Node[]];

export function schedule(input: Node | undefined, outputs: readonly Node[], sourcesOf = ownSources): Step[] {
  const nodes = ordered(outputs, sourcesOf).filter((node) => node !== input);
  const lastUser = new Map(nodes.flatMap((node) => sourcesOf(node).map((source) => [source, node])));
  for (const output of outputs) lastUser.delete(output);
  return nodes.map((node) => [node, [...new Set(sourcesOf(node))].filter((source) => lastUser.get(source) === node)]);
}

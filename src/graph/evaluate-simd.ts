import { loaded, type Lane } from '../cpu/lane.js';
import { Task, type Address } from '../cpu/task.js';
import type { Work } from '../work.js';
import { lengthOf, type Node } from './node.js';
import type { Step } from './schedule.js';

/** Runs steps that all have SIMD forms as one task. `values` gains those of their results that outlive them. */
export function* runSteps(lane: Lane, steps: readonly Step[], values: Map<Node, Float32Array>): Work {
  const forms = yield* loaded(Promise.all(steps.map(([node]) => node.simd!())));
  const task = new Task();
  const addresses = new Map<Node, Address>();
  const addressOf = (node: Node): Address =>
    addresses.get(node) ?? addresses.set(node, task.upload(values.get(node)!)).get(node)!;
  for (const [at, [node, finished]] of steps.entries()) {
    const sources = node.sources.map(addressOf);
    addresses.set(node, task.allocate(4 * lengthOf(node)));
    forms[at](task, sources, addressOf(node));
    for (const source of finished) {
      task.release(addressOf(source));
      addresses.delete(source);
    }
    yield 0;
  }
  const kept = steps.map(([node]) => node).filter((node) => addresses.has(node));
  const results = yield* lane.run(
    task,
    kept.map((node) => [addressOf(node), 4 * lengthOf(node)]),
  );
  kept.forEach((node, at) => values.set(node, new Float32Array(results[at])));
}

import { sum } from '../math/statistics.js';
import { within, type Work } from '../work.js';
import { lengthOf, type Node } from './node.js';
import { schedule } from './schedule.js';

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

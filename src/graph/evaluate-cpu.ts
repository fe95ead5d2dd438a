import { currentLane, loaded } from '../cpu/lane.js';
import { sum } from '../math/statistics.js';
import { within, type Work } from '../work.js';
import { lengthOf, type Node } from './node.js';
import { schedule } from './schedule.js';

function* runReference(node: Node, values: Map<Node, Float32Array>): Work {
  const result = new Float32Array(lengthOf(node));
  const work = node.cpu(
    node.sources.map((source) => values.get(source)!),
    result,
  );
  if (work) yield* work;
  values.set(node, result);
}

export function* runGraph(input: Node, samples: Float32Array, outputs: readonly Node[]): Work<Float32Array[]> {
  const lane = yield* currentLane();
  const simd = lane && (yield* loaded(import('./evaluate-simd.js')));
  const values = new Map([[input, samples]]);
  const pending = schedule(input, outputs);
  const total = sum(pending.map(([{ cost }]) => cost));
  for (let spent = 0; pending.length > 0;) {
    const [[first]] = pending;
    const isFast = simd && first.simd;
    const count = isFast ? pending.findIndex(([node]) => !node.simd) : 1;
    const steps = pending.splice(0, count < 0 ? Infinity : count);
    const work = isFast ? simd.runSteps(lane, steps, values) : runReference(first, values);
    yield* within(spent / total, (spent += sum(steps.map(([{ cost }]) => cost))) / total, work);
    yield spent / total;
    for (const source of steps.flatMap(([, finished]) => finished)) values.delete(source);
  }
  return outputs.map((output) => values.get(output)!);
}

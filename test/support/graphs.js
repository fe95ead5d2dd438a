import { Execution } from '../../src/engine/execution.js';
import { Stopwatch } from '../../src/engine/timings.js';
import { Program } from '../../src/gpu/program.js';
import { runGraph } from '../../src/graph/evaluate-cpu.js';
import { recordGraph } from '../../src/graph/evaluate-gpu.js';
import { inputNode, lengthOf } from '../../src/graph/node.js';
import { constant } from '../../src/graph/sources.js';
import { finish } from '../../src/work.js';
import { engineFor } from './engines.js';

/** Runs what `record` puts in a program, and reads the first floats of the buffer that it returns. */
export async function runProgram(route, length, record) {
  const result = new Float32Array(length);
  await engineFor(route).perform({}, new Stopwatch(), (run, checkpoint) => {
    const program = new Program(run.gpu.target);
    const read = (memory) => result.set(new Float32Array(memory, 0, length));
    return new Execution(program, [], [[record(program), 4 * length, read]]).run(run, checkpoint);
  });
  return result;
}

/** The samples of a node that is made from constants. */
export async function evaluate(route, node) {
  const unused = inputNode(1, 1, 1);
  if (route === 'cpu') return finish(runGraph(unused, new Float32Array(1), [node]))[0];
  return runProgram(route, lengthOf(node), (program) => recordGraph(program, unused, program.buffer(4), [node])[0]);
}

/** One pixel with these channels. */
export const pixelOf = (values) =>
  constant({ width: 1, height: 1, channels: values.length, stride: 1 }, () => Float32Array.from(values));

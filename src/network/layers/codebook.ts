// Vector quantisation, with one codeword in each row of a matrix.
import shader from '../../../shaders/network/codebook.wgsl';
import { linearGroups } from '../../gpu/program.js';
import type { Tensor } from '../safetensors.js';
import { areaOf, demand, overlay, type Node } from '../../graph/node.js';
import { tableOf } from './tables.js';

const MOST_WORDS = 2 ** 14;
const MOST_LENGTH = 64;

function codebookNode({ shape, data }: Tensor, source: Node, LOOKUP: boolean, cpu: Node['cpu']): Node {
  const [count, LENGTH] = shape;
  demand(shape.length === 2 && count <= MOST_WORDS && LENGTH <= MOST_LENGTH, 'a codebook has the wrong shape');
  const [area, each] = [areaOf(source), 10 * LENGTH * (LOOKUP ? 1 : count)];
  return {
    ...overlay([source], LOOKUP ? LENGTH : 1),
    sources: [source],
    cost: area * each,
    cpu,
    gpu: (program, [planes], result) =>
      program.split(area, each, (first, taken, cost) =>
        program.dispatch(shader, {
          constants: { LOOKUP, LENGTH },
          params: { area, first, end: first + taken, count },
          bind: { codewords: tableOf(program, data), source: planes, result },
          groups: linearGroups(taken),
          cost,
        }),
      ),
  };
}

function search(codewords: Float32Array, block: Float64Array): number {
  let [best, least] = [0, Infinity];
  for (let at = 0, word = 0; at < codewords.length; word++) {
    let excess = 0;
    for (let i = 0; i < block.length; i++, at++) excess += codewords[at] * (codewords[at] - 2 * block[i]);
    if (excess < least) [best, least] = [word, excess];
  }
  return best;
}

/** The index of the codeword that is nearest to each pixel's channels. */
export function nearest(codewords: Tensor, source: Node): Node {
  demand(codewords.shape[1] === source.channels, 'a codebook does not match its input');
  return codebookNode(codewords, source, false, function* ([planes], result) {
    const block = new Float64Array(source.channels);
    for (let pixel = 0; pixel < result.length; pixel++) {
      for (let i = 0; i < block.length; i++) block[i] = planes[i * result.length + pixel];
      result[pixel] = search(codewords.data, block);
      if (pixel % 64 === 0) yield pixel / result.length;
    }
  });
}

/** The codeword that each pixel's first channel names. */
export function lookup(codewords: Tensor, source: Node): Node {
  const [[count, length], area] = [codewords.shape, areaOf(source)];
  return codebookNode(codewords, source, true, ([planes], result) => {
    for (let pixel = 0; pixel < area; pixel++) {
      const start = length * Math.min(Math.max(Math.trunc(planes[pixel]), 0), count - 1);
      for (let i = 0; i < length; i++) result[i * area + pixel] = codewords.data[start + i];
    }
  });
}

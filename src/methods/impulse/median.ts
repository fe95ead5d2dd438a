import shader from '../../../shaders/methods/impulse/median.wgsl';
import { linearGroups } from '../../gpu/program.js';
import { lengthOf, overlay, type Node } from '../../graph/node.js';
import { mirror } from '../../raster/border.js';

/** The median of five samples along x or y. It stands in for the low-rank part of data too thin to have one. */
export function runningMedian(source: Node, down: boolean): Node {
  const [length, stride] = down ? [source.height, source.width] : [source.width, 1];
  const count = lengthOf(source);
  return {
    ...overlay([source]),
    sources: [source],
    cost: 50 * count,
    cpu([samples], result) {
      const five = new Float32Array(5);
      for (let at = 0; at < count; at++) {
        const place = Math.floor(at / stride) % length;
        for (let k = 0; k < 5; k++) five[k] = samples[at + (mirror(place + k - 2, length) - place) * stride];
        result[at] = five.sort()[2];
      }
    },
    gpu: (program, [samples], result) =>
      program.dispatch(shader, {
        params: { length, stride, count },
        bind: { source: samples, result },
        groups: linearGroups(count),
        cost: 50 * count,
      }),
  };
}

import shader from '../../../shaders/methods/impulse/median.wgsl';
import { gridGroups } from '../../gpu/program.js';
import { lengthOf, overlay, type Node } from '../../graph/node.js';
import { mirror } from '../../raster/border.js';

/** The median of a small window, whose sides are odd. */
export function runningMedian(source: Node, across: number, down: number): Node {
  const { width, height, channels } = source;
  const cost = 2 * (across * down) ** 2 * lengthOf(source);
  return {
    ...overlay([source]),
    reach: source.reach + (Math.max(across, down) >> 1),
    sources: [source],
    cost,
    *cpu([samples], result) {
      const window = new Float32Array(across * down);
      for (let at = 0; at < samples.length; at++) {
        const [x, y] = [at % width, Math.floor(at / width) % height];
        for (let k = 0; k < window.length; k++) {
          const [column, row] = [x + (k % across) - (across >> 1), y + Math.floor(k / across) - (down >> 1)];
          window[k] = samples[at + (mirror(row, height) - y) * width + mirror(column, width) - x];
        }
        result[at] = window.sort()[window.length >> 1];
        if (at % 4096 === 0) yield at / samples.length;
      }
    },
    gpu: (program, [samples], result) =>
      program.dispatch(shader, {
        constants: { ACROSS: across, DOWN: down },
        params: { size: [width, height] },
        bind: { source: samples, result },
        groups: gridGroups(width, height, channels),
        cost,
      }),
  };
}

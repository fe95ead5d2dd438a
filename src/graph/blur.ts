import { recordBlur } from '../ops/blur/gpu.js';
import { blur } from '../ops/blur/cpu.js';
import { concat, onDevice, slice, toPlanes } from './channels.js';
import { lengthOf, overlay, type Node } from './node.js';

/** The mean of the channels, under a window across and then down. */
export function blurMean(source: Node, window: readonly number[]): Node {
  const shape = overlay([source], 1);
  return {
    ...shape,
    reach: shape.reach + (window.length >> 1),
    sources: [source],
    cost: 4 * window.length * lengthOf(shape),
    cpu: ([planes], result) => result.set(blur(toPlanes(source, planes), window)),
    gpu: (program, [planes], result) =>
      recordBlur(
        program,
        onDevice(source, planes),
        [0, source.channels],
        window,
        program.buffer(4 * lengthOf(shape)),
        result,
      ),
  };
}

export function blurEach(source: Node, window: readonly number[]): Node {
  return concat(Array.from({ length: source.channels }, (_, at) => blurMean(slice(source, at, 1), window)));
}

// Steps on single samples, for the plans that wrap another one. shaders/methods/auto/steps.wgsl has the same steps, in this order.
import { clamp } from '../../math/scalar.js';
import shader from '../../../shaders/methods/auto/steps.wgsl';
import { lengthOf, type Node } from '../../graph/node.js';
import { perSample } from '../../graph/pointwise.js';

const STEPS = {
  /** From 0 where a is p to 1 where it is q. */
  ramp: (a, _, p, q) => clamp((a - p) / (q - p), 0, 1),
  /** a under the mask b, which has a gain of p. */
  mask: (a, b, p) => a * Math.min(p * b, 1),
  /** The share by which a exceeds b, whose height is taken from p and as at least q. */
  excess: (a, b, p, q) => clamp((a - b) / Math.max(b - p, q), -1, 7),
  /** a, raised by the share b of that height. */
  raise: (a, b, p, q) => a + b * Math.max(a - p, q),
  /** As `ramp`, of a over b. */
  ratio: (a, b, p, q) => clamp((a / Math.max(b, 1e-12) - p) / (q - p), 0, 1),
} satisfies Record<string, (a: number, b: number, p: number, q: number) => number>;

/** `second` may have one channel, which then serves for all. */
export function step(name: keyof typeof STEPS, first: Node, second: Node, p: number, q = 0): Node {
  const params = { step: Object.keys(STEPS).indexOf(name), terms: [p, q], period: lengthOf(second) };
  const formula = STEPS[name];
  return perSample({ shader, params }, { first, second }, (a, b) => formula(a, b, p, q));
}

// A path tracer's noise has a long bright tail. Its fireflies go first, since a denoiser would keep them as highlights.
// And a mean of logarithms loses light by an amount that varies over the frame, so the local mean is put back after.
import shader from '../../../shaders/methods/auto/fireflies.wgsl';
import { gridGroups } from '../../gpu/program.js';
import { blurMean } from '../../graph/blur.js';
import { concat, slice } from '../../graph/channels.js';
import { lengthOf, overlay, type Node } from '../../graph/node.js';
import { gaussianWindow } from '../../math/window.js';
import type { PhotonNoise } from '../../noise/model.js';
import { mirror } from '../../raster/border.js';
import { applyPlan, formsOf, widened } from '../common/graphs.js';
import type { Plan, Problem } from '../method.js';
import { step } from './steps.js';

/** A firefly exceeds its second brightest neighbour by this many deviations, and twofold. A line or an edge has two as bright. */
const FIREFLY = 4;
const LOCAL_MEAN = /* @__PURE__ */ gaussianWindow(20, 8);

/** A band's zero, and the variance above it as a + b y + c y², all in working units. */
type Law = readonly [zero: number, a: number, b: number, c: number];

/** A firefly takes the mean of its neighbours, of which the brightest is left out, since it may be another. */
function fireflyFilter(source: Node, laws: readonly Law[]): Node {
  const shape = overlay([source]);
  const { width, height, channels } = shape;
  const cost = 60 * lengthOf(shape);
  return {
    ...shape,
    reach: shape.reach + 1,
    sources: [source],
    cost,
    *cpu([samples], result) {
      const area = width * height;
      for (let y = 0; y < height; y++) {
        const rows = [-1, 0, 1].map((offset) => mirror(y + offset, height) * width);
        for (let x = 0; x < width; x++) {
          const columns = [mirror(x - 1, width), x, mirror(x + 1, width)];
          const pixel = y * width + x;
          let isFirefly = false;
          for (let band = 0; band < channels; band++) {
            let [total, first, second] = [0, -Infinity, -Infinity];
            for (let k = 0; k < 9; k++) {
              if (k === 4) continue;
              const value = samples[band * area + rows[Math.floor(k / 3)] + columns[k % 3]];
              second = Math.max(second, Math.min(first, value));
              total += k === 0 ? 0 : Math.min(first, value);
              first = Math.max(first, value);
            }
            const [zero, a, b, c] = laws[band];
            const level = Math.max(second - zero, 0);
            isFirefly ||= samples[band * area + pixel] > second + Math.sqrt(a + level * (b + level * c));
            result[band * area + pixel] = total / 7;
          }
          if (!isFirefly) for (let at = pixel; at < result.length; at += area) result[at] = samples[at];
        }
        yield y / height;
      }
    },
    gpu: (program, [samples], result) =>
      program.dispatch(shader, {
        params: { size: [width, height], channels },
        bind: { laws: program.table(laws.flat()), samples, result },
        groups: gridGroups(width, height),
        cost,
      }),
  };
}

export function withoutFireflies(plan: Plan, problem: Problem, photons: readonly PhotonNoise[]): Plan {
  const { origin, unit, strength, noise } = problem;
  const laws = photons.map(({ gain, offset, readSigma, proportional = 0 }, band): Law => {
    const factor = ((FIREFLY * (noise.stabilized?.sigma[band] ?? 1)) / Math.min(strength, 1)) ** 2;
    const dark = (readSigma / unit) ** 2 + (gain / unit) ** 2;
    return [
      (offset - origin[band]) / unit,
      factor * dark,
      (factor * gain) / unit,
      Math.max(factor * proportional ** 2, 1),
    ];
  });
  return {
    ...widened(plan, plan.reach[0] + 1 + (LOCAL_MEAN.length >> 1)),
    hasSimd: plan.hasSimd,
    ...formsOf({
      build(input, tile) {
        const calm = fireflyFilter(input, laws);
        const result = applyPlan(plan, calm, tile);
        const bands = photons.map(({ gain, readSigma, proportional = 0 }, band) => {
          const [before, after] = [calm, result].map((node) => slice(node, band, 1));
          // Nearer to black than this, noise would swamp a ratio.
          const least = Math.max(gain / Math.max(proportional ** 2, 0.25), readSigma) / unit;
          const lost = blurMean(step('excess', before, after, laws[band][0], least), LOCAL_MEAN);
          return step('raise', after, lost, laws[band][0], least);
        });
        return [concat(bands)];
      },
    }),
  };
}

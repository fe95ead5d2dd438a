import shader from '../../../shaders/methods/impulse/detect.wgsl';
import { blurEach } from '../../graph/blur.js';
import { toPlanes } from '../../graph/channels.js';
import { areaOf, lengthOf, overlay, type Node } from '../../graph/node.js';
import { combine, fill, multiply, perSample } from '../../graph/pointwise.js';
import { gaussianWindow } from '../../math/window.js';
import { estimateWhiteNoise } from '../../noise/white.js';
import { boolean, checkOptions, integer, positive, type Rules } from '../../options.js';
import { measureRange } from '../../raster/range.js';
import { within } from '../../work.js';
import { formsOf, storeCore } from '../common/graphs.js';
import { refuseVolumes, type Details, type Method, type Plan, type Problem } from '../method.js';
import { recoverCpu } from './cpu.js';
import { recordRecovery } from './gpu.js';
import { runningMedian } from './median.js';
import { shearsOf, type Recovery } from './patches.js';

/** Options for `impulse`. */
export interface ImpulseOptions {
  /** Half the width of a patch. Larger ones remove larger blobs. From 3 to 20. @default 15 */
  patchRadius?: number;
  /** Whether a second pass disregards the pixels that the first one doubted. @default true */
  weighted?: boolean;
  /** The cost of calling a pixel an impulse in the last pass, times the patch's side to the ½. @default 1.6, or 1 unweighted */
  lambda?: number;
  /** Of each pass. From 2 to 100. @default 6 */
  iterations?: number;
}

/** @internal */
export const IMPULSE_RULES: Rules<ImpulseOptions> = {
  patchRadius: integer(3, 20),
  weighted: boolean,
  lambda: positive,
  iterations: integer(2, 100),
};

// All fitted to training images. The cuts and the floor are shares of the signal's range.
const CUTS = [2.8, 0.25];
const FIRST_LAMBDA = 0.8;
const FLOOR = 0.05;
/** How many times the usual residual nearby a pixel's must be, for it to be doubted and to be replaced. */
const FACTORS = { doubt: 4.6, replace: 2.5 };
const NEARBY = 10;
const LEAST_SIDE = 8;
/** The paper's Gaussian of peak 1, which spreads doubt to a pixel's neighbours. */
const HALO = [0.04, 1, 0.04];

function recover(noisy: Node, guide: Node, weights: Node, recovery: Recovery): Node {
  const sources = [noisy, guide, weights];
  return {
    ...overlay(sources),
    sources,
    cost: 20_000 * lengthOf(noisy),
    *cpu(samples, result) {
      for (let band = 0; band < noisy.channels; band++) {
        const planes = samples.map((each) => toPlanes(noisy, each).bands[band]);
        const work = recoverCpu([noisy.width, noisy.height], planes, recovery);
        result.set(yield* within(band / noisy.channels, (band + 1) / noisy.channels, work), band * areaOf(noisy));
      }
    },
    gpu: (program, buffers, result) => recordRecovery(program, noisy, buffers, recovery, result),
  };
}

/**
 * 1 where a residual stands out from those nearby. The paper masks a fixed share of the pixels, which would harm a clean
 * picture. The mean of square roots is hardly moved by the impulses themselves.
 */
function outliers(residual: Node, floor: number, factor: number): Node {
  const kernel = (formula: number): Parameters<typeof perSample>[0] => ({
    shader,
    params: { formula, terms: [floor, factor] },
  });
  const roots = perSample(kernel(0), { first: residual, second: residual }, (a) => Math.sqrt(Math.abs(a)));
  const usual = blurEach(roots, gaussianWindow(NEARBY, NEARBY / 2.5));
  return perSample(kernel(1), { first: residual, second: usual }, (a, b) =>
    Number(Math.abs(a) > floor + factor * b * b),
  );
}

function weightsOf(mask: Node): Node {
  const first = blurEach(mask, HALO);
  return perSample({ shader, params: { formula: 2, terms: [] } }, { first, second: first }, (a) => Math.max(1 - a, 0));
}

function planImpulse(options: ImpulseOptions, { size, sigma, level, peak, strength }: Problem): Plan {
  const { patchRadius: radius = 15, weighted = true, lambda = weighted ? 1.6 : 1, iterations = 6 } = options;
  refuseVolumes('impulse', size);
  const [width, height] = size;
  const side = 2 * radius + 1;
  const range = peak || level || 1;
  const cuts = Array.from(
    { length: iterations },
    (_, at) => range * (side / 31) * CUTS[0] * (CUTS[1] / CUTS[0]) ** (at / (iterations - 1)),
  );
  const shears = shearsOf(radius);
  const pass = (cost: number, skipping: boolean): Recovery => ({
    radius,
    shears,
    cuts,
    lambda: cost / Math.sqrt(side),
    skipping,
  });
  const reach = (weighted ? 2 : 1) * (4 * radius + NEARBY + 1);
  const details: Details = {};
  return {
    details,
    reach: [reach, reach, 0],
    alignment: [radius, radius, 1],
    ...formsOf({
      build(noisy) {
        const find = (low: Node, factor: number): Node =>
          outliers(combine(1, low, -1, noisy), (FLOOR * range) / strength, factor / strength);
        const lowRankPart = (): Node => {
          const rough = recover(noisy, noisy, fill(noisy, 1), pass(weighted ? FIRST_LAMBDA : lambda, false));
          return weighted ? recover(noisy, rough, weightsOf(find(rough, FACTORS.doubt)), pass(lambda, true)) : rough;
        };
        const low = Math.min(width, height) < LEAST_SIDE ? runningMedian(noisy, height > width) : lowRankPart();
        const mask = find(low, FACTORS.replace);
        return [combine(1, noisy, 1, multiply(mask, combine(1, low, -1, noisy))), mask];
      },
      collect(planes, _, tile) {
        details.mask ??= { data: new Uint8Array(width * height * sigma.length), width, height, channels: sigma.length };
        storeCore(details.mask.data, size, planes, tile, { gain: 255 });
      },
    }),
  };
}

/**
 * Removes specks, dust, dead pixels and small blobs by splitting each patch into a low-rank and a sparse part, after Wang
 * and Trucco. Other pixels, and their noise, are left as they are, so `sigma` plays no part; `strength` finds more or
 * fewer. The result's `details.mask` is 255 at each sample that was replaced. Takes images, and signals, where a running
 * median takes the place of the low-rank part.
 *
 * @example
 * const { image, details } = await denoise(scan, { method: impulse() });
 */
export function impulse(options: ImpulseOptions = {}): Method {
  const checked = checkOptions('impulse', options, IMPULSE_RULES);
  return {
    name: 'impulse',
    *measure(raster, stated) {
      if (stated) return stated;
      // With next to no other noise, a band would be put back, or its impulses taken for markers of missing data.
      const { sigma } = yield* estimateWhiteNoise(raster);
      const least = Math.max(measureRange(raster).span, ...sigma) / 1000;
      return { sigma: sigma.map((value) => Math.max(value, least)) };
    },
    plan: (problem) => planImpulse(checked, problem),
  };
}

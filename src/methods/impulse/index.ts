import shader from '../../../shaders/methods/impulse/detect.wgsl';
import { blurEach } from '../../graph/blur.js';
import { toPlanes } from '../../graph/channels.js';
import { areaOf, lengthOf, overlay, type Node } from '../../graph/node.js';
import { combine, fill, multiply, perSample } from '../../graph/pointwise.js';
import { gaussianWindow } from '../../math/window.js';
import { estimateWhiteNoise } from '../../noise/white.js';
import { boolean, checkOptions, fraction, integer, positive, type Rules } from '../../options.js';
import { measureRange } from '../../raster/range.js';
import { within } from '../../work.js';
import { formsOf, storeCore } from '../common/graphs.js';
import { refuseVolumes, type Details, type Method, type Plan, type Problem } from '../method.js';
import { measureDamage, type Damage } from './census.js';
import { recoverCpu } from './cpu.js';
import { recordRecovery } from './gpu.js';
import { isolated } from './isolation.js';
import { runningMedian } from './median.js';
import { shearsOf, type Recovery } from './patches.js';

/** Options for `impulse`. */
export interface ImpulseOptions {
  /** The share of the samples that is spoilt. Give it for dust with soft edges, which is not measured. @default measured */
  share?: number;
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
  share: fraction,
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
/** What is assumed where a share is given, and by a filter, which has no data to measure. */
const ASSUMED: Damage = { share: 0.01, area: 16 };
const LEAST_SIDE = 8;
/** The paper's Gaussian of peak 1, which spreads doubt to a pixel's neighbours. */
const HALO = [0.04, 1, 0.04];
/** The window that fills a pixel in, and the weight in it of the low-rank part alone. */
const [NEXT_TO, FADE] = [[0.3, 1, 0.3], 0.1];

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
  return perSample({ shader, params: { formula: 2, terms: [0, 0] } }, { first, second: first }, (a) =>
    Math.max(1 - a, 0),
  );
}

/** The side of a window in which blobs, even two that touch, are seldom the majority. Undefined if that is over 5. */
function medianSide({ share, area }: Damage): number | undefined {
  if (area < 4) return 3;
  return area <= (share < 0.05 ? 9 : 6) ? 5 : undefined;
}

/** What the sound pixels next to each one have besides their low-rank part. It fades to 0 inside a blob. */
function detailAround(residual: Node, mask: Node): Node {
  const sound = combine(1, fill(mask, 1), -1, mask);
  const [first, second] = [multiply(sound, residual), sound].map((planes) => blurEach(planes, NEXT_TO));
  return perSample({ shader, params: { formula: 3, terms: [FADE, 0] } }, { first, second }, (a, b) => a / (b + FADE));
}

function planImpulse(options: ImpulseOptions, { size, sigma, level, peak, strength }: Problem): Plan {
  const { patchRadius: radius = 15, weighted = true, lambda = weighted ? 1.6 : 1, iterations = 6 } = options;
  refuseVolumes('impulse', size);
  const [width, height] = size;
  const patchSide = 2 * radius + 1;
  const range = peak || level || 1;
  const cuts = Array.from(
    { length: iterations },
    (_, at) => range * (patchSide / 31) * CUTS[0] * (CUTS[1] / CUTS[0]) ** (at / (iterations - 1)),
  );
  const shears = shearsOf(radius);
  const pass = (cost: number, skipping: boolean): Recovery => ({
    radius,
    shears,
    cuts,
    lambda: cost / Math.sqrt(patchSide),
    skipping,
  });
  const reach = (weighted ? 2 : 1) * (4 * radius + NEARBY + 3) + 2;
  const details: Details = {};
  const isThin = Math.min(width, height) < LEAST_SIDE;
  let damage = { ...ASSUMED, share: options.share ?? ASSUMED.share };
  return {
    details,
    *learn(read) {
      if (isThin || options.share !== undefined) return;
      damage = yield* measureDamage(size, sigma.length, peak, read, function* (values, across) {
        const planes = [values, values, values.map(() => 1)];
        const low = yield* recoverCpu([across, values.length / across], planes, pass(FIRST_LAMBDA, false));
        return values.map((value, at) => value - low[at]);
      });
      details.spoiltShare = damage.share;
    },
    reach: [reach, reach, 0],
    alignment: [radius, radius, 1],
    ...formsOf({
      build(noisy) {
        const find = (low: Node, factor: number): Node =>
          outliers(combine(1, low, -1, noisy), (FLOOR * range) / strength, factor / strength);
        const replace = (low: Node, mask: Node): [Node, Node] => [
          combine(1, noisy, 1, multiply(mask, combine(1, low, -1, noisy))),
          mask,
        ];
        if (isThin) {
          const median = height > width ? runningMedian(noisy, 1, 5) : runningMedian(noisy, 5, 1);
          return replace(median, find(median, FACTORS.replace));
        }
        const rough = recover(noisy, noisy, fill(noisy, 1), pass(weighted ? FIRST_LAMBDA : lambda, false));
        const alone = isolated(noisy, combine(1, noisy, -1, rough), damage);
        // Curves and corners are not low-rank, but a median too wide for the blobs to sway keeps them.
        const side = medianSide(damage);
        const suspects = (low: Node, factor: number): Node => {
          const rest = combine(1, noisy, -1, low);
          return multiply(alone, find(side ? combine(1, low, 1, runningMedian(rest, side, side)) : low, factor));
        };
        const low = weighted
          ? recover(noisy, rough, weightsOf(suspects(rough, FACTORS.doubt)), pass(lambda, true))
          : rough;
        const mask = suspects(low, FACTORS.replace);
        return replace(combine(1, low, 1, detailAround(combine(1, noisy, -1, low), mask)), mask);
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
 * and Trucco. It measures how much is spoilt, and spares what has more company than specks would. Other pixels, and their noise, are left as they are, so `sigma` plays no part; `strength` finds more or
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

import { DenoiseError } from '../../errors.js';
import { recordBandMap } from '../../ops/map-bands.js';
import { checkOptions, integer, isNumber, oneOf, positive, rule, type Rules } from '../../options.js';
import { mappedBands, type Feature } from '../../patches/shifts.js';
import { createBasis } from '../../raster/colour.js';
import { perAxis } from '../../raster/raster.js';
import { guideRule, openGuide, type Guide, type GuidePlanes } from '../common/guide.js';
import { refuseVolumes, type Method, type Plan, type Problem } from '../method.js';
import { shiftPlan } from '../nlm/plan.js';
import { ASSIGNMENTS } from './clusters.js';
import { clusteredPlan, MAX_CLUSTERS, type GuideSource } from './filter.js';
import { cosineWindow } from './window.js';

/** Options for `bilateral`. */
export interface BilateralOptions {
  /** The spatial Gaussian's deviation in pixels. The window reaches three of them. Up to 200. @default 1.5 */
  spatialSigma?: number;
  /**
   * The range Gaussian's deviation, over the distance between whole pixels, in the guide's units or else the data's.
   * `strength` scales it. @default from the noise
   */
  rangeSigma?: number;
  /** How many clusters approximate the filter, up to 256; 0 is the exact filter. @default whichever form is cheaper, or clusters if `assignment` is given */
  clusters?: number;
  /** `'hard'` gives each pixel its nearest cluster's result, as the paper does. A blend has far less error. @default 'blend' */
  assignment?: 'blend' | 'hard';
  /** Images to measure the range on, in place of the data. */
  guide?: Guide;
}

/** @internal */
export const BILATERAL_RULES: Rules<BilateralOptions> = {
  spatialSigma: rule('a number from 0.1 to 200', (value) => isNumber(value) && value >= 0.1 && value <= 200),
  rangeSigma: positive,
  clusters: integer(0, MAX_CLUSTERS),
  assignment: oneOf(...ASSIGNMENTS),
  guide: guideRule,
};

/** Software adapters end a longer loop over shifts. */
const MOST_EXACT_RADIUS = 120;
/** A cluster's convolutions cost about as much as this many shifts. Blending it with each other one costs half a shift. */
const SHIFTS_PER_CLUSTER = 40;

/** The data itself, times a gain. */
function scaledData(bands: number, gain: number): GuideSource {
  return {
    dimensions: bands,
    reach: 0,
    *cpu(input) {
      const all = new Float32Array(bands * input.bands[0].length);
      input.bands.forEach((plane, band) => all.set(plane, band * plane.length));
      yield 1;
      return all.map((value) => gain * value);
    },
    gpu(program, input) {
      const { buffer } = program.planes(input.size, bands);
      recordBandMap(program, input, createBasis(Array(bands).fill(gain)).forward, buffer);
      return buffer;
    },
  };
}

function givenGuide({ bands, read, upload }: GuidePlanes): GuideSource {
  return {
    dimensions: bands,
    reach: 0,
    *cpu(_, box) {
      yield 1;
      return read(box);
    },
    gpu: (program, _, box) => upload(program, box),
  };
}

function plan(options: BilateralOptions, { size, sigma, level, peak, unit, strength }: Problem): Plan | undefined {
  refuseVolumes('bilateral', size);
  const { spatialSigma = 1.5, rangeSigma } = options;
  if (level === 0 && rangeSigma === undefined) return undefined;
  const bands = sigma.length;
  // Differences are divided by this to make the range kernel exp(−|difference|²).
  const scale = Math.max(
    Math.SQRT2 * (rangeSigma === undefined ? level * (1.6 + 0.7 * Math.sqrt(bands)) : (rangeSigma * strength) / unit),
    1e-7,
  );
  let spread = peak / scale;
  const guide =
    options.guide &&
    openGuide(options.guide, size, (_, span) => {
      const own = rangeSigma === undefined ? (0.3 * scale * span) / peak : Math.SQRT2 * rangeSigma * strength;
      spread = span / own || 1;
      return own;
    });

  const radius = Math.ceil(3 * spatialSigma);
  const search = perAxis((axis) => (size[axis] > 1 ? radius : 0));
  const { forward, inverse } = createBasis(Array(bands).fill(1));
  const features = [
    ...mappedBands(forward, bands),
    ...Array.from({ length: guide?.bands ?? 0 }, (_, at): Feature => [bands + at, 0, 1]),
  ];
  const weights = {
    features,
    averaged: bands,
    compared: [guide ? bands : 0, features.length],
    taps: [[1, 1]],
    search,
    slope: guide ? 1 : scale ** -2,
    offset: 0,
    falloff: 0.5 / spatialSigma ** 2,
    centre: 1,
  } as const;
  const exact = (): Plan => {
    if (radius <= MOST_EXACT_RADIUS) return shiftPlan(weights, { inverse }, guide);
    throw new DenoiseError(
      'unsupported',
      `bilateral: the exact form, which filters use, takes a spatialSigma of up to ${MOST_EXACT_RADIUS / 3}.`,
    );
  };

  // Sixteen clusters serve where the range kernel's deviation is a fifth of the guide's range.
  const enough = Math.min(Math.max(Math.ceil(16 * (spread / 3.5) ** 1.2), 16), MAX_CLUSTERS);
  const isCheaper =
    enough * (SHIFTS_PER_CLUSTER + enough / 2) < (2 * search[0] + 1) * (2 * search[1] + 1) ||
    radius > MOST_EXACT_RADIUS;
  const { clusters = isCheaper || options.assignment ? enough : 0 } = options;
  if (clusters === 0) return exact();
  const source = guide ? givenGuide(guide) : scaledData(bands, 1 / scale);
  return clusteredPlan(size, source, cosineWindow(radius, spatialSigma), [clusters, options.assignment], (...call) =>
    exact().gpu(...call),
  );
}

/**
 * The bilateral filter, exact or by Nair and Chaudhury's clustering, whose cost does not grow with the window.
 * Takes signals and images with any number of channels.
 *
 * @example
 * await denoise(photo, { method: bilateral({ spatialSigma: 10, rangeSigma: 50 }) });
 */
export function bilateral(options: BilateralOptions = {}): Method {
  const checked = checkOptions('bilateral', options, BILATERAL_RULES);
  return { name: 'bilateral', plan: (problem) => plan(checked, problem) };
}

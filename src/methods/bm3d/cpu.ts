import { Aggregator, KAISER } from '../../patches/aggregation.js';
import { matchPatches, PATCH } from '../../patches/matching.js';
import type { Planes } from '../../raster/planes.js';
import { within, type Work } from '../../work.js';
import { gainAt } from '../band-noise.js';
import type { Stage } from './stage.js';

const AREA = PATCH * PATCH;
const LEAST_WEIGHT = 1 / 512;

/** Applies the matrix to eight values that lie `stride` apart, in place. */
function transformLine(v: Float64Array, at: number, stride: number, m: Float64Array): void {
  // prettier-ignore
  const a = v[at], b = v[at + stride], c = v[at + 2 * stride], d = v[at + 3 * stride],
    e = v[at + 4 * stride], f = v[at + 5 * stride], g = v[at + 6 * stride], h = v[at + 7 * stride];
  for (let k = 0; k < AREA; k += PATCH, at += stride) {
    v[at] =
      m[k] * a +
      m[k + 1] * b +
      m[k + 2] * c +
      m[k + 3] * d +
      (m[k + 4] * e + m[k + 5] * f + m[k + 6] * g + m[k + 7] * h);
  }
}

function transformPatches(group: Float64Array, count: number, matrix: Float64Array): void {
  for (let first = 0; first < count * AREA; first += AREA) {
    for (let y = 0; y < PATCH; y++) transformLine(group, first + y * PATCH, 1, matrix);
    for (let x = 0; x < PATCH; x++) transformLine(group, first + x, PATCH, matrix);
  }
}

/** The Haar transform across the patches of a group. */
function haar(group: Float64Array, count: number, inverse: boolean): void {
  for (let level = 1; level < count; level *= 2) {
    const span = AREA * (inverse ? count / level / 2 : level);
    for (let first = 0; first < count * AREA; first += 2 * span) {
      for (let at = first; at < first + AREA; at++) {
        const a = group[at];
        const b = group[at + span];
        group[at] = Math.SQRT1_2 * (a + b);
        group[at + span] = Math.SQRT1_2 * (a - b);
      }
    }
  }
}

function loadSpectrum(
  group: Float64Array,
  plane: Float32Array,
  width: number,
  corners: Int32Array,
  matrix: Float64Array,
): void {
  for (let member = 0, at = 0; member < corners.length; member++) {
    for (let y = 0; y < PATCH; y++)
      for (let x = 0; x < PATCH; x++) group[at++] = plane[corners[member] + y * width + x];
  }
  transformPatches(group, corners.length, matrix);
  haar(group, corners.length, false);
}

/** Leaves in `group` what the filter removes from it, and returns the group's weight. */
function filterGroup(
  group: Float64Array,
  pilot: Float64Array,
  count: number,
  sigmas: readonly number[],
  gain: number,
  threshold?: number,
): number {
  // The group's mean depends on where zero was put, and is always kept.
  group[0] = 0;
  let variance = sigmas[0] ** 2;
  for (let at = 1; at < count * AREA; at++) {
    const sigma = sigmas[at % AREA];
    const power = gain * gain * sigma * sigma;
    const removed =
      threshold === undefined
        ? power / (power + pilot[at] * pilot[at])
        : Math.abs(group[at]) > threshold * gain * sigma
          ? 0
          : 1;
    group[at] *= removed;
    variance += (1 - removed) * (1 - removed) * sigma * sigma;
  }
  return Math.max(sigmas[0] ** 2 / variance, LEAST_WEIGHT);
}

/** From four of the patch's pixels. */
function brightnessAt(plane: Float32Array, width: number, corner: number): number {
  const [upper, lower] = [corner + 2 * width, corner + 5 * width];
  return (plane[upper + 2] + plane[upper + 5] + plane[lower + 2] + plane[lower + 5]) / 4;
}

function* runStage(noisy: Planes, pilot: Planes, { matching, basis, noise, threshold }: Stage): Work<Planes> {
  const [width] = noisy.size;
  const matches = yield* within(0, 0.4, matchPatches(pilot, matching));
  const [forward, inverse] = [Float64Array.from(basis.forward), Float64Array.from(basis.inverse)];
  const [group, pilotGroup] = [new Float64Array(matching.group * AREA), new Float64Array(matching.group * AREA)];
  const aggregators = noisy.bands.map((plane) => new Aggregator(plane, width, KAISER));

  const collaborate = (first: number): void => {
    let count = matching.group;
    while (matches[first + count - 1] < 0) count /= 2;
    const corners = matches.subarray(first, first + count);
    const gain = gainAt(noise, brightnessAt(noisy.bands[0], width, corners[0]));
    noisy.bands.forEach((plane, band) => {
      loadSpectrum(group, plane, width, corners, forward);
      if (threshold === undefined) loadSpectrum(pilotGroup, pilot.bands[band], width, corners, forward);
      const weight = filterGroup(group, pilotGroup, count, noise.sigmas[band], gain, threshold);
      haar(group, count, true);
      transformPatches(group, count, inverse);
      corners.forEach((corner, member) => aggregators[band].add(corner, group, member * AREA, weight));
    });
  };
  for (let first = 0; first < matches.length; first += matching.group) {
    collaborate(first);
    if (first % 1024 === 0) yield 0.4 + (0.6 * first) / matches.length;
  }
  return { size: noisy.size, bands: aggregators.map((aggregator) => aggregator.result()) };
}

/** Runs the stages in turn, each piloted by the last. */
export function* runStages(noisy: Planes, stages: readonly Stage[]): Work<Planes> {
  let estimate = noisy;
  for (const [at, stage] of stages.entries()) {
    estimate = yield* within(at / stages.length, (at + 1) / stages.length, runStage(noisy, estimate, stage));
  }
  return estimate;
}

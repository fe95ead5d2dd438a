import { Aggregator, KAISER } from '../../patches/aggregation.js';
import { matchPatches } from '../../patches/matching-cpu.js';
import { AREA, brightnessAt, haar, loadSpectrum, membersOf, transformPatches } from '../../patches/stacks.js';
import type { Planes } from '../../raster/planes.js';
import { within, type Work } from '../../work.js';
import { gainAt } from '../common/band-noise.js';
import type { Stage } from './stage.js';

const LEAST_WEIGHT = 1 / 512;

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

function* runStage(noisy: Planes, pilot: Planes, { matching, basis, noise, threshold }: Stage): Work<Planes> {
  const [width] = noisy.size;
  const matches = yield* within(0, 0.4, matchPatches(pilot, matching));
  const [forward, inverse] = [Float64Array.from(basis.forward), Float64Array.from(basis.inverse)];
  const [group, pilotGroup] = [new Float64Array(matching.group * AREA), new Float64Array(matching.group * AREA)];
  const aggregators = noisy.bands.map((plane) => new Aggregator(plane, width, KAISER));

  const collaborate = (first: number): void => {
    const corners = membersOf(matches, first, matching.group);
    const count = corners.length;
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

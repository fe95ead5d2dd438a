// What a sample of blocks says about a whole frame: its noise, its exposure, and whether it is a repeat or a cut.
import { clamp } from '../../math/scalar.js';
import { lookUp } from '../../math/interpolate.js';
import { mean } from '../../math/statistics.js';
import { placeOf } from '../../noise/learned/features.js';
import { AREA, BLOCK } from '../../noise/learned/reading.js';
import { measureFrame } from '../../noise/live/cpu.js';
import { BLOCK_SAMPLES, followNoise, samplingGrid, type LiveNoise } from '../../noise/live/state.js';
import { totalSigma } from '../../noise/model.js';
import type { Work } from '../../work.js';
import { statedLevels, type StreamSettings } from '../settings.js';
import type { Grid } from './grid.js';

/** A block that changes by less than this share of what noise brought to the last new frame is stale. So many of them are a repeat. */
const [STALE, REPEATED] = [0.1, 0.97];
/** Likewise, one that changes so many times more is unrelated to the last frame, and so many of those are a cut. */
const [UNRELATED, CUT] = [2, 0.8];
const LEAST_UNIT = 1e-12;

export interface Verdict {
  readonly noise: LiveNoise;
  /** The deviations that luma and chroma are measured in, with strength. All are 0 if there is nothing to remove. */
  readonly units: readonly number[];
  /** The noise's levels in those units. */
  readonly shape: readonly number[];
  /** The change of exposure since the last frame. */
  readonly gain: number;
  readonly offsets: readonly number[];
  readonly cut: boolean;
  readonly repeated: boolean;
  /** The mean square change in the last frame that was no repeat, as far as noise could account for it. */
  readonly usualChange: number;
}

interface Comparison {
  readonly now: number[];
  readonly before: number[];
  /** The mean square of the change in luma, and the same about its mean. */
  readonly change: number;
  readonly mismatch: number;
  /** Whether luma is constant along its diagonal. A frame of such blocks has no noise, whatever was stated. */
  readonly isFlat: boolean;
}

export const gainAt = ({ curve, range }: LiveNoise, luma: number): number =>
  lookUp(curve, ((luma - range[0]) / range[1]) * (curve.length - 1));

const average = (values: Float32Array): number => values.reduce((total, value) => total + value) / values.length;

function sample(frame: readonly Grid[], moved?: readonly Grid[]): [Float64Array, Comparison[]] {
  const [{ width, height }] = frame;
  const [columns, rows] = samplingGrid(width, height);
  const samples = new Float64Array(columns * rows * BLOCK_SAMPLES);
  const comparisons = Array.from({ length: columns * rows }, (_, block) => {
    const [left, top] = [placeOf(block % columns, columns, width), placeOf(Math.floor(block / columns), rows, height)];
    const [now, before] = [frame, moved ?? [...frame, frame[0]]].map((planes) =>
      planes.map((plane) => plane.read(left, top, BLOCK, new Float32Array(AREA))),
    );
    const difference = before.pop()!.map((last, at) => now[0][at] - last);
    [...now, difference].forEach((plane, at) => samples.set(plane, block * BLOCK_SAMPLES + at * AREA));
    const change = average(difference.map((value) => value * value));
    const mismatch = Math.max(change - average(difference) ** 2, 0);
    const isFlat = now[0].every((value, at) => at % (BLOCK + 1) > 0 || value === now[0][0]);
    return { now: now.map(average), before: before.map(average), change, mismatch, isFlat };
  });
  return [samples, comparisons];
}

/** A line through the blocks' means, now against before. Blocks that match badly, lie off the line or are stale count for little. */
function fitExposure(comparisons: Comparison[], sigma: number): Pick<Verdict, 'gain' | 'offsets'> {
  let [gain, offsets] = [1, [0, 0, 0]];
  for (let turn = 0; turn < 3; turn++) {
    const weights = comparisons.map(({ now, before, change, mismatch }) => {
      const miss = turn > 0 ? now[0] - gain * before[0] - offsets[0] : 0;
      const trust = sigma ** 2 / (sigma ** 2 + mismatch / 2 + 16 * miss ** 2);
      return trust ** 2 * (change < 2 * STALE * sigma ** 2 ? 1e-3 : 1) + 1e-20;
    });
    const sum = (of: (each: Comparison) => number): number =>
      comparisons.reduce((total, each, at) => total + weights[at] * of(each), 0);
    const weighted = (of: (each: Comparison) => number): number => sum(of) / sum(() => 1);
    const middle = offsets.map((_, at) => weighted(({ before }) => before[at]));
    const covariance = weighted(({ now, before }) => (before[0] - middle[0]) * (now[0] - before[0]));
    gain = 1 + clamp(covariance / (weighted(({ before }) => (before[0] - middle[0]) ** 2) + sigma ** 2), -0.5, 1);
    offsets = middle.map((value, at) => weighted(({ now }) => now[at]) - gain * value);
  }
  return { gain, offsets };
}

/** `moved` is the history along the motion, with the last frame's luma. The first frame has neither that nor `last`. */
export function* judge(
  frame: readonly Grid[],
  moved: Grid[] | undefined,
  last: Verdict | undefined,
  settings: StreamSettings,
): Work<Verdict> {
  const [samples, comparisons] = sample(frame, moved);
  const share = (holds: (each: Comparison) => boolean): number => comparisons.filter(holds).length / comparisons.length;
  const repeated = last !== undefined && share(({ change }) => change <= STALE * last.usualChange) >= REPEATED;
  const levels = statedLevels(settings);
  const noise = levels
    ? { levels, curve: [1], range: [0, 1], evidence: 2 }
    : repeated
      ? last.noise
      : followNoise(last?.noise, yield* measureFrame(samples, Boolean(moved)));

  const sigma = totalSigma(noise.levels.slice(0, 4));
  // Twice the deviation of a quad's mean.
  const chroma = Math.max(totalSigma([...noise.levels.slice(5), noise.levels[7]]), sigma / 10);
  const isNoisy = sigma * settings.strength > LEAST_UNIT && share(({ isFlat }) => isFlat) < 1;
  const units = [sigma, chroma, chroma].map((unit) => Math.max(unit, LEAST_UNIT));
  const unrelated = share(({ now, mismatch }) => mismatch > 2 * UNRELATED * (sigma * gainAt(noise, now[0])) ** 2);
  const cut = !moved || !isNoisy || unrelated > CUT;
  return {
    noise,
    units: units.map((unit) => (isNoisy ? unit * settings.strength : 0)),
    shape: noise.levels.map((level, at) => level / units[at >> 2]),
    ...(cut || repeated ? { gain: 1, offsets: [0, 0, 0] } : fitExposure(comparisons, sigma)),
    cut,
    repeated,
    usualChange: repeated
      ? last.usualChange
      : moved
        ? mean(comparisons.map(({ change }) => Math.min(change, 2 * sigma ** 2)))
        : 0,
  };
}

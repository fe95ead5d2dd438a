// The learned estimator on the sampled blocks of a frame. `measure_frame` in training/features.py explains what it adds.
import { dct16 } from '../../math/dct16.js';
import { rootMeanSquare } from '../../math/statistics.js';
import type { Work } from '../../work.js';
import { featuresOf, FLOOR } from '../learned/features.js';
import { runEstimator } from '../learned/networks.js';
import { addSpectrum, AREA, countSamples, createBins, FEATURES, measureBlock, RINGS } from '../learned/reading.js';
import { BLOCK_SAMPLES, loadedEstimator, type LiveNoise } from './state.js';

const CHANGES = RINGS + 2;
const MIDDLE_RINGS = [2, 3, 4, 5];

/** It overwrites `samples`. Their differences count only if `hasLast`. */
export function* measureFrame(samples: Float64Array, hasLast: boolean): Work<LiveNoise> {
  const count = samples.length / BLOCK_SAMPLES;
  const cells = [...Array(count).keys()];
  const planeOf = (block: number, at: number): Float64Array =>
    samples.subarray((4 * block + at) * AREA, (4 * block + at + 1) * AREA);
  const bins = createBins();
  const readings = cells.map((block) => {
    const planes = [0, 1, 2].map((at) => planeOf(block, at));
    return measureBlock(planes, countSamples([planes[0]]), bins, new Float64Array(FEATURES));
  });
  const found = featuresOf(readings, CHANGES);
  const { features, unit, brightness } = found;
  for (const block of hasLast ? cells : []) {
    const spectrum = planeOf(block, 3).map((value) => value / (unit * Math.SQRT2));
    const [power, magnitude] = [new Float64Array(RINGS), new Float64Array(RINGS)];
    dct16(spectrum);
    addSpectrum(spectrum, spectrum, 0, bins, power, magnitude, new Float64Array(1));
    const deviations = Array.from(power, (value) => Math.hypot(Math.sqrt(value), FLOOR));
    const falls = deviations.map((value, ring) => Math.log(value) - features[ring * count + block]);
    const density = MIDDLE_RINGS.reduce((total, ring) => total + magnitude[ring] / deviations[ring] - 0.75, 0);
    [...falls.map((fall) => Math.min(Math.max(fall, -4), 2)), density, 1].forEach(
      (value, at) => (features[(FEATURES + at) * count + block] = value),
    );
  }
  const { levels, curve } = yield* runEstimator(loadedEstimator(), { ...found, columns: count, rows: 1, cells });
  const [luma, first, second] = levels;
  return {
    levels: [...luma, ...first.map((level, octave) => rootMeanSquare([level, second[octave]]))],
    curve,
    range: [brightness[0], brightness[1] - brightness[0]],
    evidence: hasLast ? 2 : 1,
  };
}

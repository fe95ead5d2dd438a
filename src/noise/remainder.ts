// The noise of a render or of speckle follows its law only roughly, and differs between luma and chroma. So it is
// measured again once it is stabilised.
import { median, quantile, rootMeanSquare } from '../math/statistics.js';
import { createBasis, mapBands } from '../raster/colour.js';
import { NO_DATA, readPlanes } from '../raster/planes.js';
import { measureRange } from '../raster/range.js';
import { bandsOf, sizeOf, type Raster } from '../raster/raster.js';
import type { Work } from '../work.js';
import { stabilize } from './anscombe.js';
import { measureNoise } from './estimate.js';
import { OCTAVES, type NoiseModel, type PhotonNoise } from './model.js';

type Remainder = NonNullable<NoiseModel['stabilized']>;

const [BLOCK, MOST_ACROSS] = [16, 32];
/** A block's factor on the noise stays within these bounds, since it may be reading texture or a lamp. */
const [LEAST_GAIN, MOST_GAIN] = [0.25, 2.5];
/** Channels share their noise if it is this much louder in luma than in chroma. */
const SHARED = 1.3;

/** A smaller picture of stabilised blocks, each in its own part of the frame, so that a map of its noise fits the whole. */
function stabilizedSample(raster: Raster, transform: (value: number, band: number) => number): Raster {
  const { data, channels, alpha } = raster;
  const bands = bandsOf(raster);
  const [xs, ys] = [raster.width, raster.height].map((length) => {
    const blocks = Math.floor(length / BLOCK);
    const count = Math.min(blocks, MOST_ACROSS);
    const start = (block: number): number => BLOCK * Math.floor(((block + 0.5) * blocks) / count);
    return Array.from({ length: BLOCK * count }, (_, at) => start(Math.floor(at / BLOCK)) + (at % BLOCK));
  });
  const sample = new Float32Array(xs.length * ys.length * bands);
  let to = 0;
  for (const y of ys) {
    for (const x of xs) {
      const at = (y * raster.width + x) * channels;
      const isHidden = alpha && data[at + channels - 1] === 0;
      for (let band = 0; band < bands; band++) {
        const value = data[at + band];
        sample[to++] = isHidden || !(Math.abs(value) < NO_DATA) ? NaN : transform(value, band);
      }
    }
  }
  return { data: sample, width: xs.length, height: ys.length, channels: bands };
}

/** Each block's deviation, from the mean magnitude of its finest diagonal detail. NaN where it is all holes. */
function blockDeviations(plane: Float32Array, width: number): number[] {
  const columns = width / BLOCK;
  return Array.from({ length: plane.length / BLOCK ** 2 }, (_, block) => {
    const corner = BLOCK * (Math.floor(block / columns) * width + (block % columns));
    let [total, count] = [0, 0];
    for (let row = corner; row < corner + (BLOCK - 1) * width; row += width) {
      for (let at = row; at < row + BLOCK - 1; at++) {
        const detail = Math.abs(plane[at] - plane[at + 1] - plane[at + width] + plane[at + width + 1]) / 2;
        if (Number.isNaN(detail)) continue;
        total += detail;
        count++;
      }
    }
    return (Math.sqrt(Math.PI / 2) * total) / count;
  });
}

/** The learned estimator takes a path tracer's grey, spiky noise for texture. Once it is known to be white, it needs none. */
function whiteRemainder(sample: Raster): Remainder {
  const { width, height, channels } = sample;
  const ones = Array<number>(channels).fill(1);
  const planes = readPlanes(sample, { corner: [0, 0, 0], size: sizeOf(sample) }, { origin: ones, unit: 1 });
  const deviations = mapBands(planes, createBasis(ones, 1).forward).bands.map((plane) => blockDeviations(plane, width));
  // A sky or a lamp has no noise, and must not count.
  const loud = quantile(
    deviations[0].filter((value) => value >= 0),
    0.8,
  );
  const isNoisy = deviations[0].map((value) => value > LEAST_GAIN * loud);
  const levels = deviations.map((blocks) => median(blocks.filter((value, at) => isNoisy[at] && value >= 0)) || 0);
  const gains = deviations[0].map((value) => Math.min(Math.max(value / levels[0] || 1, LEAST_GAIN), MOST_GAIN));
  const map = {
    width: width / BLOCK,
    height: height / BLOCK,
    gains: gains.map((gain) => Math.round(100 * gain) / 100),
  };
  if (channels !== 3) return { sigma: levels, map };
  const sigma = ones.map(() => rootMeanSquare(levels));
  const isShared = levels[0] > SHARED * rootMeanSquare(levels.slice(1));
  return { sigma, ...(isShared && { scales: levels.map((level) => Array(OCTAVES).fill(level)) }), map };
}

/** For a picture that is known to be a render: the direct measurement, if that finds more than the usual estimate. */
export function asRender(raster: Raster, usual: NoiseModel): NoiseModel {
  const { centre, span } = measureRange(raster);
  if (span === 0) return usual;
  const { sigma, scales, map } = whiteRemainder(
    stabilizedSample(raster, (value, band) => (value - centre[band]) / span),
  );
  const inUnits = (levels: number[]): number[] => levels.map((level) => level * span);
  const direct = { sigma: inUnits(sigma), ...(scales && { scales: scales.map(inUnits) }), map };
  const finest = (model: NoiseModel): number => model.scales?.[0][0] ?? model.sigma[0];
  return finest(direct) > finest(usual) ? direct : usual;
}

export function* measureRemainder(raster: Raster, photons: readonly PhotonNoise[], isWhite: boolean): Work<Remainder> {
  const sample = stabilizedSample(raster, (value, band) => stabilize(value, photons[band]));
  yield 0;
  if (isWhite) return whiteRemainder(sample);
  const { sigma, scales, curve, map } = yield* measureNoise(sample);
  return { sigma, ...(scales && { scales }), ...(curve && { curve }), ...(map && { map }) };
}

import { blockDct } from '../../math/dct.js';
import { mirror } from '../../raster/border.js';
import { createPlanes, type Planes } from '../../raster/planes.js';
import { reframe } from '../../ops/resample/cpu.js';
import { within, type Work } from '../../work.js';
import { gainAt, type GainCurve } from '../common/band-noise.js';
import { isLow, levelParameters, LEVELS, type LevelNoise } from './parameters.js';

/** Row k is the picture of a block's coefficient k. */
function cosinePictures(): Float64Array {
  const dct = blockDct([4, 4]);
  const pictures = new Float64Array(256);
  for (let i = 0; i < 16; i++) {
    const impulse = new Float64Array(16).fill(1, i, i + 1);
    dct(impulse);
    impulse.forEach((value, k) => (pictures[16 * k + i] = value));
  }
  return pictures;
}

/** The change that shrinking makes to one level, given the change that it made to the next. */
function* shrinkLevel(
  { size, bands }: Planes,
  coarser: Planes | undefined,
  level: number,
  sigmas: LevelNoise[number],
  curve: GainCurve,
): Work<Planes> {
  const [width, height] = size;
  const { thresholds, low, blend, context, edge } = levelParameters(level);
  const window = [edge, 1 - edge, 1 - edge, edge];
  const pictures = cosinePictures();
  const dct = blockDct([4, 4]);
  const changes = createPlanes(size, bands.length);
  const [block, change, energy] = [new Float64Array(16), new Float64Array(16), new Float64Array(16)];

  /** Starts `change` as the low coefficients of the coarser level's, enlarged. */
  const correct = (band: number, left: number, top: number): void => {
    change.fill(0);
    if (!coarser) return;
    const [across, down] = coarser.size;
    for (let i = 0; i < 16; i++) {
      const x = Math.min(Math.max((left + (i & 3)) >> 1, 0), across - 1);
      const y = Math.min(Math.max((top + (i >> 2)) >> 1, 0), down - 1);
      const value = coarser.bands[band][y * across + x];
      change[0] += value * pictures[i];
      change[1] += blend * value * pictures[16 + i];
      change[4] += blend * value * pictures[64 + i];
      change[5] += blend * value * pictures[80 + i];
    }
  };

  const shrinkBlock = (left: number, top: number): void => {
    let gain = 1;
    for (let band = 0; band < bands.length; band++) {
      for (let i = 0; i < 16; i++)
        block[i] = bands[band][mirror(top + (i >> 2), height) * width + mirror(left + (i & 3), width)];
      dct(block);
      if (band === 0) gain = gainAt(curve, block[0] / 4);
      correct(band, left, top);
      const threshold = gain * thresholds[Number(bands.length === 3 && band > 0)];
      let total = 0;
      for (let k = 1; k < 16; k++) {
        block[k] += change[k];
        const z = block[k] / (threshold * (isLow(k) ? low * sigmas[band][0] : sigmas[band][1]));
        total += energy[k] = Math.min(z * z, 1e6);
      }
      for (let k = 1; k < 16; k++) change[k] -= block[k] / (1 + (energy[k] + (context / 16) * total) ** 2);
      for (let y = Math.max(-top, 0); y < Math.min(height - top, 4); y++) {
        for (let x = Math.max(-left, 0); x < Math.min(width - left, 4); x++) {
          let value = 0;
          for (let k = 0; k < 16; k++) value += change[k] * pictures[16 * k + 4 * y + x];
          changes.bands[band][(top + y) * width + left + x] += window[y] * window[x] * value;
        }
      }
    }
  };
  for (let top = -2; top < height; top += 2) {
    for (let left = -2; left < width; left += 2) shrinkBlock(left, top);
    yield (top + 2) / (height + 2);
  }
  return changes;
}

function* pyramidChange(planes: Planes, level: number, noise: LevelNoise, curve: GainCurve): Work<Planes> {
  const [width, height] = planes.size;
  const halved = level < LEVELS - 1 && reframe(planes, [Math.ceil(width / 2), Math.ceil(height / 2), 1], 2);
  const coarser = halved ? yield* within(0, 0.25, pyramidChange(halved, level + 1, noise, curve)) : undefined;
  return yield* within(0.25, 1, shrinkLevel(planes, coarser, level, noise[level], curve));
}

export function* previewCpu(planes: Planes, noise: LevelNoise, curve: GainCurve): Work<Planes> {
  const { bands } = yield* pyramidChange(planes, 0, noise, curve);
  return { ...planes, bands: bands.map((change, band) => change.map((value, at) => value + planes.bands[band][at])) };
}

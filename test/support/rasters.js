import { addNoise } from '../../src/index.js';
import { uniformStream } from '../../src/math/random.js';

/** A raster whose samples are value(x, y, channel, z). */
export function paint({ width, height, depth, channels = 1, Type = Float32Array, alpha }, value) {
  const data = new Type(width * height * (depth ?? 1) * channels);
  for (let at = 0; at < data.length; at++) {
    const pixel = Math.floor(at / channels);
    data[at] = value(
      pixel % width,
      Math.floor(pixel / width) % height,
      at % channels,
      Math.floor(pixel / width / height),
    );
  }
  return { data, width, height, channels, ...(depth && { depth }), ...(alpha && { alpha }) };
}

/** Waves and hard edges between about 40 and 215, different in each channel. */
export function scene(shape) {
  return paint(shape, (x, y, channel, z) => {
    const wave = 35 * Math.sin(x / 9 + channel / 2) * Math.cos(y / 13 + z / 5);
    return Math.round(128 + wave + ((Math.floor(x / 23) + Math.floor(y / 17)) % 2 ? 50 : -50));
  });
}

export function noisyScene(shape, sigma = 15, seed = 1) {
  return addNoise(scene(shape), { sigma, seed });
}

/** About as noisy as `noisyScene`, but all in one sample of 25. */
export function speckledScene(shape, sigma = 15, seed = 1) {
  const [clean, uniform] = [scene(shape), uniformStream(seed)];
  const sigmas = [sigma].flat();
  return mapSamples(clean, (value, at) => {
    const moved = value + (uniform() < 1 / 25 ? 5 * sigmas[at % sigmas.length] * (value > 128 ? -1 : 1) : 0);
    return clean.alpha && at % clean.channels === clean.channels - 1 ? value : moved;
  });
}

export function mapSamples(raster, change, Type = raster.data.constructor) {
  return { ...raster, data: Type.from(raster.data, change) };
}

/** The largest difference over the samples that `counts` accepts. NaN if any difference is. */
export function maxDifference(a, b, counts = () => true) {
  const [first, second] = [a.data ?? a, b.data ?? b];
  if (first.length !== second.length) throw new Error(`Lengths differ: ${first.length} and ${second.length}`);
  let most = 0;
  for (let at = 0; at < first.length; at++) if (counts(at)) most = Math.max(most, Math.abs(first[at] - second[at]));
  return most;
}

export function rmsDifference(a, b) {
  const [first, second] = [a.data ?? a, b.data ?? b];
  return Math.sqrt(first.reduce((total, value, at) => total + (value - second[at]) ** 2, 0) / first.length);
}

/** Written apart from the library's, by walking back and forth. */
export function reflect(index, length) {
  if (length === 1) return 0;
  while (index < 0 || index >= length) index = index < 0 ? -index : 2 * (length - 1) - index;
  return index;
}

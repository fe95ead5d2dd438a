import { bandsOf, forEachRow, integerRange, samplesLike, sizeOf, volumeOf, type Box, type Raster } from './raster.js';

export function crop(raster: Raster, box: Box): Raster {
  const { channels, alpha } = raster;
  const [width, height] = box.size;
  const data = samplesLike(raster.data, volumeOf(box.size) * channels);
  forEachRow(sizeOf(raster), box, (pixel, y) =>
    data.set(raster.data.subarray(pixel * channels, (pixel + width) * channels), y * width * channels),
  );
  return { data, width, height, channels, ...(alpha && { alpha }) };
}

/** The means of factor × factor pixels of an image, or of fewer at its edges. Colour is weighted by alpha. */
export function reduce(raster: Raster, factor: number): Raster {
  const { data: source, channels, alpha } = raster;
  const [width, height] = [raster.width, raster.height].map((length) => Math.ceil(length / factor));
  const [bands, rounds] = [bandsOf(raster), integerRange(source) !== undefined];
  const data = samplesLike(source, width * height * channels);
  const [sums, weights] = [new Float64Array(width * channels), new Float64Array(width * channels)];
  for (let y = 0, at = 0; y < raster.height; y++) {
    for (let x = 0; x < raster.width; x++, at += channels) {
      const cover = alpha ? source[at + bands] : 1;
      for (let channel = 0, to = Math.floor(x / factor) * channels; channel < channels; channel++, to++) {
        const weight = channel < bands ? cover : 1;
        sums[to] += weight * source[at + channel];
        weights[to] += weight;
      }
    }
    if ((y + 1) % factor > 0 && y + 1 < raster.height) continue;
    const means = sums.map((sum, to) =>
      weights[to] === 0 ? 0 : rounds ? Math.round(sum / weights[to]) : sum / weights[to],
    );
    data.set(means, Math.floor(y / factor) * width * channels);
    sums.fill(0);
    weights.fill(0);
  }
  return { ...raster, data, width, height };
}

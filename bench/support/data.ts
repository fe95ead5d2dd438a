import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { addNoise, psnr, type Denoiser, type Method, type Raster, type RunOptions } from '../../src/index.js';
import { mean } from '../../src/math/statistics.js';
import { readRaster } from '../../src/node/index.js';
import { mirror } from '../../src/raster/border.js';
import { crop as cropBox } from '../../src/raster/crop.js';
import type { Figure } from './suite.js';

/** The images under a folder, in order of name. */
export function imagePaths(folder: string): string[] {
  const names = readdirSync(folder, { recursive: true }) as string[];
  return names
    .filter((name) => /\.(png|jpg)$/i.test(name))
    .sort()
    .map((name) => join(folder, name));
}

export async function readFloat(path: string): Promise<Raster<Float32Array>> {
  const { data, width, height, channels } = await readRaster(path);
  return { data: Float32Array.from(data), width, height, channels };
}

export function toGrey({ data, width, height, channels }: Raster): Raster<Float32Array> {
  const luma = (at: number): number =>
    channels < 3 ? data[at] : 0.299 * data[at] + 0.587 * data[at + 1] + 0.114 * data[at + 2];
  return {
    data: new Float32Array(width * height).map((_, pixel) => luma(pixel * channels)),
    width,
    height,
    channels: 1,
  };
}

/** A square of an image, as floats. */
export function crop(raster: Raster, side: number, left = 0, top = 0): Raster<Float32Array> {
  const square = cropBox(raster, { corner: [left, top, 0], size: [side, side, 1] });
  return { ...square, data: Float32Array.from(square.data) };
}

/** Every `step`-th pixel of an image whose sides are multiples of that, with no smoothing. */
export function subsample(raster: Raster<Float32Array>, step: number): Raster<Float32Array> {
  const { width, height, channels } = raster;
  const data = raster.data.filter((_, at) => {
    const pixel = Math.floor(at / channels);
    return pixel % step === 0 && Math.floor(pixel / width) % step === 0;
  });
  return { data, width: width / step, height: height / step, channels };
}

/** PSNR as papers give it: the result clipped to 0-255, and a peak of 255. */
export function score(clean: Raster, result: Raster): number {
  return psnr(
    clean,
    { ...result, data: new Float32Array(result.data).map((value) => Math.min(Math.max(value, 0), 255)) },
    { peak: 255 },
  );
}

/** The mean score over images, each with its own draw of unclipped noise. */
export async function meanScore(
  denoiser: Denoiser,
  paths: string[],
  sigma: number,
  options: RunOptions,
): Promise<number> {
  const scores = [];
  for (const [seed, path] of paths.entries()) {
    const clean = await readFloat(path);
    scores.push(score(clean, (await denoiser.run(addNoise(clean, { sigma, seed }), options)).image));
  }
  return mean(scores);
}

/** Each of CC15's noisy (`real`) or clean (`mean`) images, denoised and scored against the clean one. */
export async function cameraScores(
  denoiser: Denoiser,
  data: string,
  kind: 'real' | 'mean',
  options: RunOptions,
): Promise<number[]> {
  const scores = [];
  for (const path of imagePaths(join(data, 'CC15')).filter((each) => each.endsWith('_mean.png'))) {
    const input: Raster = await readRaster(path.replace(/mean\.png$/, `${kind}.png`));
    scores.push(score(await readRaster(path), (await denoiser.run(input, options)).image));
  }
  return scores;
}

/** A method's mean PSNR on a test set, told σ or not, which must be at least `least`. */
export function setFigure(method: Method, set: string, sigma: number, told: boolean, least: number): Figure {
  return {
    name: `${method.name}, ${set}, σ = ${sigma} ${told ? 'given' : 'measured'}`,
    expected: least,
    accepted: [least, Infinity],
    measure: (denoiser, data) =>
      meanScore(denoiser, imagePaths(join(data, set)), sigma, { method, sigma: told ? sigma : undefined }),
  };
}

/** The sample photograph, mirrored out to any size, as noisy 8-bit data. */
export async function noisyPhotograph(
  width: number,
  height: number,
  channels: 1 | 3,
  sigma: number,
): Promise<Raster<Uint8Array>> {
  const colour = await readFloat('examples/astronaut.png');
  const sample = addNoise(channels === 1 ? toGrey(colour) : colour, { sigma });
  const bytes = Uint8ClampedArray.from(sample.data);
  const data = new Uint8Array(width * height * channels);
  for (let y = 0, at = 0; y < height; y++) {
    const row = mirror(y, sample.height) * sample.width;
    for (let x = 0; x < width; x++) {
      const from = (row + mirror(x, sample.width)) * channels;
      for (let channel = 0; channel < channels; channel++) data[at++] = bytes[from + channel];
    }
  }
  return { data, width, height, channels };
}

/** A square from the middle of each of Kodak's images, or of every so many. */
export async function kodakCrops(data: string, side: number, every = 1): Promise<Raster<Float32Array>[]> {
  const paths = imagePaths(join(data, 'Kodak24')).filter((_, at) => at % every === 0);
  const images = await Promise.all(paths.map(readFloat));
  return images.map((image) => crop(image, side, (image.width - side) >> 1, (image.height - side) >> 1));
}

/** For figures that share a costly measurement. */
export function once<Key extends unknown[], Value>(measure: (...key: Key) => Value): (...key: Key) => Value {
  let value: Value | undefined;
  return (...key) => (value ??= measure(...key));
}

/** One replication for each seed from 1, run once however many figures ask. */
export function replicated<Result>(count: number, run: (seed: number) => Promise<Result>): () => Promise<Result[]> {
  let results: Result[] | undefined;
  return async () => {
    if (!results) for (results = []; results.length < count;) results.push(await run(results.length + 1));
    return results;
  };
}

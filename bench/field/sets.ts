// What `npm run field` scores: validation sets that nothing was fitted to, and single inputs that once went wrong.
import { basename, join } from 'node:path';
import { addNoise, type Raster } from '../../src/index.js';
import { readRaster } from '../../src/node/index.js';
import { crop, imagePaths, readFloat } from '../support/data.js';

export interface Pair {
  readonly name: string;
  readonly noisy: Raster;
  readonly clean: Raster;
  /** What the call is told, if anything. */
  readonly sigma?: number;
  /** The part that is scored, if not all. */
  part?(picture: Raster): Raster;
}

export interface FieldSet {
  readonly name: string;
  /** The least mean PSNR that the default must reach, and the least for any one picture. */
  readonly target?: number;
  readonly floor?: number;
  pairs(folders: { data: string; cases: string }): AsyncIterable<Pair>;
}

/** With `given` as '_mean.', it is the clean pictures that are denoised. */
function cameraSet(name: string, target: number, given = '_real.'): FieldSet {
  return {
    name,
    target,
    async *pairs({ data }) {
      for (const path of imagePaths(join(data, name)).filter((each) => each.includes('_real.')))
        yield {
          name: basename(path),
          noisy: await readRaster(path.replace('_real.', given)),
          clean: await readRaster(path.replace('_real.', '_mean.')),
        };
    },
  };
}

function microscopy(target: number): FieldSet {
  return {
    name: 'FMD',
    target,
    async *pairs({ data }) {
      for (const path of imagePaths(join(data, 'FMD/raw'))) {
        const clean = await readRaster(join(data, 'FMD/gt', basename(path).replace(/_\d+\./, '.')));
        yield { name: basename(path), noisy: await readRaster(path), clean };
      }
    },
  };
}

/** Every so many pictures of a set, with noise added. */
function synthetic(
  name: string,
  set: string,
  every: number,
  spoil: (clean: Raster<Float32Array>, seed: number) => Partial<Pair>,
): FieldSet {
  return {
    name,
    async *pairs({ data }) {
      for (const [seed, path] of imagePaths(join(data, set)).entries()) {
        if (seed % every > 0) continue;
        const clean = await readFloat(path);
        yield { name: basename(path), clean, noisy: clean, ...spoil(clean, seed) };
      }
    },
  };
}

const white = (sigma: number, told: boolean, every: number): FieldSet =>
  synthetic(
    `CBSD68${every > 1 ? ` ÷ ${every}` : ''}, σ ${sigma} ${told ? 'given' : 'measured'}`,
    'CBSD68',
    every,
    (clean, seed) => ({
      noisy: addNoise(clean, { sigma, seed }),
      sigma: told ? sigma : undefined,
    }),
  );

function rising(clean: Raster<Float32Array>, seed: number): Partial<Pair> {
  const { width, channels } = clean;
  const unit = addNoise(clean, { sigma: 1, seed }).data;
  const sigmaAt = (at: number): number => 2 + (22 * (Math.floor(at / channels) % width)) / (width - 1);
  const data = Uint8ClampedArray.from(clean.data, (value, at) => value + sigmaAt(at) * (unit[at] - value));
  return { noisy: { ...clean, data } };
}

/** With no `target`, it is the clean picture that is given, and must stay within 50 dB. */
function single(file: string, target?: number, part?: Pair['part']): FieldSet {
  const truth = `truth/${file.replace(/\.jpg$/, '.png')}`;
  return {
    name: target ? file : `${file}, clean`,
    target: target ?? 50,
    async *pairs({ cases }) {
      const [noisy, clean] = await Promise.all(
        [target ? file : truth, truth].map((each) => readRaster(join(cases, each))),
      );
      yield { name: file, noisy, clean, part };
    },
  };
}

export const SETS: FieldSet[] = [
  cameraSet('CC15', 38),
  cameraSet('PolyU-Canon5D2', 37.5),
  cameraSet('SIDD/validation', 37.5),
  microscopy(34.3),
  ...[false, true].map((told) => ({ ...white(25, told, 1), target: 30.7 })),
  ...[5, 50].flatMap((sigma) => [false, true].map((told) => white(sigma, told, 4))),
  { ...synthetic('Kodak24, clean', 'Kodak24', 1, () => ({})), target: 48, floor: 40 },
  { ...cameraSet('CC15', 48, '_mean.'), name: 'CC15, clean', floor: 42 },
  synthetic('Kodak24 ÷ 3, σ rising from 2 to 24', 'Kodak24', 3, rising),
  single('dense-text.png', 40.5),
  single('bright-paper.png', 30.7),
  single('enlarged.png', 32),
  single('screenshot.png', 33.5, (picture) => crop(picture, 128, 60, 44)),
  single('recompressed.jpg', 31.4),
  single('row-stripes.png', 37.5),
  single('dense-text.png'),
  single('screenshot.png'),
];

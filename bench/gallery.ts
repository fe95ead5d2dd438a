// npm run gallery
// Draws docs/gallery.jpg, and prints the PSNR of each method for docs/choosing.md.
import sharp from 'sharp';
import * as library from '../src/index.js';
import { blindFusion, blindSpot, cnn, compression } from '../src/learned.js';
import { withBlobs } from './support/blobs.js';
import { counted, scaled } from './support/counts.js';
import { crop, readFloat, score } from './support/data.js';
import { startTable } from './support/table.js';

const { auto, nlm } = library;
const [SIDE, SHOWN, ZOOM, COLUMNS, CAPTION] = [256, 96, 2, 5, 22];
/** The value of one photon. */
const GAIN = 255 / 20;

const clean = crop(await readFloat('examples/astronaut.png'), SIDE, 100, 20);
const GROUPS: [caption: string, noisy: library.Raster, gain: number, Record<string, library.Method>][] = [
  [
    'White noise, σ = 25',
    library.addNoise(clean, { sigma: 25 }),
    1,
    {
      preview: auto({ quality: 'preview' }),
      balanced: auto(),
      best: auto({ quality: 'best' }),
      bilateral: library.bilateral(),
      nlm: nlm(),
      fuzzyNlm: library.fuzzyNlm(),
      pcaNlm: library.pcaNlm(),
      wavelet: library.wavelet(),
      bm3d: library.bm3d(),
      tsvd: library.tsvd(),
      lowRank: library.lowRank(),
      cnn: cnn(),
      blindFusion: blindFusion(),
      blindSpot: blindSpot(),
      compression: compression(),
      quaternion: library.quaternion(),
    },
  ],
  [
    '20 photons at white',
    counted(scaled(clean, (value) => value / GAIN)),
    GAIN,
    {
      'stabilized cnn': library.stabilized(cnn(), { gain: 1 }),
      poissonNlm: library.poissonNlm(),
      likelihoodHaar: library.likelihoodHaar(),
      poissonTv: library.poissonTv(),
    },
  ],
  ['10% specks', withBlobs(clean, 2), 1, { impulse: library.impulse() }],
];

const tiles: [string, library.Raster][] = [['Clean', clean]];
const denoiser = await library.createDenoiser();
const row = startTable(['Method', 'PSNR, dB'], 24);
for (const [caption, noisy, gain, methods] of GROUPS) {
  const shown = (raster: library.Raster): library.Raster => scaled(raster, (value) => value * gain);
  tiles.push([caption, shown(noisy)]);
  row(caption, score(clean, shown(noisy)).toFixed(1));
  for (const [name, method] of Object.entries(methods)) {
    const { image } = await denoiser.run(noisy, { method });
    tiles.push([name, shown(image)]);
    row(name, score(clean, shown(image)).toFixed(1));
  }
}
denoiser.destroy();

const [across, down] = [ZOOM * SHOWN + 4, ZOOM * SHOWN + CAPTION];
const [width, height] = [COLUMNS * across, Math.ceil(tiles.length / COLUMNS) * down];
const placeOf = (at: number): { left: number; top: number } => ({
  left: (at % COLUMNS) * across,
  top: Math.floor(at / COLUMNS) * down,
});
const pictures = tiles.map(async ([, raster], at) => {
  const bytes = Uint8ClampedArray.from(crop(raster, SHOWN, 66, 30).data);
  const zoomed = sharp(bytes, { raw: { width: SHOWN, height: SHOWN, channels: 3 } }).resize(ZOOM * SHOWN, null, {
    kernel: 'nearest',
  });
  return { input: await zoomed.png().toBuffer(), ...placeOf(at) };
});
const captions = tiles.map(
  ([name], at) => `<text x="${placeOf(at).left + 2}" y="${placeOf(at).top + down - 7}">${name}</text>`,
);
const svg = `<svg width="${width}" height="${height}" font-family="sans-serif" font-size="14">${captions.join('')}</svg>`;
await sharp({ create: { width, height, channels: 3, background: 'white' } })
  .composite([...(await Promise.all(pictures)), { input: Buffer.from(svg) }])
  .jpeg({ quality: 90, chromaSubsampling: '4:4:4' })
  .toFile('docs/gallery.jpg');

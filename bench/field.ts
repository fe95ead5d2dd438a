// npm run field -- --data DIR [--cases DIR] [--quality Q] [--only TEXT] [--save DIR] [--no-peer]
// The default call, with no options, on every validation set. It exits non-zero if a target is missed or a picture is harmed.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Engine } from '../src/engine/engine.js';
import { auto, type AutoOptions, type Raster } from '../src/index.js';
import { mean } from '../src/math/statistics.js';
import { writeRaster } from '../src/node/index.js';
import { scoreInstruments } from './field/instruments.js';
import { SETS } from './field/sets.js';
import { scoreVideo } from './field/video.js';
import { score } from './support/data.js';
import { Peers } from './support/peers.js';
import { startTable } from './support/table.js';

/** An identical picture has an infinite PSNR, and counts as this in a mean. */
const MOST_PSNR = 60;
/** OpenCV's own default, for pictures with no noise. */
const LEAST_H = 3;

const text = { type: 'string' } as const;
const { values } = parseArgs({
  options: { data: text, cases: text, quality: text, only: text, save: text, 'no-peer': { type: 'boolean' } },
});
if (!values.data) {
  console.error('Give --data, the folder that docs/benchmarks.md describes.');
  process.exit(2);
}
const folders = { data: values.data, cases: values.cases ?? join(values.data, '../cases') };
const method = auto({ quality: values.quality as AutoOptions['quality'] });
const toBytes = (raster: Raster): Raster => ({ ...raster, data: Uint8ClampedArray.from(raster.data) });

console.log(`PSNR in dB, at most ${MOST_PSNR}. OpenCV's non-local means is told each picture's true noise as its h.\n`);
const row = startTable(['Set', 'Input', 'Result', 'Gain', 'Worst gain', 'OpenCV', 'Target', 'Verdict'], 36);
const [denoiser, peers] = [await new Engine({}, { fastest: true }).connect(), new Peers()];
for (const { name, target, floor, pairs } of SETS.filter((set) => new RegExp(values.only ?? '').test(set.name))) {
  const [before, after, theirs]: number[][] = [[], [], []];
  for await (const { name: file, noisy, clean, sigma, part = (whole: Raster) => whole } of pairs(folders)) {
    const psnrOf = (picture?: Raster): number =>
      picture ? Math.min(score(part(clean), part(picture)), MOST_PSNR) : NaN;
    const { image } = await denoiser.run(noisy, { method, sigma });
    before.push(psnrOf(noisy));
    after.push(psnrOf(image));
    const options = { h: Math.max(255 / 10 ** (before.at(-1)! / 20), LEAST_H) };
    theirs.push(values['no-peer'] ? NaN : psnrOf(await peers.apply({ name: 'opencv_any', options }, toBytes(noisy))));
    if (!values.save) continue;
    const folder = join(values.save, name.replace(/\W+/g, '-'));
    mkdirSync(folder, { recursive: true });
    await writeRaster(join(folder, file.replace(/\.\w+$/, '.png')), toBytes(image));
  }
  const worst = Math.min(...after.map((value, at) => value - before[at]));
  const isClean = mean(before) === MOST_PSNR;
  const reaches = values.quality === 'preview' || mean(after) >= (target ?? 0);
  const holds = reaches && (isClean ? Math.min(...after) >= (floor ?? 0) : worst >= 0);
  if (!holds) process.exitCode = 1;
  const figures = [mean(before), mean(after), mean(after) - mean(before), worst, mean(theirs), target ?? NaN];
  row(name, ...figures.map((value) => (Number.isNaN(value) ? '-' : value.toFixed(2))), holds ? 'ok' : 'MISS');
}
if (!(await scoreInstruments(denoiser, method, folders, new RegExp(values.only ?? '')))) process.exitCode = 1;
if (!values.quality && !(await scoreVideo(folders, new RegExp(values.only ?? ''), !values['no-peer'])))
  process.exitCode = 1;
denoiser.destroy();
peers.close();

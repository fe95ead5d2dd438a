import { join } from 'node:path';
import { poissonTv, psnr, type Denoiser, type PoissonTvOptions, type Raster } from '../../src/index.js';
import { mean } from '../../src/math/statistics.js';
import { gaussianWindow } from '../../src/math/window.js';
import { blur } from '../../src/ops/blur/cpu.js';
import { counted, scaled } from '../support/counts.js';
import { kodakCrops, once, readFloat, toGrey } from '../support/data.js';
import { atLeast, atMost, countsCase, slow, type Suite } from '../support/suite.js';
import { meanKept } from './photons.js';

const SIDE = 256;
const BACKGROUND = 0.002;
/** The paper solves each μ to convergence. At the default, the unmasked whiteness rule's choice is still moving. */
const ITERATIONS = 400;
const WINDOW = gaussianWindow(2, 1);
const BLUR = {
  data: Float32Array.from(WINDOW.flatMap((a) => WINDOW.map((b) => a * b))),
  width: 5,
  height: 5,
  channels: 1,
};
const FAMILIES = ['qdp', 'nedp', 'wp'] as const;
const PEAKS = [1, 3, 5, 10];
type Rule = NonNullable<PoissonTvOptions['rule']>;

/** In place of the paper's satellite: the cameraman's negative, in which the man is bright, with all else made black. */
async function darkScene(data: string, peak: number): Promise<Raster<Float32Array>> {
  const picture = await readFloat(join(data, 'Set12/01.png'));
  return scaled(picture, (value) => peak * Math.max(1 - value / 90, 0));
}

/** Draws counts, and returns a function that gives a restoration's ISNR. */
async function draw(
  denoiser: Denoiser,
  data: string,
  peak: number,
  seed = 1,
): Promise<(options: PoissonTvOptions) => Promise<number>> {
  const clean = await darkScene(data, peak);
  const blurred = { ...clean, data: blur({ size: [SIDE, SIDE, 1], bands: [clean.data] }, WINDOW) };
  const counts = counted(
    scaled(blurred, (value) => value + BACKGROUND),
    seed,
  );
  return async (options) => {
    const method = poissonTv({
      ...options,
      blur: BLUR,
      background: BACKGROUND,
      iterations: ITERATIONS,
      keepMean: false,
    });
    return psnr(clean, (await denoiser.run(counts, { method })).image) - psnr(clean, counts);
  };
}

/** For each rule, the percentage of the best ISNR that it loses. */
async function measureLosses(denoiser: Denoiser, data: string, peak: number): Promise<Map<Rule, number>> {
  const gain = await draw(denoiser, data, peak);
  const gains = [];
  for (let mu = 1; mu < 12; mu *= 1.25) gains.push(await gain({ mu }));
  const losses = new Map<Rule, number>();
  for (const rule of FAMILIES.flatMap((family) => [family, `${family}-mu` as const]))
    losses.set(rule, 100 * (1 - (await gain({ rule })) / Math.max(...gains)));
  return losses;
}

const measured = new Map<number, Promise<Map<Rule, number>>>();

async function losses(denoiser: Denoiser, data: string, rule: Rule): Promise<number[]> {
  const each = [];
  for (const peak of PEAKS) {
    if (!measured.has(peak)) measured.set(peak, measureLosses(denoiser, data, peak));
    each.push((await measured.get(peak)!).get(rule)!);
  }
  return each;
}

/** The two whiteness rules are too close for one draw to part them, so they get the paper's ten. */
async function whitenessLead(denoiser: Denoiser, data: string, peak: number): Promise<number> {
  const leads = [];
  for (let seed = 1; seed <= 10; seed++) {
    const gain = await draw(denoiser, data, peak, seed);
    leads.push(100 * ((await gain({ rule: 'wp-mu' })) / (await gain({ rule: 'wp' })) - 1));
  }
  return mean(leads);
}

/** Over Kodak's crops at a peak of 4: the lead over the best Gaussian blur of each, and the mean in its darkest sixth. */
const dimPhotographs = once(async (denoiser: Denoiser, data: string) => {
  const [leads, changes]: number[][] = [[], []];
  for (const photograph of await kodakCrops(data, SIDE, 2)) {
    const clean = scaled(toGrey(photograph), (value) => (4 * value) / 255);
    const counts = counted(clean);
    const blurred = (raster: Raster<Float32Array>, deviation: number): Raster<Float32Array> => ({
      ...raster,
      data: blur({ size: [SIDE, SIDE, 1], bands: [raster.data] }, gaussianWindow(Math.ceil(3 * deviation), deviation)),
    });
    const { image } = await denoiser.run(counts, { method: poissonTv() });
    const rivals = [1, 1.3, 1.6, 2, 2.5, 3.2, 4].map((deviation) => psnr(clean, blurred(counts, deviation)));
    leads.push(psnr(clean, image) - Math.max(...rivals));
    const nearby = blurred(clean, 4).data;
    const bar = nearby.slice().sort()[Math.floor(nearby.length / 6)];
    const inShadow = ({ data }: Raster<Float32Array>): number =>
      data.reduce((total, value, at) => total + (nearby[at] <= bar ? value : 0), 0);
    changes.push(100 * Math.abs(inShadow(image) / inShadow(clean) - 1));
  }
  return { leads, changes };
});

export const poissonTvSuite: Suite = {
  speed: [countsCase(poissonTv({ rule: 'wp-mu', iterations: 20 }), 'poisson-tv, 100 iterations in all')],
  figures: [
    meanKept(poissonTv()),
    atLeast('poisson-tv, 12 Kodak crops at peak 4: dB above the best blur', 0, async (...context) =>
      mean((await dimPhotographs(...context)).leads),
    ),
    atLeast('poisson-tv, 12 Kodak crops at peak 4: the least of those', 0, async (...context) =>
      Math.min(...(await dimPhotographs(...context)).leads),
    ),
    atMost("poisson-tv, 12 Kodak crops at peak 4: worst % change in shadows' mean", 10, async (...context) =>
      Math.max(...(await dimPhotographs(...context)).changes),
    ),
    ...FAMILIES.flatMap((family) => [
      atMost(`poisson-tv, ${family}-mu, peaks 1 to 10: worst % of ISNR lost`, 30, async (denoiser, data) =>
        Math.max(...(await losses(denoiser, data, `${family}-mu`))),
      ),
      atLeast(
        `The same: mean % more that ${family} loses`,
        0,
        async (denoiser, data) =>
          mean(await losses(denoiser, data, family)) - mean(await losses(denoiser, data, `${family}-mu`)),
      ),
    ]).map(slow),
    // The paper has the unmasked rule ahead up to a peak of 3.
    ...PEAKS.filter((peak) => peak > 3)
      .map((peak) =>
        atLeast(`poisson-tv, ten draws at peak ${peak}: % of ISNR that wp-mu gains on wp`, 0, (denoiser, data) =>
          whitenessLead(denoiser, data, peak),
        ),
      )
      .map(slow),
  ],
  kernels: [
    { method: poissonTv({ iterations: 1 }), size: [512, 512, 1], bands: 1 },
    ...(['tv', 'tv2', 'tgv2'] as const).flatMap((regularizer, at) =>
      (
        [
          [512, 512, 1],
          [453, 13 * 11 * 7 * 5, 1],
        ] as const
      ).map((size) => ({
        method: poissonTv({ regularizer, blur: BLUR, iterations: 1, rule: `${FAMILIES[at]}-mu` }),
        size,
        bands: 1,
      })),
    ),
  ],
};

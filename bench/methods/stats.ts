import { join } from 'node:path';
import { Program } from '../../src/gpu/program.js';
import { addNoise, type Denoiser, type Raster } from '../../src/index.js';
import { orthonormalise, type Orthonormalised } from '../../src/math/qr.js';
import { normalStream } from '../../src/math/random.js';
import { mean, median, sum } from '../../src/math/statistics.js';
import { readRaster, readRasters } from '../../src/node/index.js';
import { recordGather, tabulate } from '../../src/stats/bands/powers.js';
import { tabulateBasis } from '../../src/stats/density/basis.js';
import { recordEvaluation } from '../../src/stats/density/evaluate.js';
import { expansionOf } from '../../src/stats/density/expansion.js';
import { recordSmoothing } from '../../src/stats/glm/correlated/smooth.js';
import { createField } from '../../src/stats/glm/variational/field.js';
import { MOST_ON_GPU, recordStep } from '../../src/stats/glm/variational/gpu.js';
import {
  credibleBands,
  longMemoryRegression,
  spatialGlm,
  waveletDensity,
  type SpatialGlmOptions,
  type WaveletDensityOptions,
} from '../../src/stats/index.js';
import { autocovariance } from '../../src/stats/long-memory/arfima.js';
import { groupDetails, variancesOf } from '../../src/stats/long-memory/variances.js';
import { filterBank } from '../../src/wavelets/filters.js';
import { Pyramid } from '../../src/wavelets/pyramid.js';
import { finish } from '../../src/work.js';
import { replicated } from '../support/data.js';
import { drawMixture, fractionalNoise, MIXTURES, mixtureDensity, shapes, stack } from '../support/scenes.js';
import { piecewise, SIGNALS, testSignal } from '../support/signals.js';
import {
  atLeast,
  atMost,
  cpuSeconds,
  near,
  notReproduced,
  reported,
  type SpeedCase,
  type Suite,
} from '../support/suite.js';

const meanOf = (values: ArrayLike<number>): number => mean(Array.from(values));
const squaredError = (a: ArrayLike<number>, truth: (at: number) => number): number =>
  mean(Array.from(a, (value, at) => (value - truth(at)) ** 2));
const largestGap = (a: ArrayLike<number>, b: ArrayLike<number>): number =>
  Array.from(a).reduce((most, value, at) => Math.max(most, Math.abs(value - b[at])), 0);
const signalOf = (data: Float32Array): Raster => ({ data, width: data.length, height: 1, channels: 1 });

async function secondsOf(work: () => Promise<unknown>): Promise<number> {
  const start = cpuSeconds();
  await work();
  return cpuSeconds() - start;
}

/** A fit on the device, against the same on the CPU. */
function againstCpu(
  name: string,
  input: () => Raster,
  fit: (input: Raster, where: { denoiser?: Denoiser; backend?: 'cpu' }) => Promise<object>,
): SpeedCase {
  return {
    name,
    backend: 'gpu',
    input: async () => input(),
    run: (denoiser, raster) => fit(raster, { denoiser }).then(() => ({})),
    peer: { name: 'our CPU form', prepare: (raster) => () => fit(raster, { backend: 'cpu' }) },
  };
}

const noisyDoppler = (length: number): Raster => signalOf(addNoise(testSignal('Doppler', length, 4), { sigma: 1 }));

/** Barber, Nason and Silverman's Table 1, at 95%: coverage and width. */
const TABLE_1 = {
  PPoly: [0.892, 0.685],
  Blocks: [0.899, 1.536],
  Bumps: [0.927, 1.676],
  Doppler: [0.911, 0.966],
  HeaviSine: [0.851, 0.629],
};

export const bandsSuite: Suite = {
  speed: [
    againstCpu(
      'credibleBands, 2¹⁸ samples',
      () => noisyDoppler(2 ** 18),
      ({ data }, where) => credibleBands(data, where),
    ),
  ],
  figures: [
    ...Object.entries(TABLE_1).flatMap(([name, [coverage, width]]) => {
      const clean = testSignal(name === 'PPoly' ? piecewise : (name as keyof typeof SIGNALS), 1024, 4);
      const runs = replicated(100, async (seed) => {
        const { lower, upper } = await credibleBands(addNoise(clean, { sigma: 1, seed }), {
          boundary: 'periodic',
          noise: 'white',
        });
        return [
          meanOf(clean.map((value, at) => Number(lower[at] <= value && value <= upper[at]))),
          meanOf(upper) - meanOf(lower),
        ];
      });
      return [
        near(`credibleBands, ${name}, 95%: coverage`, coverage, 0.04, async () =>
          mean((await runs()).map(([covered]) => covered)),
        ),
        near('The same: width', width, 0.15 * width, async () => mean((await runs()).map(([, wide]) => wide))),
      ];
    }),
    atMost('credibleBands: GPU from CPU, in deviations of the noise', 0.001, async (denoiser) => {
      const { data } = noisyDoppler(5000);
      return largestGap(
        (await credibleBands(data, { denoiser })).upper,
        (await credibleBands(data, { backend: 'cpu' })).upper,
      );
    }),
  ],
  kernels: [],
  programs(target) {
    const program = new Program(target);
    recordGather(program, finish(tabulate(new Pyramid(filterBank('sym8'), 4096))), 4096);
    return [program];
  },
};

/** Quick to make: `count` scans that are offset views of one long run of noise. */
function largeStack(depth: number, count: number): [Raster[], number[][]] {
  const pixels = 128 * 128 * depth;
  const noise = new Float32Array(pixels + 4099 * count).map(normalStream(1));
  const design = Array.from({ length: count }, (_, t) => [Number(t % 20 >= 10), 1]);
  return [
    design.map((_, t) => ({
      data: noise.slice(4099 * t, 4099 * t + pixels),
      width: 128,
      height: 128,
      depth,
      channels: 1,
    })),
    design,
  ];
}

let timedStack: ReturnType<typeof largeStack> | undefined;
const shapeRuns = replicated(20, async (seed) => {
  const { scans, design } = stack([32, 32, 1], 40, seed, shapes);
  const errorOf = async (options: SpatialGlmOptions): Promise<number> =>
    squaredError((await spatialGlm(scans, design, options)).effects[0].data, (at) => shapes(at % 32, at >> 5));
  const plain = await errorOf({ alpha: 0 });
  return { white: (await errorOf({ noise: 'white' })) / plain, correlated: (await errorOf({})) / plain };
});

export const glmSuite: Suite = {
  speed: [
    againstCpu(
      'spatialGlm, 128×128×64 by 200',
      () => (timedStack = largeStack(64, 200))[0][0],
      (_, where) => spatialGlm(...timedStack!, where),
    ),
  ],
  figures: [
    ...(['white', 'correlated'] as const).map((noise) => ({
      ...atMost(`spatialGlm, shapes, noise '${noise}': error over least squares'`, 1 / 3, async () =>
        mean((await shapeRuns()).map((run) => run[noise])),
      ),
      expected: 0.264,
    })),
    atMost('spatialGlm, null data: false positives in an image', 0.1, async () => {
      const runs = replicated(200, async (seed) => {
        const { scans, design } = stack(
          [32, 32, 1],
          40,
          seed,
          () => 0,
          (x, y) => (Math.max(Math.abs(x - 15.5), Math.abs(y - 15.5)) < 5 ? 10 : 1),
        );
        return (await spatialGlm(scans, design)).contrasts[0].probability.data.filter((p) => p > 1 - 1 / 1024).length;
      });
      return mean(await runs());
    }),
    atMost('spatialGlm, α = 0: largest gap from least squares', 1e-5, async (denoiser) => {
      const { scans, design } = stack([32, 32, 1], 40, 1, shapes);
      const difference = scans[0].data.map((_, at) =>
        mean(scans.map(({ data }, t) => (design[t][0] ? 2 : -2) * data[at])),
      );
      return largestGap((await spatialGlm(scans, design, { alpha: 0, denoiser })).effects[0].data, difference);
    }),
    atMost('spatialGlm, functional.nii: GPU from CPU, in deviations', 0.01, async (denoiser, data) => {
      const { rasters } = await readRasters(join(data, 'nifti/functional.nii'));
      const design = rasters.map((_, t) => [Number(t % 10 >= 5), 1]);
      const [[ours], [reference]] = [
        (await spatialGlm(rasters, design, { denoiser })).contrasts,
        (await spatialGlm(rasters, design, { backend: 'cpu' })).contrasts,
      ];
      return largestGap(
        ...([ours, reference].map(({ effect }) =>
          effect.data.map((value, at) => value / reference.deviation.data[at]),
        ) as [Float32Array, Float32Array]),
      );
    }),
    atMost('spatialGlm, 200 scans: CPU time a voxel at 128×128×64 over ×8', 1.5, async (denoiser) => {
      const seconds = [];
      for (const depth of [8, 8, 64]) {
        const [scans, design] = largeStack(depth, 200);
        seconds.push((await secondsOf(() => spatialGlm(scans, design, { denoiser }))) / depth);
      }
      return seconds[2] / seconds[1];
    }),
  ],
  kernels: [],
  programs: (target) => [
    recordSmoothing(
      target,
      { size: [64, 64, 1], bank: filterBank('sym4'), axesByLevel: [[0]] },
      { mixtures: [{ kept: [], lost: [1, 1, 1, 1], logPeaks: [0, 0, 0, 0] }], gains: [1] },
    ).program,
    ...[2, MOST_ON_GPU].map((count) => {
      const columns = Array.from({ length: count }, () => new Float64Array(40).map(normalStream(count++)));
      const fitted = { maps: columns.map(() => new Float64Array(4096)), energy: new Float64Array(4096).fill(1) };
      return recordStep(
        target,
        finish(createField(fitted, [64, 64, 1], orthonormalise(columns) as Orthonormalised, filterBank('sym4'), 1)),
      ).program;
    }),
  ],
};

/** Ko, Qu and Vannucci's Table 1.1, at d = 0.2: the signal's mean squared error. */
const SIGNAL_ERRORS = { Blocks: 0.326, Bumps: 0.331, Doppler: 0.12, HeaviSine: 0.23 };

/** The error of keeping just those coefficients whose signal is above their noise, which takes knowing the signal. */
function oracleError(truth: (at: number) => number, wavelet: 'haar' | 'db4'): number {
  const pyramid = new Pyramid(filterBank(wavelet), 512);
  const [signal, groups] = [
    pyramid.analyse(new Float64Array(512).map((_, at) => truth(at))),
    finish(groupDetails(pyramid)),
  ];
  const errors = variancesOf(groups, autocovariance(512, 0.2, [], [])).flatMap((noise, g) =>
    Array.from(signal.subarray(groups[g].from, groups[g].to), (value) => Math.min(value * value, noise)),
  );
  return sum(errors) / 512;
}

export const longMemorySuite: Suite = {
  speed: [],
  figures: [
    ...Object.entries(SIGNAL_ERRORS).flatMap(([name, published]) => {
      const truth = (at: number): number => 3 * SIGNALS[name as keyof typeof SIGNALS]((at + 1) / 512);
      const wavelet = name === 'Blocks' ? 'haar' : 'db4';
      const runs = replicated(50, async (seed) => {
        const x = Array.from({ length: 512 }, normalStream(1000 + seed));
        const series = fractionalNoise(512, 0.2, seed).map((noise, at) => x[at] + truth(at) + noise);
        const options = { wavelet, cycles: false, chains: 1, seed };
        const { coefficients, signal } = await longMemoryRegression(
          series,
          x.map((value) => [value]),
          options,
        );
        return [(coefficients[0].mean - 1) ** 2, squaredError(signal.mean, truth)];
      });
      const signalError = async (): Promise<number> => mean((await runs()).map(([, error]) => error));
      return [
        atMost(`longMemoryRegression, ${name}, d = 0.2: MSE of β`, 0.005, async () =>
          mean((await runs()).map(([error]) => error)),
        ),
        name === 'Blocks'
          ? near("The same: the signal's MSE", published, 0.2 * published, signalError)
          : notReproduced("The same: the signal's MSE", published, signalError),
        reported("The same: an oracle's, which knows the signal", NaN, async () => oracleError(truth, wavelet)),
      ];
    }),
    ...[0.05, 0.2, 0.4].map((d) =>
      near('longMemoryRegression, pure noise: mean of d', d, 0.06, async () =>
        mean(
          await replicated(
            20,
            async (seed) => (await longMemoryRegression(fractionalNoise(512, d, seed), [], { chains: 1, seed })).d.mean,
          )(),
        ),
      ),
    ),
    near('longMemoryRegression, northern temperatures: d', 0.366, 0.06, async (_, data) => {
      const months = (await readRaster(join(data, 'series/northern-temperature.csv'))).data.slice(-1024);
      return (
        await longMemoryRegression(
          months,
          Array.from(months, (_, at) => [at]),
        )
      ).d.mean;
    }),
  ],
  kernels: [],
};

const UNIT_SQUARE: WaveletDensityOptions = {
  dimensions: 2,
  bounds: [
    [0, 1],
    [0, 1],
  ],
};
const SIDE = 128;

/** Each sample's mean, over the square, of `loss` between its estimate and the truth. */
function losses(
  name: keyof typeof MIXTURES,
  count: number,
  samples: number,
  options: WaveletDensityOptions,
  loss: (ours: number, truth: number) => number,
): Promise<number[]> {
  const truth = mixtureDensity(MIXTURES[name], SIDE);
  return replicated(samples, async (seed) => {
    const { data } = await (
      await waveletDensity(drawMixture(MIXTURES[name], count, seed), { ...UNIT_SQUARE, grids: 1, ...options })
    ).grid(SIDE);
    return meanOf(truth.map((value, at) => loss(data[at], value)));
  })();
}

let timedDensity: Record<string, ReturnType<typeof waveletDensity>> | undefined;

export const densitySuite: Suite = {
  speed: [
    againstCpu(
      'waveletDensity, a grid of 1024²',
      () => signalOf(new Float32Array(1)),
      async (_, where) =>
        (
          await ((timedDensity ??= {})[where.backend ?? 'gpu'] ??= waveletDensity(drawMixture(MIXTURES.a, 1000, 1), {
            ...UNIT_SQUARE,
            ...where,
          }))
        ).grid(1024),
    ),
  ],
  figures: [
    ...(
      [
        ['a', 0.292],
        ['b', 0.119],
      ] as const
    ).map(([name, error]) =>
      near(`waveletDensity, Table 3.1 (${name}), n = 1024`, error, 0.15 * error, async () =>
        mean(
          await losses(
            name,
            1024,
            100,
            { wavelet: 'db10', resolution: 3, detailLevels: 0 },
            (ours, truth) => (ours - truth) ** 2,
          ),
        ),
      ),
    ),
    ...(
      [
        ['magnitude', 0.0159],
        ['jackknife', 0.014],
      ] as const
    ).map(([ranking, distance]) =>
      near(`waveletDensity, Table 4.2, n = 1000, by ${ranking}`, distance, 0.15 * distance, async () =>
        median(
          (await losses('second', 1000, 100, { ranking }, (ours, truth) => Math.sqrt(ours * truth))).map(
            (affinity) => 1 - affinity,
          ),
        ),
      ),
    ),
    ...['db4', 'bior4.4'].flatMap((wavelet) => {
      const grid = replicated(1, async () => {
        const density = await waveletDensity(drawMixture(MIXTURES.a, 1000, 1), { ...UNIT_SQUARE, wavelet, grids: 2 });
        return density.evaluate(
          new Float64Array(2 * 1000 ** 2).map((_, at) => 0.005 * (Math.floor(at / 2 / 1000 ** (at % 2)) % 1000) - 2),
        );
      });
      return [
        near(`waveletDensity, ${wavelet}: its integral`, 1, 0.002, async () => 25 * meanOf((await grid())[0])),
        atLeast('The same: its least value', 0, async () => (await grid())[0].reduce((a, b) => Math.min(a, b))),
      ];
    }),
    atMost('waveletDensity: GPU from CPU', 0.001, async (denoiser) => {
      const gridOn = async (where: WaveletDensityOptions): Promise<Float32Array> =>
        (await (await waveletDensity(drawMixture(MIXTURES.a, 1000, 1), { ...UNIT_SQUARE, ...where })).grid(SIDE)).data;
      return largestGap(await gridOn({ denoiser }), await gridOn({ backend: 'cpu' }));
    }),
    atMost('waveletDensity: CPU time a point at a million over 100,000', 2, async () => {
      const seconds = [];
      for (const count of [1e5, 1e6]) {
        const points = drawMixture(MIXTURES.a, count, 1);
        seconds.push((await secondsOf(() => waveletDensity(points, { ...UNIT_SQUARE, grids: 1 }))) / count);
      }
      return seconds[1] / seconds[0];
    }),
  ],
  kernels: [],
  programs: (target) =>
    [1, 2, 3].map((dimensions) => {
      const program = new Program(target);
      recordEvaluation(program, expansionOf(tabulateBasis(filterBank('db4')), dimensions, 3, new Float64Array()), 4096);
      return program;
    }),
};

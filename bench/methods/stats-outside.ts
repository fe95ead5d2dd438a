// Each statistical fit on seeded data that its paper did not plan for, beside a simple peer.
import { density as bell } from '../../src/math/normal.js';
import { normalStream } from '../../src/math/random.js';
import { mean, sum } from '../../src/math/statistics.js';
import { credibleBands, longMemoryRegression, spatialGlm, waveletDensity } from '../../src/stats/index.js';
import type { SpatialGlmOptions } from '../../src/stats/index.js';
import { replicated } from '../support/data.js';
import { autoregressive, fractionalNoise, scannerStack } from '../support/scenes.js';
import { SIGNALS, testSignal } from '../support/signals.js';
import { kernelDensity, logPeriodogramMemory, runningMeanBands } from '../support/simple-fits.js';
import { atLeast, atMost, reported, type Figure, type Suite } from '../support/suite.js';

/** Gives the mean of one of the things that each replication measured. */
function means<Name extends string>(
  count: number,
  run: (seed: number) => Promise<Record<Name, number>>,
): (name: Name) => () => Promise<number> {
  const runs = replicated(count, run);
  return (name) => async () => mean((await runs()).map((each) => each[name]));
}

function glmFigures(size: readonly number[]): Figure[] {
  const [label, radius] = [`spatialGlm, ${size.filter((n) => n > 1).join('×')}`, size[2] > 1 ? 5 : 10];
  const ball = (x: number, y: number, z: number, place: number, scale: number): boolean =>
    Math.hypot(x - place * size[0], y - place * size[1], z - (size[2] >> 1)) < scale * radius;
  const fit = async (
    data: ReturnType<typeof scannerStack>,
    options: SpatialGlmOptions = {},
  ): Promise<Record<'passed' | 'found' | 'covered', number>> => {
    const [{ effect, deviation, probability }] = (await spatialGlm(data.scans, data.design, options)).contrasts;
    const passes = (at: number): boolean => probability.data[at] > 1 - 1 / data.truth.length;
    const active = [...data.truth.keys()].filter((at) => data.truth[at] > 0);
    return {
      passed: data.truth.filter((_, at) => passes(at)).length,
      found: mean(active.map((at) => Number(passes(at)))),
      covered: mean(active.map((at) => Number(Math.abs(effect.data[at] - data.truth[at]) < 1.96 * deviation.data[at]))),
    };
  };
  const none = means(12, async (seed) => {
    const data = scannerStack(size, 60, seed, () => 0);
    const [ours, peer, white] = [await fit(data), await fit(data, { alpha: 0 }), await fit(data, { noise: 'white' })];
    return { ours: ours.passed, peer: peer.passed, white: white.passed };
  });
  const some = means(6, async (seed) => {
    const data = scannerStack(size, 60, 100 + seed, (...at) => Number(ball(...at, 0.3, 1) || ball(...at, 0.7, 0.5)));
    const [ours, peer] = [await fit(data), await fit(data, { alpha: 0 })];
    return { ...ours, peer: peer.found, lead: ours.found - peer.found };
  });
  return [
    atMost(`${label}, a scanner's noise alone: false voxels`, 2, none('ours')),
    reported('The same: prewhitened least squares', NaN, none('peer')),
    reported("The same: the paper's model", NaN, none('white')),
    atLeast(`${label}, two balls: share found beyond least squares'`, 0, some('lead')),
    reported("The same: least squares' share", NaN, some('peer')),
    atLeast('The same: coverage of the active voxels at 95%', 0.9, some('covered')),
  ];
}

const bands = means(24, async (seed) => {
  const clean = testSignal(Object.values(SIGNALS)[seed % 4], 1024, 4);
  const samples = autoregressive(new Float64Array(1024).map(normalStream(seed)), 0.5).map(
    (noise, at) => noise + clean[at],
  );
  const coverage = ({ lower, upper }: Record<'lower' | 'upper', Float64Array>): number =>
    clean.filter((value, at) => lower[at] <= value && value <= upper[at]).length / clean.length;
  return {
    ours: coverage(await credibleBands(samples)),
    white: coverage(await credibleBands(samples, { noise: 'white' })),
    peer: coverage(runningMeanBands(samples, 5)),
  };
});

const covers = ({ lower, upper }: Record<'lower' | 'upper', number>): number => Number(lower < 0.2 && 0.2 < upper);

function memoryFigures(label: string, ar: number, change: (noise: Float64Array) => Float64Array): Figure[] {
  const of = means(12, async (seed) => {
    const series = change(fractionalNoise(512, 0.2, seed));
    const [{ d, warnings }, peer] = [
      await longMemoryRegression(series, [], { ar, seed }),
      logPeriodogramMemory(series),
    ];
    return {
      error: Math.abs(d.mean - 0.2),
      covered: covers(d),
      warned: Number(warnings.length > 0),
      peerError: Math.abs(peer.mean - 0.2),
      peerCovered: covers(peer),
    };
  });
  return [
    atLeast(`longMemoryRegression, d = 0.2, ${label}: coverage at 95%`, 0.8, of('covered')),
    atMost('The same: mean error of d', 0.1, of('error')),
    atMost('The same: share of runs that warn', 0.1, of('warned')),
    reported('The same: coverage of log-periodogram regression', NaN, of('peerCovered')),
    reported('The same: its mean error', NaN, of('peerError')),
  ];
}

function densityFigures(label: string, dimensions: number, gap: number): Figure[] {
  const truthAt = ([x, ...rest]: number[]): number =>
    rest.reduce((all, each) => all * bell(each), (bell(x - gap) + bell(x + gap)) / 2);
  const side = dimensions > 1 ? 20 : 100;
  const places = Array.from({ length: side ** dimensions }, (_, at) =>
    Array.from({ length: dimensions }, (_, axis) => (10 * ((Math.floor(at / side ** axis) % side) + 0.5)) / side - 5),
  );
  const errorOf = (values: ArrayLike<number>): number =>
    sum(places.map((place, at) => (values[at] - truthAt(place)) ** 2));
  const of = means(dimensions > 1 ? 8 : 24, async (seed) => {
    const normal = normalStream(seed);
    const points = Array.from({ length: 500 }, () =>
      Array.from({ length: dimensions }, (_, axis) => normal() + (axis === 0 ? gap * Math.sign(normal()) : 0)),
    );
    const ours = async (grids?: number): Promise<number> =>
      errorOf(await (await waveletDensity(points, { grids })).evaluate(places));
    return { ours: await ours(), one: await ours(1), peer: errorOf(places.map(kernelDensity(points))) };
  });
  const overPeer = (name: 'ours' | 'one') => async (): Promise<number> => (await of(name)()) / (await of('peer')());
  return [
    atMost(`waveletDensity, ${label}: error over a kernel estimate's`, 1.25, overPeer('ours')),
    reported('The same: on one grid', NaN, overPeer('one')),
  ];
}

export const outsideSuite: Suite = {
  speed: [],
  figures: [
    ...glmFigures([128, 128, 1]),
    ...glmFigures([32, 32, 16]),
    atLeast('credibleBands, AR(1) noise of 0.5: coverage at 95%', 0.88, bands('ours')),
    reported("The same: the paper's model", NaN, bands('white')),
    reported('The same: a running mean of 11', NaN, bands('peer')),
    ...memoryFigures('a season', 0, (noise) => noise.map((value, t) => value + 1.5 * Math.sin((Math.PI * t) / 6))),
    ...memoryFigures('AR(1) of 0.4', 1, (noise) => autoregressive(noise, 0.4)),
    ...densityFigures('a normal', 1, 0),
    ...densityFigures('two normals', 1, 1.5),
    ...densityFigures('a normal in 2-D', 2, 0),
  ],
  kernels: [],
};

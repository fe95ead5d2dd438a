import { describe, expect, test } from 'vitest';
import { counted } from '../../../bench/support/counts.js';
import {
  addNoise,
  auto,
  estimateNoise,
  likelihoodHaar,
  nlm,
  poissonNlm,
  poissonTv,
  stabilized,
  wavelet,
} from '../../../src/index.js';
import { gaussianWindow } from '../../../src/math/window.js';
import { anscombe, tabulateInverse, unbiasedInverse } from '../../../src/noise/anscombe.js';
import { blur } from '../../../src/ops/blur/cpu.js';
import { engineFor, expectRefusal } from '../../support/engines.js';
import { mapSamples, noisyScene, paint, rmsDifference } from '../../support/rasters.js';

const meanOf = (values) => values.reduce((a, b) => a + b) / values.length;
/** Bright cells on a black ground, in photons. */
const cells = (peak, channels = 1, width = 192, height = 160) =>
  paint({ width, height, channels }, (x, y, c) => peak * Math.max(Math.sin(x / 17 + c) * Math.sin(y / 13), 0) ** 1.5);
const sensed = (photons, gain, offset, sigma) =>
  mapSamples(
    addNoise(
      mapSamples(counted(photons), (count) => gain * count + offset),
      { sigma, seed: 9 },
    ),
    Math.round,
    Uint16Array,
  );

test.each([0, 0.5, 9])('the inverse is unbiased with a read variance of %f', (read) => {
  const inverse = tabulateInverse(read);
  for (const lambda of [0.2, 1, 4, 30]) {
    const samples = addNoise(counted(paint({ width: 100_000, height: 1 }, () => lambda)), {
      sigma: Math.sqrt(read),
      seed: 3,
    }).data;
    const estimate = unbiasedInverse(meanOf(samples.map((value) => anscombe(value, read))), read, inverse);
    expect(Math.abs(estimate - meanOf(samples))).toBeLessThan(0.012 * Math.sqrt(lambda + read));
  }
});

test.each([
  [1, 0, 0, 3],
  [20, 0, 0, 10],
  [2.5, 400, 6, 300],
])(
  'a gain of %f, an offset of %i and read noise of %i are found from one picture',
  async (gain, offset, readSigma, peak) => {
    const { photons } = await estimateNoise(sensed(cells(peak), gain, offset, readSigma));
    expect(photons[0].gain / gain).toBeCloseTo(1, 0.8);
    expect(Math.abs(photons[0].offset - offset)).toBeLessThanOrEqual(0.01 * offset);
    expect(Math.abs(photons[0].readSigma - readSigma)).toBeLessThanOrEqual(0.15 * readSigma);
  },
);

test('even noise is not taken for photons', async () => {
  expect(await estimateNoise(noisyScene({ width: 192, height: 160 }))).not.toHaveProperty('photons');
});

test('the default call stabilises counts, keeps their mean, and its model repeats the result', async () => {
  const clean = cells(8, 2);
  const counts = counted(clean);
  const { image, method, noise } = await engineFor('gpu').run(counts, { method: auto() });
  expect(method).toBe('auto');
  expect(noise.photons).toHaveLength(2);
  for (const band of [0, 1]) {
    const [after, before] = [image, counts].map(({ data }) => meanOf(data.filter((_, at) => at % 2 === band)));
    expect(after / before).toBeCloseTo(1, 1.4);
  }
  const even = await engineFor('gpu').run(counts, { method: auto(), sigma: noise.sigma });
  expect(rmsDifference(image, clean)).toBeLessThan(0.6 * rmsDifference(even.image, clean));
  expect(
    (await engineFor('gpu').run(counts, { method: auto(), noise: JSON.parse(JSON.stringify(noise)) })).image,
  ).toEqual(image);
});

test('correlated photon noise gets its spectrum, and goes', async () => {
  // Half is black, and a spectrum takes 112×112 pixels that are lit.
  const clean = cells(200, 1, 320, 256);
  const errors = mapSamples(counted(clean), (count, at) => count - clean.data[at]);
  const smeared = blur({ size: [320, 256, 1], bands: [errors.data] }, gaussianWindow(3, 0.8));
  const noisy = mapSamples(clean, (value, at) => value + 3 * smeared[at]);
  const { image, noise } = await engineFor('gpu').run(noisy, { method: auto() });
  expect(noise.photons[0].spectrum[1]).toBeGreaterThan(2 * noise.photons[0].spectrum[0]);
  expect(rmsDifference(image, clean)).toBeLessThan(0.55 * rmsDifference(noisy, clean));
});

describe.each(['cpu', 'gpu'])('on %s', (route) => {
  test.each([nlm(), wavelet()])('a calibrated sensor gains from wrapping $name', async (method) => {
    const clean = mapSamples(cells(30), (photons) => 12 * photons + 500);
    const frame = sensed(cells(30), 12, 500, 5);
    const errorOf = async (each) => rmsDifference((await engineFor(route).run(frame, { method: each })).image, clean);
    expect(await errorOf(stabilized(method, { gain: 12, offset: 500, readSigma: 5 }))).toBeLessThan(
      0.6 * (await errorOf(method)),
    );
  });
});

test.each(
  [poissonNlm(), likelihoodHaar(), poissonTv()].flatMap((method) =>
    [-1, 2.5].map((value) => [method.name, value, method]),
  ),
)('%s refuses a sample of %f, and says what to pass', (_, value, method) =>
  expectRefusal(
    () => engineFor('cpu').run(Float32Array.of(1, NaN, value), { method }),
    'invalid-input',
    /sample 2 .*not a count.*stabilized\(method\)/,
  ),
);

test('stabilized refuses what makes no sense', async () => {
  await expectRefusal(() => stabilized('nlm'), 'invalid-option', /factory/);
  await expectRefusal(() => stabilized(poissonNlm()), 'invalid-option', /model of the noise already/);
  await expectRefusal(() => stabilized(nlm(), { offset: 100 }), 'invalid-option', /need gain/);
  const noise = { sigma: [1], photons: [{ gain: -1 }] };
  await expectRefusal(
    () => engineFor('cpu').run(cells(3), { method: auto(), noise }),
    'invalid-option',
    /noise.photons/,
  );
});

import { expect, test } from 'vitest';
import { counted } from '../../../bench/support/counts.js';
import { poissonNlm, poissonTv } from '../../../src/index.js';
import { createFft } from '../../../src/math/fft.js';
import { gaussianWindow } from '../../../src/math/window.js';
import { blur } from '../../../src/ops/blur/cpu.js';
import {
  chooseStep,
  criterionOf,
  KNOTS_PER_OCTAVE,
  LEAST_OCTAVE,
  residualOf,
  RULE_NAMES,
} from '../../../src/methods/poisson-tv/rules.js';
import { engineFor, expectRefusal } from '../../support/engines.js';
import { portrait } from '../../support/photograph.js';
import { mapSamples, maxDifference, paint, rmsDifference } from '../../support/rasters.js';
import { slowMinimiser } from './slow-tv.js';

const run = (route, counts, options, more) => engineFor(route).run(counts, { method: poissonTv(options), ...more });
const LOPSIDED = { data: Float32Array.of(0, 1, 0, 2, 9, 1, 0, 3, 1), width: 3, height: 3, channels: 1 };
const satellite = (peak) =>
  paint(
    { width: 48, height: 40 },
    (x, y) => peak * (Math.hypot(x - 20, y - 20) < 9 ? 1 : Math.abs(y - 20) < 4 && x > 4 ? 0.5 : 0),
  );

test.each([
  [1, 1],
  [16, 6],
  [15, 14],
  [13, 11],
  [17, 4],
  [3, 151],
])('the Fourier transform of %i×%i is the sum that defines it', (width, height) => {
  const plane = Float64Array.from({ length: 2 * width * height }, (_, at) => Math.sin(at * at));
  const direct = plane.map((_, at) => {
    let total = 0;
    for (let i = 0; i < width * height; i++) {
      const angle =
        -2 *
        Math.PI *
        ((((at >> 1) % width) * (i % width)) / width +
          (Math.floor((at >> 1) / width) * Math.floor(i / width)) / height);
      total +=
        at % 2
          ? plane[2 * i] * Math.sin(angle) + plane[2 * i + 1] * Math.cos(angle)
          : plane[2 * i] * Math.cos(angle) - plane[2 * i + 1] * Math.sin(angle);
    }
    return total;
  });
  expect(maxDifference(createFft(width, height)(plane), direct)).toBeLessThan(1e-9);
});

test.each([
  ['tv', 17, 6],
  ['tv2', 7, 10],
  ['tgv2', 8, 9],
])('%s reaches the minimum that another solver finds', async (regularizer, width, height) => {
  const counts = counted(paint({ width, height }, (x, y) => (x < 3 ? 0.2 : 3 + y)));
  const options = { regularizer, blur: LOPSIDED, background: 0.1, mu: 2, keepMean: false };
  const expected = slowMinimiser(counts, options, 15_000);
  expect(rmsDifference(expected, counts)).toBeGreaterThan(1);
  for (const route of ['cpu', 'gpu'])
    expect(maxDifference((await run(route, counts, { ...options, iterations: 1200 })).image, expected)).toBeLessThan(
      0.01,
    );
});

test.each(['cpu', 'gpu'])(
  'on %s each channel keeps its mean, less the background, unless told not to',
  async (route) => {
    const counts = counted(paint({ width: 40, height: 30, channels: 2 }, (x, y, c) => 0.2 + (c + 1) * ((x >> 3) % 2)));
    const meanOf = ({ data }, channel) =>
      data.reduce((total, value, at) => total + (at % 2 === channel) * value, 0) / 1200;
    const options = { mu: 1, background: 0.1 };
    const [kept, plain] = [
      await run(route, counts, options),
      await run(route, counts, { ...options, keepMean: false }),
    ];
    for (const channel of [0, 1]) {
      expect(meanOf(kept.image, channel)).toBeCloseTo(meanOf(counts, channel) - 0.1, 4);
      expect(meanOf(plain.image, channel)).toBeLessThan(0.95 * meanOf(kept.image, channel));
    }
  },
);

test.each(RULE_NAMES)('the GPU and the CPU choose one μ by %s', async (rule) => {
  const counts = counted(satellite(6));
  const [gpu, cpu] = [
    await run('gpu', counts, { rule, iterations: 24 }),
    await run('cpu', counts, { rule, iterations: 24 }),
  ];
  expect(gpu.details).toEqual({
    rule,
    mu: [expect.closeTo(cpu.details.mu[0], 2 - Math.log10(cpu.details.mu[0]))],
    atEdge: cpu.details.atEdge,
  });
  expect(rmsDifference(gpu.image, cpu.image)).toBeLessThan(0.01);
});

test.each([
  [2, 'qdp-mu'],
  [20, 'wp-mu'],
])('at a peak of %i the default rule is %s, which does well on a dark scene', async (peak, rule) => {
  const counts = counted(satellite(peak));
  const { image, details } = await run('gpu', counts, { keepMean: false });
  expect(details).toMatchObject({ rule, atEdge: [false] });
  expect(rmsDifference(image, satellite(peak))).toBeLessThan(0.55 * rmsDifference(counts, satellite(peak)));
  const stronger = await run('gpu', counts, { keepMean: false }, { strength: 2 });
  expect(stronger.details.mu[0]).toBeCloseTo(details.mu[0] / 2, 1);
});

test('at a peak of 4 it keeps the mean of the shadows, beats any Gaussian blur, and is alike on both backends', async () => {
  const clean = mapSamples(portrait(128, 1), (value) => 0.15 + (3.85 * value) / 255);
  const counts = counted(clean);
  const blurred = ({ data }, deviation) => blur({ size: [128, 128, 1], bands: [data] }, gaussianWindow(9, deviation));
  const { image } = await run('gpu', counts, {});
  for (const deviation of [0.7, 1, 1.3, 1.6, 2, 3])
    expect(rmsDifference(image, clean)).toBeLessThan(rmsDifference(blurred(counts, deviation), clean));
  const nearby = blurred(clean, 3);
  const inShadow = ({ data }) => data.reduce((total, value, at) => total + (nearby[at] < 1 ? value : 0), 0);
  expect(Math.abs(inShadow(image) / inShadow(clean) - 1)).toBeLessThan(0.1);
  expect(maxDifference((await run('cpu', counts, {})).image, image)).toBeLessThan(0.01);
});

test.each(['cpu', 'gpu'])('on %s neither it nor non-local means goes below zero on a black sky', async (route) => {
  for (const method of [poissonTv(), poissonTv({ background: 0.2, mu: 2 }), poissonNlm({ searchRadius: 3 })])
    expect(
      Math.min(...(await engineFor(route).run(counted(satellite(20)), { method })).image.data),
    ).toBeGreaterThanOrEqual(0);
});

test('a rule that is never met is flagged', async () => {
  const smooth = paint({ width: 16, height: 16 }, (x) => 50 + (x % 2));
  expect((await run('cpu', smooth, { rule: 'adp', iterations: 40 })).details.atEdge).toEqual([true]);
  expect(chooseStep([-3, -1, 3, -1], { measure: 'square' })).toEqual({ step: 1.25, atEdge: false });
  expect(chooseStep([5, 2, 2, 5], { measure: 'whiteness' })).toEqual({ step: 1.5, atEdge: false });
});

test.each([
  [0.5, 0.5035, 0.5089],
  [1, 0.5734, 0.3251],
])("the divergence's means at λ = %f are the known ones, and near the fits", (lambda, all, positive) => {
  const meanBy = (rule, expectation) =>
    criterionOf(rule, expectation).means[(Math.log2(lambda) - LEAST_OCTAVE) * KNOTS_PER_OCTAVE];
  expect([meanBy('nedp', 'exact'), meanBy('nedp-mu', 'exact')]).toEqual([
    expect.closeTo(all, 3),
    expect.closeTo(positive, 3),
  ]);
  expect([meanBy('nedp', 'fitted'), meanBy('nedp-mu', 'fitted')]).toEqual([
    expect.closeTo(all, 1.5),
    expect.closeTo(positive, 1.5),
  ]);
});

test('at the true intensity, the unbiased rules have no bias and the biased ones do', () => {
  const { data } = counted(paint({ width: 50_000, height: 1 }, () => 0.25));
  const bias = (rule) => {
    const criterion = criterionOf(rule, 'exact');
    return Math.abs(data.reduce((total, count) => total + residualOf(criterion, 0.25, count), 0) / data.length);
  };
  for (const family of ['qdp', 'nedp', 'wp']) {
    expect(Math.max(bias(family), bias(`${family}-mu`))).toBeLessThan(0.03);
    expect(bias(`${family}-mb`)).toBeGreaterThan(0.08);
  }
});

test.each([{ mu: 1, rule: 'adp' }, { blur: new Float32Array(3) }, { regularizer: 'l2' }])('refuses %o', (options) =>
  expectRefusal(() => poissonTv(options), 'invalid-option', /^poissonTv: /),
);

import { expect, test } from 'vitest';
import { psnr, ssim } from '../../src/index.js';
import { expectRefusal } from '../support/engines.js';
import { mapSamples, paint } from '../support/rasters.js';

const shape = { width: 40, height: 30, channels: 3, Type: Uint8Array };
const pattern = (x, y, c) => ((x * 7 + y * 3 + c * 50) % 200) + 20;
const reference = paint(shape, pattern);

test('psnr follows its definition', () => {
  const brighter = mapSamples(reference, (value) => value + 5);
  expect(psnr(reference, brighter)).toBeCloseTo(20 * Math.log10(255 / 5), 9);
  expect(psnr(reference, brighter, { peak: 50 })).toBeCloseTo(20, 9);
  expect(psnr(reference, reference)).toBe(Infinity);
  expect(psnr(Float64Array.of(0, 2, NaN), Float64Array.of(0.2, 2.2, 7))).toBeCloseTo(20, 9);
});

test("ssim matches scikit-image's with Gaussian weights and population covariance", () => {
  const distorted = paint(shape, (x, y, c) => pattern(x, y, c) + ((x * x + y * 5 + c) % 31) - 15);
  expect(ssim(reference, distorted)).toBeCloseTo(0.8535382037295403, 9);
  expect(ssim(reference, reference)).toBeCloseTo(1, 12);
  expect(ssim(Uint8Array.of(9), Uint8Array.of(9))).toBeCloseTo(1, 12);
});

test('alpha does not count', () => {
  const withAlpha = paint({ ...shape, channels: 4, alpha: true }, pattern);
  expect(psnr(reference, withAlpha)).toBe(Infinity);
  expect(ssim(withAlpha, reference)).toBeCloseTo(1, 12);
});

test.each([psnr, ssim])('%o refuses different shapes', (metric) =>
  expectRefusal(() => metric(reference, { ...reference, width: 30, height: 40 }), 'invalid-input', /shapes differ/),
);

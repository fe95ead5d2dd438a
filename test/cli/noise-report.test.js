import { expect, test } from 'vitest';
import { describeNoise } from '../../src/cli/noise-report.js';

test('every part of a noise model is put into words', () => {
  const text = describeNoise({
    sigma: [4, 5, 6],
    scales: [1, 2, 3].map((level) => [level, 2, 3, 4]),
    map: { width: 3, height: 2, gains: [1, 1, 1, 1.5, 1, 0.5] },
    stripes: { rows: [2, 0, 0], columns: [0.25, 0, 0] },
  });
  expect(text).toContain('red against blue: 2, 2, 3, 4');
  expect(text).toContain('from 0.5 to 1.5 times σ, and is strongest at the bottom left');
  expect(text).toContain('brightness: 2 between rows, 0.25 between columns');
  const photons = [{ gain: 2, offset: 0, readSigma: 1, proportional: 0.25 }];
  expect(
    describeNoise({
      sigma: [3],
      octaves: [[[0.5, 2], [1], [1]]],
      photons,
      fireflies: true,
      bayer: 'RGGB',
      pointWidth: 1.5,
    }),
  ).toMatch(/0.5, 2 along x\n.*25% of the signal.*fireflies.*RGGB.*1.5 pixels/s);
  expect(describeNoise({ sigma: [3] })).toBe('σ 3');
});

import { describe, expect, test } from 'vitest';
import { scannerStack, shapes, stack } from '../../bench/support/scenes.js';
import { invertPositive } from '../../src/math/cholesky.js';
import { leastSquares } from '../../src/math/least-squares.js';
import { dot, orthonormalise } from '../../src/math/qr.js';
import { normalStream } from '../../src/math/random.js';
import { digamma, logGamma } from '../../src/math/special.js';
import { modelOf } from '../../src/stats/glm/variational/model.js';
import { spatialGlm } from '../../src/stats/index.js';
import { engineFor, expectRefusal } from '../support/engines.js';
import { maxDifference } from '../support/rasters.js';

const { scans, design } = stack([32, 32, 1], 40, 7, shapes);
const errorOf = ({ effects: [{ data }] }, counts = () => true) =>
  data.reduce((total, value, at) => (counts(at) ? total + (value - shapes(at % 32, at >> 5)) ** 2 : total), 0);

test('the gamma functions have their known values', () => {
  expect([logGamma(0.5), logGamma(21), digamma(1), digamma(0.1)]).toEqual(
    [Math.log(Math.PI) / 2, Math.log(2432902008176640000), -0.5772156649015329, -10.42375494041108].map((value) =>
      expect.closeTo(value, 9),
    ),
  );
});

test("the shared axes give each pixel the paper's covariance", () => {
  const columns = [1, 2, 3].map((seed) => new Float64Array(9).map(normalStream(seed)).map((value) => value + 1));
  const { mixtures } = orthonormalise(columns);
  const root = [0, 1, 2].map((k) => Float64Array.from(mixtures, (mixture) => mixture[k]));
  const [alpha, lambda] = [Float64Array.of(0.5, 7, 0), 1.3];
  const { axes, stiffness } = modelOf({ root, regressors: 3 }, alpha);
  const entries = (at) => new Float64Array(9).map((_, i) => at(Math.floor(i / 3), i % 3));
  const direct = invertPositive(
    entries((a, b) => lambda * dot(columns[a], columns[b]) + (a === b) * alpha[a]),
    3,
  );
  const ours = entries((a, b) =>
    stiffness.reduce((total, e, j) => total + (axes[3 * a + j] * axes[3 * b + j]) / (lambda + e), 0),
  );
  expect(maxDifference(ours, direct)).toBeLessThan(1e-12);
});

const MODELS = ['correlated', 'white'];

describe.each(['cpu', 'gpu'].flatMap((route) => MODELS.map((noise) => [route, noise])))(
  'on %s, for %s noise',
  (route, noise) => {
    const fit = (data, rows, options) => spatialGlm(data, rows, { denoiser: engineFor(route), noise, ...options });

    test('shapes lose two thirds of their error, and are found', async () => {
      const result = await fit(scans, design);
      expect(result).toMatchObject({ backend: route, warnings: [] });
      expect(errorOf(result)).toBeLessThan(errorOf(await fit(scans, design, { alpha: 0 })) / 3);
      const { data } = result.contrasts[0].probability;
      expect([data[21 * 32 + 21] > 0.999, data[28 * 32 + 5] > 0.999]).toEqual([true, false]);
      expect((await fit(scans, design, { threshold: 2 })).contrasts[0].probability.data[21 * 32 + 21]).toBeLessThan(
        0.01,
      );
    });

    test('α = 0 is least squares, with its standard error', async () => {
      const rows = design.map(([on, one], t) => [on, one, t / 10]);
      const { effects, contrasts } = await fit(scans, rows, { alpha: 0, contrasts: [[1, 0, -2]] });
      for (const at of [0, 333, 1023]) {
        const expected = leastSquares(
          rows,
          scans.map(({ data }) => data[at]),
        );
        expect(effects.map(({ data }) => data[at])).toEqual(expected.map((value) => expect.closeTo(value, 4)));
        expect(contrasts[0].effect.data[at]).toBeCloseTo(expected[0] - 2 * expected[2], 4);
      }
      const { deviation } = (await fit(scans, design, { alpha: 0 })).contrasts[0];
      expect(deviation.data.reduce((total, value) => total + value ** 2, 0) / 1024).toBeCloseTo(0.1, 2);
    });

    test('a patch of loud noise is mapped, and is not taken for an effect', async () => {
      const quiet = stack(
        [32, 32, 1],
        40,
        9,
        () => 0,
        (x, y) => (x > 10 && x < 20 && y > 10 && y < 20 ? 10 : 1),
      );
      const { noise, contrasts } = await fit(quiet.scans, quiet.design);
      expect(Math.max(...contrasts[0].probability.data)).toBeLessThan(1 - 1 / 1024);
      expect([noise.data[15 * 33] / 10, noise.data[33]]).toEqual([expect.closeTo(1, 0.2), expect.closeTo(1, 0.2)]);
    });

    test('what is masked or has a gap is NaN and affects nothing, and a blank pixel keeps its value', async () => {
      const mask = { ...scans[0], data: Uint8Array.from(scans[0].data, (_, at) => at % 32 < 16) };
      const spoilt = (value) =>
        scans.map((scan, t) => ({
          ...scan,
          data: scan.data.map((each, at) =>
            at === 1 && t === 3 ? NaN : at === 2 ? 5 : mask.data[at] ? each : value * t,
          ),
        }));
      const [result, other] = [await fit(spoilt(1e6), design, { mask }), await fit(spoilt(0), design, { mask })];
      expect(result.effects).toEqual(other.effects);
      expect([1, 2, 20].map((at) => result.effects[1].data[at])).toEqual([NaN, 5, NaN]);
      const inside = (at) => mask.data[at] && at > 2;
      expect(errorOf(result, inside)).toBeLessThan(errorOf(await fit(scans, design, { alpha: 0 }), inside) / 3);
    });
  },
);

describe.each([[[64, 64, 1]], [[20, 20, 12]]])("in a scanner's noise, at %j", (size) => {
  const options = { contrasts: [[1, 0]] };
  const passed = ({ contrasts: [{ probability }] }) =>
    [...probability.data.keys()].filter((at) => probability.data[at] > 1 - 1 / probability.data.length);

  test("nothing is found in null data, where the paper's model finds much and warns", async () => {
    const data = scannerStack(size, 40, 1, () => 0);
    const result = await spatialGlm(data.scans, data.design, options);
    expect(passed(result).length).toBeLessThanOrEqual(2);
    expect(result).toMatchObject({
      correlation: { time: expect.closeTo(0.3, 1), space: expect.closeTo(0.707, 1) },
      warnings: [],
    });
    expect(result.noise.data.reduce((total, value) => total + value ** 2, 0) / data.truth.length).toBeCloseTo(1, 1);
    const papers = await spatialGlm(data.scans, data.design, { ...options, noise: 'white' });
    expect(passed(papers).length).toBeGreaterThan(30);
    expect(papers.warnings).toEqual([expect.stringMatching(/correlated.*activation/)]);
  });

  test('more of a ball is found than by prewhitened least squares, and its intervals cover', async () => {
    const [x0, y0, z0] = size.map((length) => length >> 1);
    const data = scannerStack(size, 40, 2, (x, y, z) => 1.2 * (Math.hypot(x - x0, y - y0, z - z0) < size[0] / 4));
    const result = await spatialGlm(data.scans, data.design, options);
    const found = (each) => passed(each).filter((at) => data.truth[at]).length;
    expect(found(result)).toBeGreaterThan(1.2 * found(await spatialGlm(data.scans, data.design, { alpha: 0 })));
    const [{ effect, deviation }] = result.contrasts;
    const covered = data.truth.filter(
      (value, at) => value && Math.abs(effect.data[at] - value) < 1.96 * deviation.data[at],
    );
    expect(covered.length / data.truth.filter(Boolean).length).toBeGreaterThan(0.9);
  });
});

test('the deviations follow an autocorrelation that varies over the image', async () => {
  const data = scannerStack([48, 48, 1], 120, 3, () => 0, { fwhm: 0, rho: (x) => (x < 24 ? 0 : 0.5) });
  const [{ effect, deviation }] = (await spatialGlm(data.scans, data.design, { alpha: 0 })).contrasts;
  for (const side of [0, 1]) {
    const squares = effect.data.map((value, at) =>
      Math.floor((at % 48) / 24) === side ? (value / deviation.data[at]) ** 2 : 0,
    );
    // One coefficient for the whole image would give about 1.8 where the noise is slow.
    expect(squares.reduce((a, b) => a + b) / 1152).toSatisfy((variance) => variance > 0.5 && variance < 1.15);
  }
});

test('a drift that the design lacks is warned of', async () => {
  const slopes = new Float32Array(1024).map(normalStream(1));
  const data = stack([32, 32, 1], 120, 1, () => 0);
  const drifting = data.scans.map((scan, t) => ({
    ...scan,
    data: scan.data.map((value, at) => value + (slopes[at] * t) / 40),
  }));
  expect((await spatialGlm(drifting, data.design)).warnings).toEqual([expect.stringMatching(/drift/)]);
  expect(
    (
      await spatialGlm(
        drifting,
        data.design.map((row, t) => [...row, t]),
      )
    ).warnings,
  ).toEqual([]);
});

test.each([
  [[1, 1, 1], 2],
  [[37, 1, 1], 2],
  [[17, 21, 3], 2],
  [[13, 10, 9], 2],
  [[20, 20, 1], 16],
])('the GPU matches the CPU at %j with %i regressors', async (size, count) => {
  const data = stack(size, 30, 1, shapes);
  const normal = normalStream(5);
  const rows = data.design.map((row) => [...row, ...Array.from({ length: count - 2 }, normal)]);
  for (const noise of MODELS) {
    const ours = await spatialGlm(data.scans, rows, { noise, denoiser: engineFor('gpu') });
    const reference = await spatialGlm(data.scans, rows, { noise });
    expect([ours.backend, reference.backend]).toEqual(['gpu', 'cpu']);
    for (const name of ['effect', 'deviation', 'probability'])
      expect(maxDifference(ours.contrasts[0][name].data, reference.contrasts[0][name].data)).toBeLessThan(2e-3);
  }
});

test('priors is refused for a model that has none', () =>
  expectRefusal(
    () => spatialGlm(scans, design, { noise: 'correlated', priors: 'printed' }),
    'invalid-option',
    /white/,
  ));

test('it stops when told to', async () => {
  const controller = new AbortController();
  const options = { iterations: 200, signal: controller.signal, onProgress: () => controller.abort('enough') };
  await expect(spatialGlm(scans, design, options)).rejects.toBe('enough');
});

test.each([
  [scans, design.map(([on]) => [on, 1, 1 - on]), {}, /column 3 .* combination/],
  [scans, design.slice(1), {}, /39 row\(s\), and the data 40/],
  [scans.slice(0, 2), design.slice(9, 11), {}, /2 regressors need more/],
  [scans, design.map((row, t) => (t === 4 ? [1] : row)), {}, /row 5/],
  [[...scans.slice(1), { ...scans[0], width: 64, height: 16 }], design, {}, /scan 40 is 64×16×1/],
  [scans, design, { contrasts: [[1]] }, /a contrast has 1/],
  [scans, design, { mask: { ...scans[0], data: new Uint8Array(1024) } }, /every pixel/],
  [scans[0], design, {}, /array of rasters/],
])('refusal %#', (data, rows, options, message) =>
  expectRefusal(() => spatialGlm(data, rows, options), 'invalid-input', message),
);

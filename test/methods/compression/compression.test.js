import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { constant } from '../../../src/graph/sources.js';
import { addNoise, fuse, psnr } from '../../../src/index.js';
import { decodeSymbols, encodeSymbols, toDistribution } from '../../../src/methods/compression/entropy.js';
import { compression, decompress } from '../../../src/learned.js';
import { nearest } from '../../../src/network/layers/codebook.js';
import { cumulative } from '../../../src/math/normal.js';
import { normalStream } from '../../../src/math/random.js';
import { mean, sum } from '../../../src/math/statistics.js';
import { finish } from '../../../src/work.js';
import { engineFor, expectRefusal } from '../../support/engines.js';
import { evaluate } from '../../support/graphs.js';
import { miniature } from '../../support/models.js';
import { portrait } from '../../support/photograph.js';
import { maxDifference, noisyScene, rmsDifference } from '../../support/rasters.js';

const clean = portrait(125);
const noisy = addNoise(clean, { sigma: 25 });
const run = (options, source = noisy, engine = engineFor('gpu')) =>
  engine.run(source, { method: compression(options), sigma: 25 });
const onGpu = { denoiser: engineFor('gpu') };

describe.each(['adversarial', 'diffusion', 'codebook'])('the %s decoder', (decoder) => {
  test('removes noise, and its bitstream gives the same picture at the modelled rate', async () => {
    const { image, details } = await run({ decoder });
    expect(psnr(clean, image)).toBeGreaterThan(psnr(clean, noisy) + (decoder === 'codebook' ? 3 : 5));
    expect(maxDifference(await decompress(details.bitstream, { decoder, ...onGpu }), image)).toBeLessThan(0.01);
    expect(Math.abs((8 * details.bitstream.length) / details.modelledBits - 1)).toBeLessThan(0.05);
  });

  test('decodes a bitstream of format 1 alike on both backends', async () => {
    const bitstream = readFileSync(`test/fixtures/models/${decoder === 'codebook' ? decoder : 'compression'}.wdnz`);
    const [cpu, gpu] = await Promise.all(
      [{ backend: 'cpu' }, onGpu].map((where) => decompress(bitstream, { decoder, ...where })),
    );
    expect(psnr(portrait(27), cpu, { peak: 255 })).toBeGreaterThan(24);
    expect(maxDifference(gpu, cpu)).toBeLessThan(0.05);
  });
});

test.each([1, 2, 5])('round-trips %i channels, and writes the same bits in tiles', async (channels) => {
  const [source, weights] = [noisyScene({ width: 421, height: 11, channels }), miniature('compression')];
  const [whole, tiled] = [
    await run({ weights }, source),
    await run({ weights }, source, engineFor('gpu', { tileSide: 260 })),
  ];
  expect(tiled.details.bitstream).toEqual(whole.details.bitstream);
  expect(maxDifference(tiled.image, whole.image)).toBeLessThan(1e-3);
  expect(maxDifference(await decompress(whole.details.bitstream, { weights, ...onGpu }), whole.image)).toBeLessThan(
    0.01,
  );
});

test('perception trades error for invented texture, which the seed picks', async () => {
  const images = [];
  for (const options of [{ perception: 0 }, { perception: 0.5 }, { perception: 1 }, { perception: 1, seed: 1 }])
    images.push((await run({ decoder: 'diffusion', ...options })).image);
  const errors = images.map((image) => rmsDifference(image, clean));
  expect(errors[0]).toBeLessThan(errors[2]);
  expect(rmsDifference(images[1], images[0]) / rmsDifference(images[2], images[0])).toBeCloseTo(0.5, 3);
  expect(rmsDifference(images[3], images[2])).toBeGreaterThan(1);
});

test('warns of noise outside its trained range, by itself and inside another method', async () => {
  const method = compression({ decoder: 'codebook' });
  const warningsAt = async (sigma, each = method) =>
    (await engineFor('gpu').run(addNoise(clean, { sigma }), { method: each, sigma })).warnings;
  expect(await warningsAt(5)).toEqual([expect.stringMatching(/weaker.*worse than the input/)]);
  expect([await warningsAt(10), await warningsAt(50)]).toEqual([undefined, undefined]);
  expect(await warningsAt(100)).toEqual([expect.stringMatching(/stronger/)]);
  expect(await warningsAt(5, fuse(method, method, { share: 0.5 }))).toHaveLength(1);
});

test('refuses what it cannot decode', async () => {
  const good = readFileSync('test/fixtures/models/compression.wdnz');
  const changed = (at, value) => good.map((byte, index) => (index === at ? value : byte));
  await expectRefusal(() => decompress(good.subarray(0, -1)), 'invalid-input', /damaged/);
  await expectRefusal(() => decompress(changed(80, ~good[80])), 'invalid-input', /damaged/);
  await expectRefusal(() => decompress(changed(4, 2)), 'unsupported', /Update/);
  await expectRefusal(() => decompress(Buffer.from('<html>')), 'invalid-input', /not a bitstream/);
  await expectRefusal(() => decompress('a.wdnz'), 'invalid-input', /Uint8Array/);
  await expectRefusal(() => decompress(good, { weights: miniature('compression') }), 'invalid-input', /other weights/);
  await expectRefusal(() => decompress(good, { decoder: 'codebook' }), 'invalid-option', /no 'codebook'/);
});

test('the entropy coder round-trips any symbols, even ones of frequency 0', () => {
  const distributions = [toDistribution(Float32Array.of(0, 1e4, 1, 0)), toDistribution(Float32Array.of(1, 1, 1, 1))];
  fc.assert(
    fc.property(fc.array(fc.nat(3), { minLength: 1, maxLength: 300, size: 'max' }), (plane) => {
      const symbols = Int16Array.from([...plane, ...plane, ...plane]);
      const bytes = encodeSymbols(symbols, plane.length, distributions);
      expect(finish(decodeSymbols(bytes, 3, plane.length, distributions))).toEqual(symbols);
      expect(finish(decodeSymbols(bytes.subarray(0, -1), 3, plane.length, distributions))).toBeUndefined();
    }),
    { seed: 9 },
  );
});

// Theorem 2 of Nguyen, Nguyen and Bose. With the signal at a codeword, the chance of decoding another lies between its
// largest term and their sum, which are close where errors are rare.
test.each([0.6, 0.75])(
  'the codebook denoiser picks the nearest word, and errs as often as predicted, at σ = %f',
  async (sigma) => {
    const [count, length, trials] = [64, 16, 8000];
    const normal = normalStream(3);
    const words = Array.from({ length: count }, () => Float32Array.from({ length }, normal));
    const distance = (a, b) => Math.sqrt(a.reduce((total, value, i) => total + (value - b[i]) ** 2, 0));
    const signals = Array.from({ length: trials }, (_, trial) =>
      words[trial % count].map((value) => value + sigma * normal()),
    );
    const seen = new Float32Array(length * trials).map((_, at) => signals[at % trials][Math.floor(at / trials)]);
    const tensor = { shape: [count, length], data: Float32Array.from(words.flatMap((word) => [...word])) };
    const chosen = await evaluate(
      'gpu',
      nearest(
        tensor,
        constant({ width: trials, height: 1, channels: length, stride: 1 }, () => seen),
      ),
    );

    const excess = signals.map(
      (signal, trial) =>
        distance(signal, words[chosen[trial]]) - Math.min(...words.map((word) => distance(signal, word))),
    );
    expect(Math.max(...excess)).toBeLessThan(1e-4);

    const terms = words.map((own) =>
      words.map((other) => (other === own ? 0 : cumulative(-distance(own, other) / 2 / sigma))),
    );
    const [least, most] = [(row) => Math.max(...row), sum].map((bound) => mean(terms.map(bound)));
    const wrong = chosen.filter((word, trial) => word !== trial % count).length / trials;
    expect(most).toBeLessThan(0.1);
    expect(wrong).toBeGreaterThan(least);
    expect(wrong).toBeLessThan(most + 3 * Math.sqrt(most / trials));
  },
);

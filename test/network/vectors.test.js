// The shipped networks against what PyTorch made of them. `python3 -m training.vectors` stores that.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { lengthOf } from '../../src/graph/node.js';
import { constant } from '../../src/graph/sources.js';
import { auto } from '../../src/index.js';
import { readModel } from '../../src/network/model.js';
import { applyNetwork } from '../../src/network/network.js';
import { rootMeanSquare } from '../../src/math/statistics.js';
import { totalSigma } from '../../src/noise/model.js';
import { readRaster } from '../../src/node/index.js';
import { engineFor } from '../support/engines.js';
import { evaluate } from '../support/graphs.js';
import { maxDifference, paint } from '../support/rasters.js';

const CASES = JSON.parse(readFileSync('test/fixtures/pytorch.json'));
const METHODS = {
  cnn: 'cnn',
  default: 'cnn',
  estimator: 'estimator',
  'video-estimator': 'estimator',
  video: 'temporal',
  'blind-fusion': 'blindFusion',
  'blind-spot': 'blindSpot',
};

test('every shipped model is at most 1 MB, and has vectors', () => {
  const files = readdirSync('weights').filter((name) => name.endsWith('.safetensors'));
  expect(new Set(CASES.map(({ file }) => file))).toEqual(new Set(files));
  for (const file of files) expect(statSync(`weights/${file}`).size).toBeLessThanOrEqual(1e6);
});

describe.each(CASES)('$file, $role', ({ file, role, size, strides, gain, channels, values }) => {
  test.each(['cpu', 'gpu', 'hardware kernels', 'software kernels without subgroups'])(
    'matches on %s',
    async (route) => {
      const method = METHODS[file.replace(/(-poisson|-impulse)?(-grey|-colour)?\.safetensors/, '')] ?? 'compression';
      const model = readModel(readFileSync(`weights/${file}`), method);
      const inputs = strides.map((stride, at) => {
        const shape = {
          width: size[0] / stride,
          height: size[1] / stride,
          channels: model.networks[role].inputs[at],
          stride,
        };
        return constant(shape, () =>
          new Float32Array(lengthOf(shape)).map((_, i) => gain * 0.2 * Math.abs(Math.sin(i * i))),
        );
      });
      for (const [at, output] of applyNetwork(model, role, inputs, channels).entries()) {
        const ours = (await evaluate(route, output)).filter((_, i) => i % 7 === 0);
        // A GPU keeps a bounded network's values in 16 bits.
        const range = Math.max(...values[at]) - Math.min(...values[at]);
        expect(maxDifference(ours, values[at])).toBeLessThan(
          (model.networks[role].half && route !== 'cpu' ? 5e-3 : 1e-3) * range,
        );
      }
    },
  );
});

test.each(['cpu', 'gpu'])('the default call measures and denoises as its training did, on %s', async (route) => {
  const expected = JSON.parse(readFileSync('test/fixtures/default-call.json'));
  const { data, width } = await readRaster('examples/astronaut.png');
  const noisy = paint({ width: 128, height: 128, channels: 3 }, (x, y, c) => {
    const at = (c * 128 + y) * 129 + x;
    const pixel = data.subarray(((128 + y) * width + 64 + x) * 3);
    const gain = (3 + x / 6) * (0.3 + (pixel[0] + pixel[1] + pixel[2]) / 600);
    const value = pixel[c] + gain * (Math.sin(at ** 2) + Math.sin((at + 1) ** 2));
    return Math.min(Math.max(Math.round(value), 0), 255);
  });
  const { noise } = await engineFor(route).run(noisy, { method: auto() });
  // The library shares a constant factor out differently between the spectrum, the curve and the map.
  const product = (scales, curve, map) => scales.flatMap((level) => map.map((gain) => level * gain * curve[3]));
  const curve = noise.curve?.map(([, gain]) => gain) ?? Array(8).fill(1);
  expect(
    maxDifference(
      product(noise.scales.flat(), curve, noise.map.gains),
      product(expected.scales, expected.curve, expected.map),
    ),
  ).toBeLessThan(0.1);
  const trained = {
    ...noise,
    scales: [0, 4, 8].map((at) => expected.scales.slice(at, at + 4)),
    curve: noise.curve.map(([brightness], at) => [brightness, expected.curve[at]]),
    map: { ...noise.map, gains: expected.map },
  };
  const { image } = await engineFor(route).run(noisy, {
    method: auto(),
    noise: { ...trained, sigma: Array(3).fill(rootMeanSquare(trained.scales.map(totalSigma))) },
  });
  expect(
    maxDifference(
      image.data.filter((_, at) => at % 97 === 0),
      expected.samples,
    ),
  ).toBeLessThan(0.5);
});

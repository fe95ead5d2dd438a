// The shipped networks against what PyTorch made of them. `python3 -m training.vectors` stores that.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { lengthOf } from '../../src/graph/node.js';
import { constant } from '../../src/graph/sources.js';
import { readModel } from '../../src/network/model.js';
import { applyNetwork } from '../../src/network/network.js';
import { evaluate } from '../support/graphs.js';
import { maxDifference } from '../support/rasters.js';

const CASES = JSON.parse(readFileSync('test/fixtures/pytorch.json'));
const METHODS = { cnn: 'cnn', 'blind-fusion': 'blindFusion', 'blind-spot': 'blindSpot' };

test('every shipped model is at most 1 MB, and has vectors', () => {
  const files = readdirSync('weights').filter((name) => name.endsWith('.safetensors'));
  expect(new Set(CASES.map(({ file }) => file))).toEqual(new Set(files));
  for (const file of files) expect(statSync(`weights/${file}`).size).toBeLessThanOrEqual(1e6);
});

describe.each(CASES)('$file, $role', ({ file, role, size, strides, gain, channels, values }) => {
  test.each(['cpu', 'gpu', 'hardware kernels', 'software kernels without subgroups'])(
    'matches on %s',
    async (route) => {
      const method = METHODS[file.replace(/(-grey|-colour)?\.safetensors/, '')] ?? 'compression';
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
        const range = Math.max(...values[at]) - Math.min(...values[at]);
        expect(maxDifference(ours, values[at])).toBeLessThan(1e-3 * range);
      }
    },
  );
});

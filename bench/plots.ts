// npm run plots: redraws the figures of docs/wavelets.md. The library computes them, and bench/plots.py draws them.
import { execFileSync } from 'node:child_process';
import { addNoise, denoise, wavelet } from '../src/index.js';
import { shrinkageRule } from '../src/methods/wavelet/fit.js';
import { RULES } from '../src/methods/wavelet/options.js';
import { PRIORS, thresholdOf } from '../src/methods/wavelet/priors.js';
import { PYTHON } from './support/peers.js';
import { SIGNALS, testSignal } from './support/signals.js';

const signals: Record<string, number[][]> = {};
for (const name of Object.keys(SIGNALS) as (keyof typeof SIGNALS)[]) {
  const clean = testSignal(name, 2048);
  const noisy = addNoise(clean, { sigma: 7 / 3 });
  signals[name] = [[...noisy], [...clean], [...(await denoise(noisy, { method: wavelet() })).image]];
}

const mixture = { prior: PRIORS.laplace, weight: 0.1, scale: 0.5 };
const z = Array.from({ length: 701 }, (_, i) => i / 100);
const rules = Object.fromEntries(
  RULES.map((rule) => [rule, z.map(shrinkageRule(rule, thresholdOf(mixture), mixture))]),
);
execFileSync(PYTHON, ['bench/plots.py'], { input: JSON.stringify({ signals, z, rules }) });

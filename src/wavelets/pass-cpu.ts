import type { Work } from '../work.js';
import { extend, modulo } from './boundary.js';
import type { Pass } from './pass.js';

export type Floats = Float32Array | Float64Array;
export type FloatsType = Float32ArrayConstructor | Float64ArrayConstructor;

const SAMPLES_PER_STEP = 1 << 16;

/** Calls `run` on each line's positions in short stretches. */
function* inStretches(
  lines: number,
  length: number,
  inner: number,
  run: (line: number, from: number, to: number) => void,
): Work {
  const stretch = Math.ceil(SAMPLES_PER_STEP / inner);
  for (let line = 0, unpaused = 0; line < lines; line++) {
    for (let from = 0; from < length; from += stretch) {
      const to = Math.min(from + stretch, length);
      run(line, from, to);
      if ((unpaused += (to - from) * inner) < SAMPLES_PER_STEP) continue;
      unpaused = 0;
      yield (line + to / length) / lines;
    }
  }
}

/** Low and high taps in turn, so that the inner loops read one array. */
function interleave(low: readonly number[], high: readonly number[], scale: number): Float64Array {
  return Float64Array.from(low.flatMap((tap, j) => [scale * tap, scale * high[j]]));
}

export function analyseCpu(pass: Pass, data: Floats, low: Floats, high: Floats): Work {
  const { length, halves, inner, step, spacing, phase, boundary } = pass;
  const taps = interleave(pass.bank.decLo, pass.bank.decHi, 1);
  const support = spacing * (taps.length / 2 - 1);
  const stride = (spacing * inner) | 0;
  return inStretches(pass.outer, halves, inner, (line, from, to) => {
    const start = line * length * inner;
    for (let k = from, out = ((line * halves + from) * inner) | 0; k < to; k++) {
      const newest = step * k + phase;
      const inside = newest >= support && newest < length;
      for (let i = 0; i < inner; i++, out++) {
        let a = 0;
        let d = 0;
        if (inside) {
          for (let j = 0, at = (start + newest * inner + i) | 0; j < taps.length; j += 2, at -= stride) {
            a += taps[j] * data[at];
            d += taps[j + 1] * data[at];
          }
        } else {
          for (let j = 0; j < taps.length; j += 2) {
            const value = extend(data, start + i, inner, length, newest - (spacing * j) / 2, boundary);
            a += taps[j] * value;
            d += taps[j + 1] * value;
          }
        }
        low[out] = a;
        high[out] = d;
      }
    }
  });
}

export function synthesiseCpu(pass: Pass, data: Floats, low: Floats, high: Floats): Work {
  const { length, halves, inner, step, spacing, phase } = pass;
  const taps = interleave(pass.bank.recLo, pass.bank.recHi, step / 2);
  const lead = spacing * (taps.length / 2 - 1) - phase;
  return inStretches(pass.outer, length, inner, (line, from, to) => {
    const start = (line * halves * inner) | 0;
    for (let position = from, out = ((line * length + from) * inner) | 0; position < to; position++) {
      // After decimation, only every other tap meets a coefficient.
      const parity = (position + lead) & (step - 1);
      const newest = (position + lead) >> (step - 1);
      for (let i = 0; i < inner; i++, out++) {
        let total = 0;
        for (let j = 2 * parity, k = newest; j < taps.length; j += 2 * step, k -= spacing) {
          const at = (start + (k >= 0 && k < halves ? k : modulo(k, halves)) * inner + i) | 0;
          total += taps[j] * low[at] + taps[j + 1] * high[at];
        }
        data[out] = total;
      }
    }
  });
}

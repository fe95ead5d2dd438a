// Entropy coding by asymmetric numeral systems (Duda), with a fixed table for each channel.
import type { Work } from '../../work.js';

const TOTAL = 2 ** 16;
const LEAST_STATE = 2 ** 23;

/** Where each symbol's share of TOTAL starts, and then TOTAL. */
export type Distribution = Int32Array;

/** Every symbol stays possible. Only exactly rounded arithmetic is used, so that all machines agree. */
export function toDistribution(frequencies: Float32Array): Distribution {
  const total = frequencies.reduce((sum, each) => sum + each, 0);
  const starts = new Int32Array(frequencies.length + 1);
  let below = 0;
  frequencies.forEach((each, symbol) => {
    starts[symbol + 1] = symbol + 1 + Math.floor(((below += each) / total) * (TOTAL - frequencies.length));
  });
  return starts;
}

/** `symbols` are planes of `area` indices each, which take the distributions in rotation. */
export function encodeSymbols(symbols: Int16Array, area: number, distributions: readonly Distribution[]): Uint8Array {
  const bytes = new Uint8Array(2 * symbols.length + 4);
  let [state, start] = [LEAST_STATE, bytes.length];
  // The decoder undoes the steps from last to first.
  for (let at = symbols.length - 1; at >= 0; at--) {
    const starts = distributions[Math.floor(at / area) % distributions.length];
    const first = starts[symbols[at]];
    const share = starts[symbols[at] + 1] - first;
    for (; state >= ((256 * LEAST_STATE) / TOTAL) * share; state >>>= 8) bytes[--start] = state;
    state = Math.floor(state / share) * TOTAL + (state % share) + first;
  }
  for (let byte = 0; byte < 4; byte++, state >>>= 8) bytes[--start] = state;
  return bytes.slice(start);
}

/** Undefined if the bytes do not hold exactly so many planes. */
export function* decodeSymbols(
  bytes: Uint8Array,
  planes: number,
  area: number,
  distributions: readonly Distribution[],
): Work<Int16Array | undefined> {
  const symbols = new Int16Array(planes * area);
  const owners = new Int16Array(TOTAL);
  let [state, next] = [0, 0];
  while (next < 4) state = 256 * state + bytes[next++];
  for (let plane = 0, at = 0; plane < planes; plane++) {
    const starts = distributions[plane % distributions.length];
    for (let symbol = 0; symbol + 1 < starts.length; symbol++) owners.fill(symbol, starts[symbol], starts[symbol + 1]);
    for (; at < (plane + 1) * area; at++) {
      const slot = state % TOTAL;
      const symbol = (symbols[at] = owners[slot]);
      state = (starts[symbol + 1] - starts[symbol]) * Math.floor(state / TOTAL) + slot - starts[symbol];
      while (state < LEAST_STATE) state = 256 * state + bytes[next++];
      if (!(next <= bytes.length)) return undefined;
    }
    yield plane / planes;
  }
  return state === LEAST_STATE && next === bytes.length ? symbols : undefined;
}

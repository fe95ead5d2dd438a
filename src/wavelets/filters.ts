import { DenoiseError } from '../errors.js';
import { isNumber, isObject, rule } from '../options.js';
import { LOW_PASS } from './low-pass.js';

/** The four filters of a wavelet, as in PyWavelets' `filter_bank`. All have the same even length. */
export interface FilterBank {
  readonly decLo: readonly number[];
  readonly decHi: readonly number[];
  readonly recLo: readonly number[];
  readonly recHi: readonly number[];
}

/** One of PyWavelets' names, such as 'db4' or 'bior4.4', or filters of your own. */
export type Wavelet = string | FilterBank;

const MOST_TAPS = 102;
const ALIASES: Record<string, string> = { haar: 'db1', 'cdf5/3': 'bior2.2', 'cdf9/7': 'bior4.4' };

function namedBank(name: string): FilterBank | undefined {
  const key = Object.hasOwn(ALIASES, name) ? ALIASES[name] : name.replace(/^rbio/, 'bior');
  if (!Object.hasOwn(LOW_PASS, key)) return undefined;
  const [analysis, synthesis = [...analysis].reverse()] = LOW_PASS[key];
  const [decLo, recLo] = name.startsWith('rbio')
    ? [[...synthesis].reverse(), [...analysis].reverse()]
    : [analysis, synthesis];
  return {
    decLo,
    recLo,
    decHi: recLo.map((tap, k) => (k % 2 ? tap : -tap)),
    recHi: decLo.map((tap, k) => (k % 2 ? -tap : tap)),
  };
}

const filtersOf = ({ decLo, decHi, recLo, recHi }: FilterBank): (readonly number[])[] => [decLo, decHi, recLo, recHi];

function isBank(value: unknown): boolean {
  if (!isObject(value)) return false;
  const filters = filtersOf(value as unknown as FilterBank);
  const length = filters[0]?.length;
  const sound = (filter: unknown): boolean =>
    Array.isArray(filter) && filter.length === length && filter.every(isNumber);
  return length % 2 === 0 && length > 0 && length <= MOST_TAPS && filters.every(sound);
}

/** @internal */
export const waveletRule = rule(
  `haar, db1-20, sym2-20, coif1-5, bior or rbio 1.1-6.8, cdf5/3, cdf9/7, or { decLo, decHi, recLo, recHi } of one even length up to ${MOST_TAPS}`,
  (value) => (typeof value === 'string' ? namedBank(value) !== undefined : isBank(value)),
);

/** Whether analysis then synthesis is the identity: a pure delay, with the aliasing of even and odd taps cancelled. */
function reconstructs({ decLo, decHi, recLo, recHi }: FilterBank): boolean {
  const { length } = decLo;
  return [0, 1].every((parity) => {
    const response = new Float64Array(2 * length - 1);
    response[length - 1] = -1;
    for (let i = parity; i < length; i += 2) {
      for (let j = 0; j < length; j++) response[i + j] += decLo[i] * recLo[j] + decHi[i] * recHi[j];
    }
    return response.every((error) => Math.abs(error) < 1e-3);
  });
}

/** @internal */
export function filterBank(wavelet: Wavelet): FilterBank {
  if (typeof wavelet === 'string') return namedBank(wavelet)!;
  if (!reconstructs(wavelet)) {
    throw new DenoiseError(
      'invalid-option',
      "These filters do not reconstruct their input. Check their order, signs and scale against PyWavelets' filter_bank.",
    );
  }
  const [decLo, decHi, recLo, recHi] = filtersOf(wavelet).map((filter) => [...filter]);
  return { decLo, decHi, recLo, recHi };
}

/**
 * How far one level of analysis and synthesis carries a sample, in units of that level's spacing.
 * @internal
 */
export function spreadOf({ decLo, decHi, recLo, recHi }: FilterBank): number {
  const last = decLo.length - 1;
  const spreads = [
    [decLo, recLo],
    [decHi, recHi],
  ].flatMap(([dec, rec]) => [
    last - dec.findIndex(Boolean) - rec.findIndex(Boolean),
    dec.findLastIndex(Boolean) + rec.findLastIndex(Boolean) - last,
  ]);
  return Math.max(...spreads, Math.ceil(last / 2));
}

/**
 * The deviation that unit white noise has in the low and high band of each level along one axis: 1 if orthogonal.
 * @internal
 */
export function noiseGains({ decLo, decHi }: FilterBank, levels: number): { a: number; d: number }[] {
  const { length } = decLo;
  // The approximation's autocorrelation at lags 0 and up. It never grows longer than the filter.
  let correlation: number[] = [1];
  const filtered = (filter: readonly number[], lag: number): number => {
    let total = 0;
    for (let i = 0; i < length; i++) {
      for (let j = 0; j < length; j++) total += filter[i] * filter[j] * (correlation[Math.abs(lag + i - j)] ?? 0);
    }
    return total;
  };
  return Array.from({ length: levels }, () => {
    const d = Math.sqrt(filtered(decHi, 0));
    correlation = decLo.map((_, lag) => filtered(decLo, 2 * lag));
    return { a: Math.sqrt(correlation[0]), d };
  });
}

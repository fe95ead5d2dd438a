// The noise in each level, where it is AR(1). Only the three finest levels are measured, since the signal fills the rest.
import { median, sum } from '../../math/statistics.js';
import type { Family } from './powers.js';

export interface BandNoise {
  /** The deviation of one sample, and its correlation with the next. */
  readonly sigma: number;
  readonly rho: number;
  readonly warnings: string[];
}

const LEVELS = 3;
/** A detail of this many deviations is signal, and so are probably those near it. */
const LOUD = 3.5;
/** Twice the log likelihood ratio that shows correlation, and that which shows it not to be AR(1). */
const [CORRELATED, MISFIT] = [9, 14];
const [MOST_RHO, RHO_STEP] = [0.95, 0.01];
/** Beyond this the fine levels say little of the coarse ones. */
const MOST_TRUSTED = 0.75;
const LEAST_DETAILS = 8;

const robustDeviation = (details: Float64Array): number => median(details.map(Math.abs)) / 0.6744897501960817;

/** The variance of a family's coefficients, under AR(1) noise of variance 1. */
export function gainOf({ table }: Family, rho: number): number {
  let [variance, memory] = [0, 0];
  for (const tap of table) {
    variance += tap * (tap + 2 * memory);
    memory = rho * (memory + tap);
  }
  return variance;
}

/** Each level's details, away from the places where any level has signal. */
function quietDetails(levels: readonly Float64Array[]): Float64Array[] {
  const cells = levels.at(-1)!.length;
  const busy = new Uint8Array(cells);
  const cellOf = (at: number, count: number): number => Math.floor((at * cells) / count);
  for (const details of levels) {
    const bar = LOUD * robustDeviation(details);
    details.forEach((detail, at) => {
      const cell = cellOf(at, details.length);
      if (Math.abs(detail) > bar) busy.fill(1, Math.max(cell - 2, 0), cell + 3);
    });
  }
  return levels.map((details) => details.filter((_, at) => !busy[cellOf(at, details.length)]));
}

/** The likeliest AR(1) noise, with −2 log likelihood for it and for white noise. Both are 0 for a perfect fit. */
function fitLevels(
  levels: readonly Float64Array[],
  families: readonly Family[],
): Record<'rho' | 'sigma' | 'deviance' | 'whiteDeviance', number> {
  const scale = robustDeviation(levels[0]);
  const powers = levels.map((details) => details.reduce((all, each) => all + (each / scale) ** 2, 0) / details.length);
  const counts = levels.map(({ length }) => length);
  const fits = Array.from({ length: Math.round(MOST_RHO / RHO_STEP) + 1 }, (_, step) => {
    const rho = step * RHO_STEP;
    const ratios = powers.map((power, j) => power / gainOf(families[j], rho));
    const variance = sum(ratios.map((ratio, j) => counts[j] * ratio)) / sum(counts);
    const deviance = sum(ratios.map((ratio, j) => counts[j] * Math.log(variance / ratio)));
    return { rho, sigma: scale * Math.sqrt(variance), deviance };
  });
  const best = fits.reduce((least, fit) => (fit.deviance < least.deviance ? fit : least));
  return { ...best, whiteDeviance: fits[0].deviance };
}

/** `given` is the caller's deviation, if any. With `white`, correlation is only warned of. */
export function measureNoise(
  levels: readonly Float64Array[],
  families: readonly Family[],
  given: number | undefined,
  white: boolean,
): BandNoise {
  const plain = { sigma: given ?? robustDeviation(levels[0]), rho: 0, warnings: [] };
  const quiet = quietDetails(levels.slice(0, LEVELS));
  if (quiet.length < LEVELS || quiet[LEVELS - 1].length < LEAST_DETAILS) return plain;
  const all = fitLevels(quiet, families);
  // The third level may be loud with a fast oscillation, which is signal.
  const fits = all.deviance < MISFIT + sum(quiet.map(({ length }) => length)) / 200;
  const { rho, sigma, deviance, whiteDeviance } = fits ? all : fitLevels(quiet.slice(0, -1), families);
  if (!(whiteDeviance - deviance > CORRELATED)) return plain;
  // What is far quieter than the noise that was given is not that noise.
  if (given && sigma < given / 2) return plain;
  const found = `The noise is correlated (${rho.toFixed(2)} between neighbours)`;
  if (white) return { ...plain, warnings: [`${found}, so the bands are too narrow. Leave out the option noise.`] };
  const doubt = fits
    ? `${found}, and so slow that it is hard to tell from signal. Thin out the samples, or use longMemoryRegression.`
    : `${found} but is not AR(1), so the bands may be too narrow. Thin out the samples, or use longMemoryRegression ` +
      "with ar and ma. If the cause is a fast oscillation in the signal, set noise to 'white'.";
  return { sigma: given ?? sigma, rho, warnings: fits && rho <= MOST_TRUSTED ? [] : [doubt] };
}

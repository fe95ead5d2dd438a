// Seasons and other steady cycles. A cycle fills a whole level of wavelets, so a sparse signal cannot hold it and the
// noise's memory would. Each is found as a line in the periodogram, and then fitted as a sine and a cosine.
import { createFft } from '../../math/fft.js';
import { dot, orthonormalise, subtract } from '../../math/qr.js';
import { findRoot } from '../../math/root.js';
import type { Work } from '../../work.js';

export interface Cycle {
  /** In samples. */
  readonly period: number;
  readonly columns: readonly Float64Array[];
}

const MOST_CYCLES = 12;
/** A slower cycle takes few wavelets, and has too few frequencies below it to be judged against. */
const LEAST_REPEATS = 6;
/** A line is compared with this many frequencies on each side. */
const NEIGHBOURS = 24;
/** The chance that noise with a smooth spectrum shows a line. */
const FALSE_ALARM = 0.005;
/** The periodogram is sampled so many times more finely than it varies. */
const OVERSAMPLING = 2;

/** The chance that one ordinate of noise is `ratio` times the `rank`-th least of `count` others. */
function chanceOf(ratio: number, rank: number, count: number): number {
  let chance = 1;
  for (let i = 0; i < rank; i++) chance *= (count - i) / (count - i + ratio);
  return chance;
}

/** The frequency, in cycles a sample, of the strongest line that is not chance. */
function strongestLine(residual: Float64Array): number | undefined {
  const n = residual.length;
  const room = 2 ** Math.ceil(Math.log2(OVERSAMPLING * n));
  const plane = new Float64Array(2 * room);
  residual.forEach((value, at) => (plane[2 * at] = value));
  createFft(room, 1)(plane);
  const powerAt = (bin: number): number => plane[2 * bin] ** 2 + plane[2 * bin + 1] ** 2;
  const spacing = room / n;
  let best: number | undefined;
  for (let bin = Math.floor(LEAST_REPEATS * spacing); bin <= room / 2; bin++) {
    const power = powerAt(bin);
    if (power < Math.max(powerAt(bin - 1), powerAt(bin + 1), best ? powerAt(best) : 0)) continue;
    // As many on each side, so that a falling spectrum does not move their median.
    const side = Math.min(NEIGHBOURS, Math.round(bin / spacing) - 1, n >> 2);
    const around = new Float64Array(2 * side).map((_, at) =>
      powerAt(Math.round(bin + spacing * (at < side ? at - side : at - side + 1))),
    );
    if (n * chanceOf(power / around.sort()[side - 1], side, 2 * side) < FALSE_ALARM) best = bin;
  }
  if (best === undefined) return undefined;
  const explained = (frequency: number): number =>
    spanOf(wavesOf(frequency, n)).reduce((total, wave) => total + dot(wave, residual) ** 2, 0);
  const [step, peak] = [1e-4 / n, explained(best / room)];
  const falling = (frequency: number): number => (explained(frequency - step) - explained(frequency + step)) / peak;
  return best === room / 2 ? 0.5 : findRoot(falling, (best - 1) / room, (best + 1) / room, 1e-10);
}

const wavesOf = (frequency: number, length: number): Float64Array[] =>
  (frequency < 0.5 ? [Math.cos, Math.sin] : [Math.cos]).map((wave) =>
    new Float64Array(length).map((_, t) => wave(2 * Math.PI * frequency * t)),
  );

function spanOf(columns: Float64Array[]): Float64Array[] {
  const factors = orthonormalise(columns);
  return typeof factors === 'number' ? spanOf(columns.filter((_, k) => k !== factors)) : factors.basis;
}

/** The cycles that the design leaves in a series, strongest first. */
export function* findCycles(series: Float64Array, design: readonly Float64Array[]): Work<Cycle[]> {
  const n = series.length;
  const known = [new Float64Array(n).fill(1), ...design];
  const cycles: Cycle[] = [];
  while (cycles.length < MOST_CYCLES && known.length + 2 < n / 4) {
    const residual = series.slice();
    for (const column of spanOf(known)) subtract(residual, dot(residual, column), column);
    const frequency = strongestLine(residual);
    if (frequency === undefined) break;
    // A wave that the design nearly holds already would only take its effect from it.
    const before = known.length;
    for (const wave of wavesOf(frequency, n))
      if (typeof orthonormalise([...spanOf(known), wave], 0.05) !== 'number') known.push(wave);
    if (known.length === before) break;
    cycles.push({ period: 1 / frequency, columns: known.slice(before) });
    yield cycles.length / MOST_CYCLES;
  }
  return cycles;
}

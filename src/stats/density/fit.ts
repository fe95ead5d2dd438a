// Chapter 4 of Aya Moreno, "Shape-preserving wavelet-based density estimation with applications to image analysis": choose the
// resolution, step back a few levels, and add their details for as long as that helps.
import { within, type Work } from '../../work.js';
import { shiftsAt, type Basis } from './basis.js';
import { expansionOf, normalise, refine, type Expansion, type Term } from './expansion.js';
import { Level } from './level.js';
import type { Sample } from './sample.js';
import { Score, type Criterion } from './score.js';

export interface Settings {
  readonly resolution?: number;
  readonly detailLevels: number;
  readonly ranking: 'jackknife' | 'magnitude' | 'level';
  readonly criterion: Criterion;
}

export interface Fit {
  readonly expansion: Expansion;
  readonly kept: number;
  readonly score: number;
}

/** The finest resolution whose coefficients fit in a few million values, and whose steps in 32 bits. */
export function finestResolution(basis: Basis, dimensions: number): number {
  let level = 0;
  while (level < 18 && shiftsAt(basis, level + 1) ** dimensions <= 2 ** 22) level++;
  return level;
}

function* addScaling(score: Score, level: Level): Work<Float64Array> {
  const coefficients = new Float64Array(level.functions);
  for (let index = 0; index < level.functions; index++) {
    coefficients[index] = score.add(level, 0, index);
    yield index / level.functions;
  }
  return coefficients;
}

/** The score rises to one peak, give or take, so the search ends two levels past the best. */
function* chooseResolution(sample: Sample, basis: Basis, criterion: Criterion): Work<number> {
  let [best, highest] = [0, -Infinity];
  for (let level = 0; level <= Math.min(best + 2, finestResolution(basis, sample.dimensions)); level++) {
    const score = new Score(sample, basis, criterion);
    yield* within(1 - 0.8 ** level, 1 - 0.8 ** (level + 1), addScaling(score, new Level(sample, basis, level)));
    if (score.value > highest) [best, highest] = [level, score.value];
  }
  return best;
}

/** The details that have data under them, strongest first. */
function* rankDetails(
  score: Score,
  levels: readonly Level[],
  kinds: number,
  ranking: Settings['ranking'],
): Work<Term[]> {
  const terms: (Term & { strength: number })[] = [];
  for (const [depth, level] of levels.entries()) {
    for (let index = 0; index < level.functions; index++) {
      for (let kind = 1; kind < kinds; kind++) {
        const [coefficient, jackknife] = score.jackknife(level, kind, index);
        const strength = Math.abs(coefficient) / { jackknife, magnitude: 1, level: Math.sqrt(depth + 1) }[ranking];
        if (coefficient !== 0) terms.push({ level: level.level, kind, index, coefficient, strength });
      }
      yield (depth + index / level.functions) / levels.length;
    }
  }
  return terms.sort((a, b) => b.strength - a.strength);
}

export function* fitDensity(sample: Sample, basis: Basis, settings: Settings): Work<Fit> {
  const { detailLevels, ranking, criterion } = settings;
  const { dimensions } = sample;
  const resolution = settings.resolution ?? (yield* within(0, 0.5, chooseResolution(sample, basis, criterion)));
  const coarsest = resolution - detailLevels;
  const levels = Array.from(
    { length: Math.max(detailLevels, 1) },
    (_, depth) => new Level(sample, basis, coarsest + depth),
  );
  const score = new Score(sample, basis, criterion);
  let expansion = expansionOf(basis, dimensions, coarsest, yield* within(0.5, 0.6, addScaling(score, levels[0])));
  const ranked = yield* within(0.6, 0.8, rankDetails(score, levels.slice(0, detailLevels), 2 ** dimensions, ranking));
  // This score has many peaks, so every prefix is tried.
  let [kept, highest] = [0, score.value];
  for (const [at, { level, kind, index }] of ranked.entries()) {
    score.add(levels[level - coarsest], kind, index);
    if (score.value > highest) [kept, highest] = [at + 1, score.value];
    yield 0.8 + (0.2 * at) / ranked.length;
  }
  for (let level = coarsest; level < resolution; level++)
    expansion = refine(
      expansion,
      ranked.slice(0, kept).filter((term) => term.level === level),
    );
  return { expansion: normalise(expansion), kept, score: highest };
}

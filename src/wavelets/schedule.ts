// A multi-level transform as a list of passes between numbered arrays, which either backend can carry out.
import { passAlong, samplesIn, type Layout, type Pass, type Transform } from './pass.js';

export interface Subband {
  /** From 1, the finest. */
  readonly level: number;
  /** 'a' (low-pass) or 'd' (high-pass) for each transformed axis, slowest axis first, as in PyWavelets. */
  readonly key: string;
  readonly layout: Layout;
  readonly slot: number;
}

export interface Filtering {
  readonly kind: 'analyse' | 'synthesise';
  readonly pass: Pass;
  readonly slots: readonly [data: number, low: number, high: number];
}

export type Operation = Filtering | { readonly kind: 'detail'; readonly subband: Subband; readonly index: number };

/** The samples at the start of one of a schedule's arrays. */
export type Slot = readonly [slot: number, length: number];

export interface Schedule {
  readonly operations: readonly Operation[];
  /** The length of each array. Analysis starts from the first. */
  readonly lengths: readonly number[];
  /** The array that synthesis ends in. */
  readonly result: number;
  /** The coarsest level comes first, and a level's keys are in alphabetical order. */
  readonly details: readonly Subband[];
  readonly approximation: Subband;
}

/**
 * What the schedule is for:
 * - `decompose` leaves every subband in an array of its own, and `reconstruct` expects them there.
 * - `inspect` visits each detail subband and lets it go; `edit` visits each and then synthesises. Working depth first,
 *   these hold one array per axis and level, where a whole stationary volume would need seven per level.
 */
export type Purpose = 'decompose' | 'reconstruct' | 'inspect' | 'edit';

/** `axesByLevel` lists, for each level from the finest, the axes to transform, slowest first. */
export function schedule(
  purpose: Purpose,
  transform: Transform,
  layout: Layout,
  axesByLevel: readonly (readonly number[])[],
): Schedule {
  const operations: Operation[] = [];
  const lengths = purpose === 'reconstruct' ? [] : [samplesIn(layout)];
  const free: number[] = [];
  const details: Subband[] = [];
  let approximation!: Subband;
  const take = (length: number): number => {
    // The free array nearest in size, so that a small band does not tie up a large one.
    free.sort((a, b) => Math.abs(lengths[b] - length) - Math.abs(lengths[a] - length));
    const slot = free.length > 0 && lengths[free.at(-1)!] < 1.5 * length ? free.pop()! : lengths.push(0) - 1;
    lengths[slot] = Math.max(lengths[slot], length);
    return slot;
  };

  const analyses = purpose !== 'reconstruct';
  const leaf = (band: Subband): Subband => {
    if (purpose === 'inspect') free.push(band.slot);
    // A reconstruction's subbands are all loaded before it starts, so each needs an array that nothing used earlier.
    return analyses ? band : { ...band, slot: lengths.push(samplesIn(band.layout)) - 1 };
  };

  /** Splits a band all the way down, and returns the array in which it ends up again if it is synthesised. */
  const descend = (band: Subband): number => {
    const { level, key, slot } = band;
    if (level > axesByLevel.length) return (approximation = leaf(band)).slot;
    const axes = axesByLevel[level - 1];
    if (key.length === axes.length) {
      if (!key.includes('d')) return descend({ ...band, level: level + 1, key: '' });
      const subband = leaf(band);
      operations.push({ kind: 'detail', subband, index: details.push(subband) - 1 });
      return subband.slot;
    }
    const [pass, halved] = passAlong(transform, band.layout, axes[key.length], level);
    const halves = analyses ? [take(samplesIn(halved)), take(samplesIn(halved))] : [0, 0];
    if (analyses) {
      operations.push({ kind: 'analyse', pass, slots: [slot, halves[0], halves[1]] });
      free.push(slot);
    }
    const [low, high] = halves.map((half, at) => descend({ level, key: key + 'ad'[at], layout: halved, slot: half }));
    if (purpose === 'decompose' || purpose === 'inspect') return slot;
    const whole = take(samplesIn(band.layout));
    operations.push({ kind: 'synthesise', pass, slots: [whole, low, high] });
    free.push(low, high);
    return whole;
  };
  const result = descend({ level: 1, key: '', layout, slot: 0 });
  return { operations, lengths, result, details, approximation };
}

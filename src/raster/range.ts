import { blockShape, sampleBlocks } from './blocks.js';
import { WORKING_LIMIT } from './planes.js';
import { bandsOf, type Raster } from './raster.js';

export interface Range {
  /** A middling sample of each band. */
  readonly centre: number[];
  /** From the darkest to the brightest part of the signal; 0 if it is constant. */
  readonly span: number;
  /** The least and the greatest sample, where samples pile up at them because they were clipped. Else infinite. */
  readonly limits: readonly [black: number, white: number];
}

/** The share of samples that makes a pile. */
const PILE = 1e-3;

const middleOf = (values: number[]): number => Float64Array.from(values).sort()[values.length >> 1] ?? 0;

/** Measures the signal under the noise: the span is taken between block means, which noise hardly moves. */
export function measureRange(raster: Raster): Range {
  const shape = blockShape(raster, 4);
  const bands = bandsOf(raster);
  let [least, most] = [Infinity, -Infinity];
  const ends = { black: Infinity, white: -Infinity, atBlack: 0, atWhite: 0, seen: 0 };
  const centre = Array.from({ length: bands }, (_, band) => {
    const picks: number[] = [];
    const means: number[] = [];
    sampleBlocks(raster, band, shape, Math.max(64, Math.ceil(4096 / bands)), (block) => {
      // prettier-ignore
      let sum = 0, count = 0, last = 0;
      for (let at = 0; at < block.length; at++) {
        const value = block[at];
        if (Number.isNaN(value)) continue;
        sum += last = value;
        count++;
        if (value > ends.black && value < ends.white) continue;
        if (value <= ends.black) ends.atBlack = value < ends.black ? 1 : ends.atBlack + 1;
        if (value >= ends.white) ends.atWhite = value > ends.white ? 1 : ends.atWhite + 1;
        ends.black = Math.min(ends.black, value);
        ends.white = Math.max(ends.white, value);
      }
      ends.seen += count;
      if (count === 0) return;
      picks.push(last);
      means.push(sum / count);
    });
    const middle = middleOf(picks);
    // No-data markers are not signal.
    const limit = WORKING_LIMIT * middleOf(picks.map((pick) => Math.abs(pick - middle))) || Infinity;
    for (const mean of means) {
      if (!(Math.abs(mean - middle) < limit)) continue;
      least = Math.min(least, mean);
      most = Math.max(most, mean);
    }
    return middle;
  });
  const { black, white, atBlack, atWhite, seen } = ends;
  const isPile = (count: number): boolean => count > Math.max(PILE * seen, 3);
  const limits = [isPile(atBlack) ? black : -Infinity, isPile(atWhite) ? white : Infinity] as const;
  return { centre, span: most > least ? most - least : 0, limits };
}

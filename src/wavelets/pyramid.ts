// An orthonormal transform of a signal on a circle, in place and in f64. A level of `count` details lies at `count` to
// 2 × `count`. Where a length is odd its last sample stays as it is, so any length has exactly as many coefficients.
import { DenoiseError } from '../errors.js';
import { finish } from '../work.js';
import { filterBank, type FilterBank, type Wavelet } from './filters.js';
import { analyseCpu, synthesiseCpu } from './pass-cpu.js';
import { passAlong, type Pass } from './pass.js';

export const isOrthogonal = ({ decLo, recLo }: FilterBank): boolean =>
  decLo.every((tap, at) => Math.abs(tap - recLo.at(-1 - at)!) < 1e-6);

/** For models that need white noise to stay white. */
export function orthogonalBank(owner: string, wavelet: Wavelet): FilterBank {
  const bank = filterBank(wavelet);
  if (isOrthogonal(bank)) return bank;
  throw new DenoiseError('invalid-option', `${owner}: wavelet must be orthogonal, as haar, db, sym and coif are.`);
}

export class Pyramid {
  /** The details in each level, finest first. */
  readonly counts: number[] = [];
  private readonly passes: Pass[];
  private readonly spare: Float64Array;

  /** It stops at `coarsest` scaling coefficients. */
  constructor(
    readonly bank: FilterBank,
    readonly length: number,
    coarsest = 1,
  ) {
    for (let count = length >> 1; count >= coarsest; count >>= 1) this.counts.push(count);
    const transform = { bank, boundary: 'periodization', stationary: false } as const;
    this.passes = this.counts.map(
      (count) => passAlong(transform, { size: [2 * count, 1, 1], planes: 1, channels: 1 }, 0, 1)[0],
    );
    this.spare = new Float64Array(length);
  }

  analyse(values: Float64Array): Float64Array {
    for (const pass of this.passes) {
      finish(analyseCpu(pass, values, this.spare, this.spare.subarray(pass.halves)));
      values.set(this.spare.subarray(0, pass.length));
    }
    return values;
  }

  synthesise(values: Float64Array): Float64Array {
    for (const pass of [...this.passes].reverse()) {
      finish(synthesiseCpu(pass, this.spare, values, values.subarray(pass.halves)));
      values.set(this.spare.subarray(0, pass.length));
    }
    return values;
  }

  /** The signal that has this coefficient alone. */
  basisVector(index: number): Float64Array {
    const values = new Float64Array(this.length);
    values[index] = 1;
    return this.synthesise(values);
  }

  /** Views of each level's details, finest first. */
  levelsOf(coefficients: Float64Array): Float64Array[] {
    return this.counts.map((count) => coefficients.subarray(count, 2 * count));
  }
}

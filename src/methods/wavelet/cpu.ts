import { mapBands } from '../../raster/colour.js';
import type { Planes } from '../../raster/planes.js';
import { volumeOf, type Size, type Tile } from '../../raster/raster.js';
import { runSchedule } from '../../wavelets/run.js';
import type { Schedule } from '../../wavelets/schedule.js';
import type { Work } from '../../work.js';
import { LEAST_SCALE } from './fit-priors.js';
import { fitSubband, shrinkageRule } from './fit.js';
import { BINS, medianDeviation, positionOf, standardise } from './histogram.js';
import type { Lattice, WaveletJob } from './job.js';

function tallyLattice(
  counts: Uint32Array,
  plane: Float32Array,
  [width, height]: Size,
  { first, count, stride }: Lattice,
  gain: number,
): void {
  for (let z = 0; z < count[2]; z++) {
    for (let y = 0; y < count[1]; y++) {
      const row = ((first[2] + stride * z) * height + first[1] + stride * y) * width + first[0];
      for (let x = 0; x < count[0]; x++) counts[Math.floor(positionOf(Math.abs(plane[row + stride * x]) / gain))]++;
    }
  }
}

function shrinkPlane(plane: Float32Array, sigma: number, rule: (z: number) => number): void {
  for (let i = 0; i < plane.length; i++) plane[i] = Math.sign(plane[i]) * sigma * rule(Math.abs(plane[i]) / sigma);
}

/** The CPU form: `tally` every tile, `conclude`, then `apply` to every tile. */
export class WaveletCpu {
  private histograms?: Uint32Array[];
  private readonly fits: { sigma: number; rule: (z: number) => number }[] = [];

  constructor(private readonly job: WaveletJob) {}

  *tally(input: Planes, tile: Tile): Work {
    const { job } = this;
    const histograms = (this.histograms ??= job.facts.map(() => new Uint32Array(BINS)));
    const schedule = job.schedule('inspect', input.size);
    yield* runSchedule(schedule, this.load(schedule, input), (array, { layout: { size } }, index) => {
      const lattice = job.lattice(index, tile);
      this.planesOf(array, size).forEach((plane, band) =>
        tallyLattice(histograms[index * job.bands + band], plane, size, lattice, job.gains[index]),
      );
    });
  }

  *conclude(): Work {
    const { facts, shrinkage, growth, strength } = this.job;
    const histograms = this.histograms!;
    const measure = (index: number): number => {
      const { finer, shares } = facts[index];
      return Math.min(
        shares ? Infinity : medianDeviation(histograms[index]),
        finer < 0 ? Infinity : growth * measure(finer),
      );
    };
    for (const [index, fact] of facts.entries()) {
      const sigma = fact.sigma || Math.max(strength * measure(index), LEAST_SCALE);
      const { threshold, mixture } = fitSubband(standardise(histograms[index], sigma), fact.count, shrinkage);
      this.fits[index] = { sigma, rule: shrinkageRule(shrinkage.rule, threshold, mixture) };
      yield index / facts.length;
    }
  }

  *apply(input: Planes): Work<Planes> {
    const { job } = this;
    const schedule = job.schedule('edit', input.size);
    const arrays = this.load(schedule, input);
    yield* runSchedule(schedule, arrays, (array, { layout }, index) =>
      this.planesOf(array, layout.size).forEach((plane, band) => {
        const { sigma, rule } = this.fits[index * job.bands + band];
        shrinkPlane(plane, sigma * job.gains[index], rule);
      }),
    );
    return mapBands({ size: input.size, bands: this.planesOf(arrays[schedule.result], input.size) }, job.basis.inverse);
  }

  private load({ lengths }: Schedule, input: Planes): Float32Array[] {
    const arrays = lengths.map((length) => new Float32Array(length));
    mapBands(input, this.job.basis.forward).bands.forEach((plane, band) => arrays[0].set(plane, band * plane.length));
    return arrays;
  }

  private planesOf(array: Float32Array, size: Size): Float32Array[] {
    const area = volumeOf(size);
    return Array.from({ length: this.job.bands }, (_, band) => array.subarray(band * area, (band + 1) * area));
  }
}

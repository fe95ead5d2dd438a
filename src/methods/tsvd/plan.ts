import { DenoiseError } from '../../errors.js';
import { recordBandMap } from '../../ops/map-bands.js';
import { PATCH, thinCopies } from '../../patches/matching.js';
import { createBasis, mapBands } from '../../raster/colour.js';
import { MAX_CHANNELS, perAxis, volumeOf, type Box, type Size } from '../../raster/raster.js';
import { within } from '../../work.js';
import { LEAST_SIGMA, whiteSigmas } from '../common/band-noise.js';
import type { Plan, Problem } from '../method.js';
import { PatchBases } from './bases.js';
import { filterSlices, type Filtering } from './cpu.js';
import { recordFiltering } from './gpu.js';
import type { TsvdOptions } from './options.js';
import { fourierMatrix, fromSlices, recordSlicing, sliceSize, toSlices, viewOf } from './slices.js';

/** The patch bases are learned from about this many samples. */
const SAMPLES = 400_000;

/** The paper's γ over √N. It gives γ for three bands, where it depends on σ on a scale of 0 to 255, and for 31. */
function thresholdFactor(bands: number, { level, peak }: Problem): number {
  return bands === 3 ? ((255 * level) / peak < 30 ? 1.1 : 1.2) / Math.sqrt(3) : 4 / Math.sqrt(31);
}

/** Boxes that hold whole patches, on a lattice over the image. Along a twisted axis they span it. */
function sampleBoxes(size: Size, bands: number, twisted: number): Box[] {
  const shape = perAxis((axis) => (axis === twisted ? size[axis] : Math.min(size[axis], PATCH)));
  const cells = perAxis((axis) => Math.floor(size[axis] / shape[axis]));
  const count = Math.min(volumeOf(cells), Math.ceil(SAMPLES / bands / volumeOf(shape)));
  return Array.from({ length: count }, (_, n) => {
    const cell = Math.floor(((n + ((n * 0.618034) % 1)) * volumeOf(cells)) / count);
    return { corner: [(cell % cells[0]) * shape[0], Math.floor(cell / cells[0]) * shape[1], 0], size: shape };
  });
}

export function planTsvd(options: TsvdOptions, problem: Problem): Plan | undefined {
  const { size, sigma } = problem;
  const { twist, step = 4, groupSize = 30 } = options;
  const { shape } = viewOf(size, sigma.length, twist);
  const bands = shape[2];
  const { variant = bands === 3 ? 'colour' : 'multispectral', searchRadius = bands > 3 ? 16 : 20 } = options;
  if (size[2] > 1) throw new DenoiseError('unsupported', 'tsvd takes images, not volumes. Use wavelet().');
  if (bands > MAX_CHANNELS) {
    throw new DenoiseError(
      'unsupported',
      `tsvd cannot twist an axis of ${bands} samples; the most is ${MAX_CHANNELS}. Denoise the image in strips.`,
    );
  }
  if (problem.level === 0) return undefined;

  const whitening = createBasis(whiteSigmas(problem).map((value) => value && 1 / Math.max(value, LEAST_SIGMA)));
  const fourier = fourierMatrix(bands);
  const bases = new PatchBases(bands);
  const copies = thinCopies(shape) * (problem.greyAsRgb && !twist ? 3 : 1);
  let settled: Filtering | undefined;
  const filtering = (): Filtering =>
    (settled ??= {
      matching: { group: groupSize, step, searchRadius, bands: variant === 'colour' ? 1 : bands },
      matrices: bases.matrices(),
      threshold: thresholdFactor(bands, problem) * Math.sqrt(copies * 2 * Math.log(PATCH ** 2 * bands * groupSize)),
    });

  const twisted = twist ? 'xy'.indexOf(twist) : -1;
  return {
    reach: perAxis((axis) => (axis === twisted ? size[axis] : axis < 2 ? 2 * searchRadius + PATCH : 0)),
    alignment: [step, step, 1],
    *learn(read) {
      for (const box of sampleBoxes(size, sigma.length, twisted)) {
        bases.observe(yield* within(0, 0, toSlices(mapBands(read(box), whitening.forward), twist, fourier)));
      }
    },
    *cpu(input) {
      const slices = yield* within(0, 0.02, toSlices(mapBands(input, whitening.forward), twist, fourier));
      const filtered = yield* within(0.02, 0.98, filterSlices(slices, filtering()));
      return mapBands(yield* within(0.98, 1, fromSlices(filtered, input, twist, fourier)), whitening.inverse);
    },
    gpu(program, input) {
      const white = program.planes(input.size, input.bands);
      const slices = program.planes(sliceSize(viewOf(input.size, input.bands, twist)), bands);
      const matrix = program.table(new Uint8Array(fourier.buffer));
      recordBandMap(program, input, whitening.forward, white.buffer);
      recordSlicing(program, white, slices, twist, matrix, false);
      recordSlicing(program, white, recordFiltering(program, slices, filtering()), twist, matrix, true);
      recordBandMap(program, white, whitening.inverse, input.buffer);
      return input;
    },
  };
}

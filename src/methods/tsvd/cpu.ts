import { symmetricEigen } from '../../math/eigen.js';
import { Aggregator, FLAT } from '../../patches/aggregation.js';
import { matchPatches } from '../../patches/matching-cpu.js';
import { PATCH, type Matching } from '../../patches/matching.js';
import type { Planes } from '../../raster/planes.js';
import { within, type Work } from '../../work.js';
import { MATRIX } from './bases.js';
import { planesOf, sliceCount } from './slices.js';

const AREA = PATCH * PATCH;

/** What both forms need to filter slices. */
export interface Filtering {
  /** Its `bands` also give the group's basis. */
  readonly matching: Matching;
  /** From `PatchBases`. */
  readonly matrices: Float32Array<ArrayBuffer>;
  /** The least modulus that is kept, in deviations. */
  readonly threshold: number;
}

/** Stacks patches of one plane, each as its difference from their mean, and puts that mean times √count after them. */
function loadStack(stack: Float64Array, plane: Float32Array, width: number, corners: Int32Array): void {
  const count = corners.length;
  for (let at = 0; at < AREA; at++) {
    const offset = (at >> 3) * width + (at & 7);
    let total = 0;
    for (let m = 0; m < count; m++) total += stack[m * AREA + at] = plane[corners[m] + offset];
    for (let m = 0; m < count; m++) stack[m * AREA + at] -= total / count;
    stack[count * AREA + at] = total / Math.sqrt(count);
  }
}

function addGram(gram: Float64Array, stack: Float64Array, count: number): void {
  for (let m = 0; m < count; m++) {
    for (let n = 0; n <= m; n++) {
      let total = 0;
      for (let at = 0; at < AREA; at++) total += stack[m * AREA + at] * stack[n * AREA + at];
      gram[n * count + m] = gram[m * count + n] += total;
    }
  }
}

const line = new Float64Array(2 * PATCH);

/** Applies the complex matrix at `first` to each row (stride 1) or column (stride 8) of one patch. */
function transformPatch(
  re: Float64Array,
  im: Float64Array,
  matrices: Float32Array,
  first: number,
  stride: number,
): void {
  for (let n = 0, start = 0; n < PATCH; n++, start += PATCH / stride) {
    for (let i = 0; i < PATCH; i++) {
      line[2 * i] = re[start + i * stride];
      line[2 * i + 1] = im[start + i * stride];
    }
    for (let k = 0, at = first; k < PATCH; k++) {
      let real = 0;
      let imaginary = 0;
      for (let i = 0; i < 2 * PATCH; i += 2, at += 2) {
        real += matrices[at] * line[i] - matrices[at + 1] * line[i + 1];
        imaginary += matrices[at] * line[i + 1] + matrices[at + 1] * line[i];
      }
      re[start + k * stride] = real;
      im[start + k * stride] = imaginary;
    }
  }
}

/** Leaves in one patch what the threshold keeps of it, and says whether that is anything. */
function threshold(
  patch: Float64Array[],
  matrices: Float32Array,
  first: number,
  least: number,
  isMean: boolean,
): boolean {
  const [re, im] = patch;
  transformPatch(re, im, matrices, first, 1);
  transformPatch(re, im, matrices, first + MATRIX, PATCH);
  let kept = isMean;
  // The group's mean depends on where zero was put, and is always kept.
  for (let at = Number(isMean); at < AREA; at++) {
    if (re[at] * re[at] + im[at] * im[at] < least) re[at] = im[at] = 0;
    else kept = true;
  }
  if (!kept) return false;
  transformPatch(re, im, matrices, first + 2 * MATRIX, PATCH);
  transformPatch(re, im, matrices, first + 3 * MATRIX, 1);
  return true;
}

export function* filterSlices(slices: Planes, { matching, matrices, threshold: tau }: Filtering): Work<Planes> {
  const { size, bands } = slices;
  const [width] = size;
  const { group } = matching;
  const matches = yield* within(0, 0.3, matchPatches(slices, matching));
  const aggregators = bands.map((plane) => new Aggregator(plane, width, FLAT));
  const stacks = [0, 1].map(() => new Float64Array((group + 1) * AREA));
  const patch = [0, 1].map(() => new Float64Array(AREA));
  const gram = new Float64Array(group * group);

  const filterSlice = (slice: number, corners: Int32Array, vectors: Float64Array): void => {
    const count = corners.length;
    const planes = planesOf(slice, bands.length);
    planes.forEach((plane, part) => loadStack(stacks[part], bands[plane], width, corners));
    // The mean patch, then the patch along each eigenvector. Taking away what is kept leaves what is removed.
    for (let j = -1; j < count; j++) {
      for (const part of patch) part.fill(0);
      planes.forEach((_, part) => {
        const [stack, along] = [stacks[part], patch[part]];
        if (j < 0) return along.set(stack.subarray(count * AREA, (count + 1) * AREA));
        for (let m = 0; m < count; m++) {
          const weight = vectors[j * count + m];
          for (let at = 0; at < AREA; at++) along[at] += weight * stack[m * AREA + at];
        }
      });
      if (!threshold(patch, matrices, 4 * MATRIX * slice, planes.length * tau * tau, j < 0)) continue;
      planes.forEach((_, part) => {
        const [stack, kept] = [stacks[part], patch[part]];
        for (let m = j < 0 ? count : 0; m < count + Number(j < 0); m++) {
          const weight = j < 0 ? 1 : vectors[j * count + m];
          for (let at = 0; at < AREA; at++) stack[m * AREA + at] -= weight * kept[at];
        }
      });
    }
    planes.forEach((plane, part) => {
      const [stack, share] = [stacks[part], 1 / Math.sqrt(count)];
      for (let at = 0; at < count * AREA; at++) stack[at] += share * stack[count * AREA + (at % AREA)];
      corners.forEach((corner, m) => aggregators[plane].add(corner, stack, m * AREA, 1));
    });
  };

  for (let first = 0; first < matches.length; first += group) {
    const corners = matches.subarray(first, first + group).filter((corner) => corner >= 0);
    gram.fill(0);
    for (let band = 0; band < matching.bands; band++) {
      loadStack(stacks[0], bands[band], width, corners);
      addGram(gram, stacks[0], corners.length);
    }
    const { vectors } = symmetricEigen(gram, corners.length);
    for (let slice = 0; slice < sliceCount(bands.length); slice++) {
      filterSlice(slice, corners, vectors);
      yield 0.3 + (0.7 * first) / matches.length;
    }
  }
  return { size, bands: aggregators.map((aggregator) => aggregator.result()) };
}

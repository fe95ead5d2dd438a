// The preview filter with a block in each lane. Every level lies in a frame with a margin, so the kernel has no edges.
import { kernel, total, Vec, type Body, type Int } from '../../cpu/assembler.js';
import type { Lane } from '../../cpu/lane.js';
import { Task, type Address, type Kernel } from '../../cpu/task.js';
import { cosineMatrix } from '../../math/dct.js';
import { allocateZeros, averaged, bandTerms, indices, recordGather } from '../../ops/gather-simd.js';
import { lookUp } from '../../ops/pointwise-simd.js';
import { mirror } from '../../raster/border.js';
import type { Basis } from '../../raster/colour.js';
import type { Planes } from '../../raster/planes.js';
import type { Work } from '../../work.js';
import { KNOTS, type GainCurve } from '../common/band-noise.js';
import { isLow, levelParameters, LEVELS, type LevelNoise } from './parameters.js';

const MARGIN = 2;
const FOUR = [0, 1, 2, 3];
const [NEAR, FAR] = cosineMatrix(4).subarray(4);

/** Turns four runs of four samples into the first of each, the second of each and so on, or back. */
function transpose(body: Body, [a, b, c, d]: Vec[]): Vec[] {
  return [0, 2].flatMap((at) => {
    const [upper, lower] = [a.shuffle(b, at, at + 4, at + 1, at + 5), c.shuffle(d, at, at + 4, at + 1, at + 5)].map(
      (each) => body.let(each),
    );
    return [upper.shuffle(lower, 0, 1, 4, 5), upper.shuffle(lower, 2, 3, 6, 7)].map((each) => body.let(each));
  });
}

function forward(body: Body, [a, b, c, d]: Vec[]): Vec[] {
  const [outer, inner, across, within] = [a.plus(d), b.plus(c), a.minus(d), b.minus(c)].map((each) => body.let(each));
  return [
    outer.plus(inner).times(0.5),
    across.times(NEAR).plus(within.times(FAR)),
    outer.minus(inner).times(0.5),
    across.times(FAR).minus(within.times(NEAR)),
  ];
}

function inverse(body: Body, [a, b, c, d]: Vec[]): Vec[] {
  const [outer, inner, across, within] = [
    a.plus(c).times(0.5),
    a.minus(c).times(0.5),
    b.times(NEAR).plus(d.times(FAR)),
    b.times(FAR).minus(d.times(NEAR)),
  ].map((each) => body.let(each));
  return [outer.plus(across), inner.plus(within), inner.minus(within), outer.minus(across)];
}

function bothWays(body: Body, block: Vec[], transform: typeof forward): Vec[] {
  const turned = (values: Vec[]): Vec[] => {
    const rows = FOUR.map((y) => transform(body, values.slice(4 * y, 4 * y + 4)).map((each) => body.let(each)));
    return FOUR.flatMap((x) => rows.map((row) => row[x]));
  };
  return turned(turned(block));
}

// Lengths and places are in bytes. A call covers the blocks that start in one row, every four columns.
const ints = [
  'planes',
  'changes',
  'coarser',
  'width',
  'pitch',
  'area',
  'coarsePitch',
  'coarseArea',
  'bands',
  'noise',
  'gains',
] as const;

const shrinkKernel = (level: number): Kernel =>
  kernel(`preview ${level}`, { ints, floats: ['darkest', 'density'] }, (body, given) => {
    const { pitch, gains } = given;
    const { blend, context, edge } = levelParameters(level);
    const window = [edge, 1 - edge, 1 - edge, edge];

    /** The low coefficients of the coarser level's change, enlarged. A block lies over 2 × 2 of its samples. */
    const corrections = (at: Int): Record<number, Vec> => {
      const [a, b, c, d] = [at, at.plus(given.coarsePitch)].flatMap((row) =>
        [0, 1].map((x) => body.let(row.vector().shuffle(row.vector(16), x, x + 2, x + 4, x + 6))),
      );
      const slope = NEAR + FAR;
      return {
        0: total([a, b, c, d]),
        1: a
          .minus(b)
          .plus(c.minus(d))
          .times(blend * slope),
        4: a
          .plus(b)
          .minus(c.plus(d))
          .times(blend * slope),
        5: a
          .minus(b)
          .minus(c.minus(d))
          .times(blend * slope * slope),
      };
    };

    body.for(0, given.width, 32, (x) => {
      const perGain = body.let(Vec.of(1));
      body.for(0, given.bands, 1, (band) => {
        const place = body.let(band.times(given.area).plus(x.times(2)));
        const rowsOf = (planes: Int): Int[] => FOUR.map((y) => body.let(planes.plus(place).plus(pitch.times(y))));
        const samples = rowsOf(given.planes).flatMap((row) =>
          transpose(
            body,
            FOUR.map((at) => body.let(row.vector(16 * at))),
          ),
        );
        const block = bothWays(body, samples, forward);
        body.if(band.equals(0), () => {
          const position = body.let(block[0].times(0.25).minus(given.darkest).times(given.density));
          const knots = Array.from({ length: KNOTS }, (_, knot) => gains.splat(4 * knot));
          body.set(perGain, Vec.of(1).over(lookUp(knots, position)));
        });

        const known =
          level < LEVELS - 1 ? corrections(body.let(given.coarser.plus(band.times(given.coarseArea)).plus(x))) : {};
        const changes = block.map((_, k) => body.let(known[k] ?? Vec.of(0)));
        const [low, high] = [0, 4].map((at) => body.let(given.noise.plus(band.times(8)).splat(at).times(perGain)));
        const energies = block.slice(1).map((value, at) => {
          if (known[at + 1]) body.add(value, changes[at + 1]);
          const z = body.let(value.times(isLow(at + 1) ? low : high));
          return body.let(z.times(z).min(1e6));
        });
        const shared = body.let(total(energies).times(context / 16));
        energies.forEach((energy, at) => {
          body.add(energy, shared);
          body.set(changes[at + 1], changes[at + 1].minus(block[at + 1].over(energy.times(energy).plus(1))));
        });

        const picture = bothWays(body, changes, inverse);
        rowsOf(given.changes).forEach((row, y) =>
          transpose(
            body,
            FOUR.map((at) => body.let(picture[4 * y + at].times(window[y] * window[at]))),
          ).forEach((run, at) => body.store(row, row.vector(16 * at).plus(run), 16 * at)),
        );
      });
    });
  });

/** A level's bands, each in its margin. */
interface Frame {
  readonly width: number;
  readonly height: number;
  readonly pitch: number;
  readonly rows: number;
  readonly area: number;
  readonly planes: Address;
  readonly changes: Address;
}

const placeIn = ({ pitch }: Frame, x: number, y: number): number => (y + MARGIN) * pitch + x + MARGIN;
const clamp = (at: number, length: number): number => Math.min(Math.max(at, 0), length - 1);

export function* previewSimd(
  lane: Lane,
  input: Planes,
  basis: Basis,
  noise: LevelNoise,
  curve: GainCurve,
): Work<Planes> {
  const task = new Task();
  const bands = input.bands.length;
  const [width, height] = input.size;
  const source = task.upload(input.bands);
  const gains = task.upload(Float32Array.from(curve.gains));
  const frames: Frame[] = [];
  for (let level = 0; level < LEVELS; level++) {
    const [across, down] = [width, height].map((length) => Math.ceil(length / 2 ** level));
    const [pitch, rows] = [16 * Math.ceil((across + MARGIN) / 16) + 4, 2 * Math.ceil(down / 2) + 2 * MARGIN];
    const area = pitch * rows;
    const [planes, changes] = [task.allocate(4 * bands * area), allocateZeros(task, 4 * bands * area)];
    const finer = frames.at(-1);
    frames.push({ width: across, height: down, pitch, rows, area, planes, changes });
    const [xs, ys] = [
      indices(pitch, (x) => mirror(x - MARGIN, across)),
      indices(rows, (y) => mirror(y - MARGIN, down)),
    ];
    for (let band = 0; band < bands; band++) {
      recordGather(task, planes + 4 * band * area, finer?.planes ?? source, {
        rows: ys.map((y) => (finer ? placeIn(finer, 0, 2 * y) : y * width)),
        columns: finer ? xs.map((x) => 2 * x) : xs,
        terms: finer
          ? averaged([[band * finer.area, 1]], 2, finer.pitch)
          : bandTerms(basis.forward, bands, band, width * height),
      });
    }
  }

  for (let level = LEVELS - 1; level >= 0; level--) {
    const [{ pitch, rows, area, planes, changes, ...frame }, next] = frames.slice(level);
    const [coarsePitch, coarseRows] = [pitch / 2, rows / 2];
    const coarser = task.allocate((4 * bands * area) / 4);
    if (next) {
      recordGather(task, coarser, next.changes, {
        rows: indices(
          bands * coarseRows,
          (line) =>
            Math.floor(line / coarseRows) * next.area + placeIn(next, 0, clamp((line % coarseRows) - 1, next.height)),
        ),
        columns: indices(coarsePitch, (x) => clamp(x - 1, next.width)),
      });
    }
    const { thresholds, low } = levelParameters(level);
    const scales = noise[level].flatMap((sigmas, band) =>
      [low * sigmas[0], sigmas[1]].map((sigma) => 1 / (thresholds[Number(bands === 3 && band > 0)] * sigma)),
    );
    const shared = {
      ...{
        bands,
        gains,
        darkest: curve.curve[0],
        density: curve.curve[1],
        noise: task.upload(Float32Array.from(scales)),
      },
      ...{ width: 2 * (pitch - 4), pitch: 4 * pitch, area: 4 * area, coarsePitch: 4 * coarsePitch, coarseArea: area },
    };
    const shrink = shrinkKernel(level);
    for (let top = 0; top < frame.height + MARGIN; top += 2) {
      for (const left of [0, 2]) {
        const at = 4 * (top * pitch + left);
        task.call(shrink, {
          ...shared,
          planes: planes + at,
          changes: changes + at,
          coarser: coarser + 2 * (top * coarsePitch + left),
        });
      }
    }
  }

  const [finest] = frames;
  const results = input.bands.map(({ byteLength }, band) => {
    const result = task.allocate(byteLength);
    const terms = bandTerms(basis.inverse, bands, band, finest.area);
    recordGather(task, result, finest.planes, {
      rows: indices(height, (y) => placeIn(finest, 0, y)),
      columns: indices(width, (x) => x),
      terms: terms.flatMap(
        ([at, weight]) =>
          [
            [at, weight],
            [at + (finest.changes - finest.planes) / 4, weight],
          ] as const,
      ),
    });
    return [result, byteLength] as const;
  });
  return { ...input, bands: (yield* lane.run(task, results)).map((bytes) => new Float32Array(bytes)) };
}

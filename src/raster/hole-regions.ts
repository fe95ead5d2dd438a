// Finds the boxes that holes lie in, so that filling them costs in proportion to the holes and not to the data.
import type { Work } from '../work.js';
import { perAxis, sizeOf, volumeOf, type Box, type Raster, type Size } from './raster.js';

/** Holes are noted in cells of this side. A box takes in the cells around its holes, to fill them from. */
const CELL = 16;
const PIXELS_PER_STEP = 1 << 19;

/** The first pixel from `from` and before `to` that has a hole, or `to`. */
export type HoleFinder = (from: number, to: number) => number;

function* markCells(size: Size, grid: Size, find: HoleFinder): Work<Uint8Array | undefined> {
  const [width, height] = size;
  let marks: Uint8Array | undefined;
  for (let from = 0, end = volumeOf(size); from < end; from += PIXELS_PER_STEP) {
    const to = Math.min(from + PIXELS_PER_STEP, end);
    for (let pixel = find(from, to); pixel < to;) {
      const [x, row] = [pixel % width, Math.floor(pixel / width)];
      const [y, z] = [Math.floor((row % height) / CELL), Math.floor(row / height / CELL)];
      (marks ??= new Uint8Array(volumeOf(grid)))[(z * grid[1] + y) * grid[0] + Math.floor(x / CELL)] = 1;
      pixel = find(Math.min(pixel + Math.min(CELL - (x % CELL), width - x), to), to);
    }
    yield 0;
  }
  return marks;
}

/** The least and the greatest place of the marked cells that are joined to `seed` by their faces. It clears their marks. */
function takeCluster(marks: Uint8Array, grid: Size, seed: number): number[][] {
  const strides = [1, grid[0], grid[0] * grid[1]];
  const [least, most] = [[...grid], [0, 0, 0]];
  marks[seed] = 0;
  for (const pending = [seed]; pending.length > 0;) {
    const cell = pending.pop()!;
    for (let axis = 0; axis < 3; axis++) {
      const at = Math.floor(cell / strides[axis]) % grid[axis];
      least[axis] = Math.min(least[axis], at);
      most[axis] = Math.max(most[axis], at);
      for (let side = -1; side < 2; side += 2) {
        const next = cell + side * strides[axis];
        if (at + side < 0 || at + side >= grid[axis] || !marks[next]) continue;
        marks[next] = 0;
        pending.push(next);
      }
    }
  }
  return [least, most];
}

export function* holeRegions(raster: Raster, find: HoleFinder): Work<Box[]> {
  const size = sizeOf(raster);
  const grid = perAxis((axis) => Math.ceil(size[axis] / CELL));
  const marks = yield* markCells(size, grid, find);
  const boxes: Box[] = [];
  for (let seed = marks?.indexOf(1) ?? -1, covered = 0; seed >= 0; seed = marks!.indexOf(1, seed)) {
    const [least, most] = takeCluster(marks!, grid, seed);
    const corner = perAxis((axis) => CELL * Math.max(least[axis] - 1, 0));
    boxes.push({ corner, size: perAxis((axis) => Math.min(CELL * (most[axis] + 2), size[axis]) - corner[axis]) });
    covered += volumeOf(boxes.at(-1)!.size);
    if (covered >= volumeOf(size)) return [{ corner: [0, 0, 0], size }];
  }
  return boxes;
}

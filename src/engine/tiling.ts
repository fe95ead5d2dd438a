import { DenoiseError } from '../errors.js';
import type { Plan } from '../methods/method.js';
import { perAxis, volumeOf, type Box, type Size, type Tile } from '../raster/raster.js';

type Geometry = Pick<Plan, 'reach' | 'alignment'>;

/** One tile along one axis. */
type Span = readonly [start: number, end: number, coreStart: number, coreEnd: number];

/** Cuts an axis into about `parts` windows, all of one length except the last, which may be shorter. */
function cut(length: number, parts: number, reach: number, alignment: number): Span[] {
  if (parts === 1 || length <= 2 * reach) return [[0, length, 0, length]];
  const step = alignment * Math.ceil((length - 2 * reach) / parts / alignment);
  const spans: Span[] = [];
  for (let start = 0; ; start += step) {
    const end = Math.min(start + step + 2 * reach, length);
    spans.push([start, end, start === 0 ? 0 : start + reach, end === length ? end : end - reach]);
    if (end === length) return spans;
  }
}

function tileOf(spans: Span[]): Tile {
  const box = (from: number): Box => ({
    corner: perAxis((axis) => spans[axis][from]),
    size: perAxis((axis) => spans[axis][from + 1] - spans[axis][from]),
  });
  return { window: box(0), core: box(2) };
}

/**
 * Cuts the data into few tiles, of which the first is the largest and passes `fits`.
 * It goes on until a window holds no more than `ample` samples, unless the margins would grow costly.
 */
export function planTiles(
  size: Size,
  { reach, alignment }: Geometry,
  fits: (tile: Tile) => boolean,
  ample = Infinity,
): Tile[] {
  const parts = [1, 1, 1];
  const spans = size.map((length, axis) => cut(length, 1, reach[axis], alignment[axis]));
  for (;;) {
    const window = perAxis((axis) => spans[axis][0][1]);
    const core = perAxis((axis) => window[axis] - 2 * reach[axis]);
    // Cut where the margin costs least, and between rows rather than across them when it is a tie.
    const room = perAxis((axis) => (core[axis] > alignment[axis] ? core[axis] / Math.max(reach[axis], 1) : 0));
    const axis = room.lastIndexOf(Math.max(...room));
    if ((volumeOf(window) <= ample || room[axis] < 8) && fits(tileOf(spans.map(([first]) => first)))) break;
    if (room[axis] === 0) {
      throw new DenoiseError(
        'out-of-memory',
        `Even a tile of ${window.join('×')} is too large. Raise memoryBudget, or use a method that reaches less far, or backend: 'cpu'.`,
      );
    }
    parts[axis] = Math.ceil(parts[axis] * 1.15);
    spans[axis] = cut(size[axis], parts[axis], reach[axis], alignment[axis]);
  }
  return spans[2].flatMap((z) => spans[1].flatMap((y) => spans[0].map((x) => tileOf([x, y, z]))));
}

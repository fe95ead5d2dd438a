// What the pages of a TIFF are: slices of a volume, channels, time points, or pictures that have nothing in common.
import { DenoiseError } from '../../errors.js';
import { nameLengths, type Lengths } from '../axes.js';
import { viewOf } from '../bytes.js';
import { imageJRun, omeRuns, productOf, tifffileRun, type Axis, type Run } from './descriptions.js';
import { integersOf, textIn, type Directories } from './directory.js';
import type { PageKind } from './pages.js';
import { TAG } from './tags.js';

/** Pages in a row that are one array. */
export interface Series {
  readonly count: number;
  /** The axes of the pages' interleaved samples, end to end. */
  readonly axes: string;
  readonly lengths: Lengths;
}

/** What is needed to write a TIFF as it was read. */
export interface TiffLayout extends Directories {
  readonly kinds: readonly PageKind[];
  readonly series: readonly Series[];
}

/** Whether pages can be one array. Those that the codec expands cannot. */
const areAlike = (kinds: readonly PageKind[]): boolean =>
  kinds[0].element !== undefined && kinds.every((kind) => JSON.stringify(kind) === JSON.stringify(kinds[0]));

/** Joins neighbouring axes of one name. If a name is still used twice, or there are no axes, each page stands alone. */
function seriesOf({ count, axes: given }: Run, { width, height, channels }: PageKind): Series {
  const within: Axis[] = [
    ['y', height],
    ['x', width],
    ['c', channels],
  ];
  const all =
    productOf(given) === count
      ? [...given.map(([name, length]): Axis => [name === 'c' && channels > 1 ? 't' : name, length]), ...within]
      : given;
  const joined: Axis[] = [];
  for (const [name, length] of all.filter(([, length]) => length > 1))
    joined.push([name, length * (joined.at(-1)?.[0] === name ? joined.pop()![1] : 1)]);
  const fits = new Map(joined).size === joined.length && productOf(joined) === count * productOf(within);
  const chosen: Axis[] = fits ? joined : [['t', count], ...within];
  const axes = chosen.map(([name]) => name).join('');
  return {
    count,
    axes,
    lengths: nameLengths(
      axes,
      chosen.map(([, length]) => length),
    ),
  };
}

/** A Zeiss LSM file has its depth at 16 and its time points at 24, in a block of its own. */
function zeissRun({ pages }: Directories): Run | undefined {
  const block = pages[0].get(TAG.zeiss)?.value;
  if (!(block instanceof Uint8Array) || block.length < 28) return undefined;
  const [depth, times] = [16, 24].map((at) => Math.max(viewOf(block).getInt32(at, true), 1));
  return { count: depth * times, axes: Object.entries({ t: times, z: depth }) };
}

export function findSeries(file: Directories, kinds: readonly PageKind[], asked?: string): Series[] {
  const total = kinds.length;
  const whole = (axis: string): Series[] => [seriesOf({ count: total, axes: [[axis, total]] }, kinds[0])];
  if (asked && total > 1 && areAlike(kinds)) {
    if (!/^[tz]yxc?$|^cyx$/.test(asked) || (asked === 'cyx' && kinds[0].channels > 1))
      throw new DenoiseError(
        'invalid-option',
        `axes '${asked}' does not fit a TIFF stack. Give zyx, tyx or, if grey, cyx.`,
      );
    return whole(asked[0]);
  }
  const textAt = (page: number): string => textIn(file.pages[page].get(TAG.description));
  const stack = imageJRun(textAt(0), kinds[0]) ?? zeissRun(file);
  const planned = stack ? [stack] : omeRuns(textAt(0), kinds);
  const isDescribed = planned.length > 0 || kinds.some((kind, at) => (tifffileRun(textAt(at), kind)?.count ?? 1) > 1);
  if (!isDescribed && areAlike(kinds)) {
    // The second bit marks a page of a document.
    const isDocument = integersOf(file.pages[0].get(TAG.kind), file.bigEndian)[0] & 2;
    return whole(isDocument ? 't' : 'z');
  }
  const series: Series[] = [];
  for (let start = 0; start < total; start += series.at(-1)!.count) {
    const run = planned.shift() ?? tifffileRun(textAt(start), kinds[start]);
    const fits = run && run.count > 0 && start + run.count <= total && areAlike(kinds.slice(start, start + run.count));
    if (!fits) planned.length = 0;
    series.push(seriesOf(fits ? run : { count: 1, axes: [] }, kinds[start]));
  }
  return series;
}

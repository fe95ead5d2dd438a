// Between arrays with named axes and rasters. t separates rasters, and p is the parts of a complex number.
import { samplesLike, type Raster, type Samples } from '../raster/raster.js';
import { workingBytes } from './elements.js';
import { checkLimits } from './limits.js';

/** The rasters' own axes, slowest first. */
const OWN_AXES = 'tzyxcp';

export type Lengths = Readonly<Record<string, number>>;

export function nameLengths(axes: string, shape: readonly number[]): Lengths {
  return Object.fromEntries([...OWN_AXES].map((axis) => [axis, shape[axes.indexOf(axis)] ?? 1]));
}

export function lengthsOf(rasters: readonly Raster[], parts = 1): Lengths {
  const [{ depth = 1, height, width, channels }] = rasters;
  return nameLengths(OWN_AXES, [rasters.length, depth, height, width, channels / parts, parts]);
}

export function checkLengths({ t, z, y, x, c, p }: Lengths, type: string): void {
  checkLimits(x * y * z, c * p, workingBytes(type), t);
}

/** Whether these axes have a place for every one that is longer than 1. */
export function canLayOut(axes: string, lengths: Lengths): boolean {
  return [...OWN_AXES].every((axis) => lengths[axis] === 1 || axes.includes(axis));
}

/** Reorders samples laid out along the axes `from` to lie along `to`. */
function transpose(data: Samples, lengths: Lengths, from: string, to: string): Samples {
  const [source, target] = [from, to].map((axes) => [...axes].filter((axis) => lengths[axis] > 1));
  if (source.join() === target.join()) return data;
  const strides = target.map((axis) =>
    source.slice(source.indexOf(axis) + 1).reduce((n, inner) => n * lengths[inner], 1),
  );
  const result = samplesLike(data, data.length);
  let filled = 0;
  const walk = (level: number, at: number): void => {
    for (let left = lengths[target[level]]; left > 0; left--, at += strides[level]) {
      if (level + 1 < target.length) walk(level + 1, at);
      else result[filled++] = data[at];
    }
  };
  walk(0, 0);
  return result;
}

export function splitArray(stored: Samples, axes: string, lengths: Lengths): Raster[] {
  const data = transpose(stored, lengths, axes, OWN_AXES);
  const each = data.length / lengths.t;
  return Array.from({ length: lengths.t }, (_, at) => ({
    data: data.subarray(at * each, (at + 1) * each),
    width: lengths.x,
    height: lengths.y,
    ...(lengths.z > 1 && { depth: lengths.z }),
    channels: lengths.c * lengths.p,
  }));
}

/** The rasters must be alike. */
export function joinArray(rasters: readonly Raster[], axes: string, lengths: Lengths): Samples {
  let [{ data }] = rasters;
  if (rasters.length > 1) {
    data = samplesLike(data, rasters.length * data.length);
    rasters.forEach((raster, at) => data.set(raster.data, at * raster.data.length));
  }
  return transpose(data, lengths, OWN_AXES, axes);
}

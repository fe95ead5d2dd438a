import { perAxis, type Size } from '../raster/raster.js';
import type { Boundary } from './boundary.js';
import type { FilterBank } from './filters.js';

/** One kind of transform. */
export interface Transform {
  readonly bank: FilterBank;
  readonly boundary: Boundary;
  readonly stationary: boolean;
}

/**
 * The two filters of one level along one axis. Data is seen as `outer` × `length` × `inner`, and each of its two bands
 * as `outer` × `halves` × `inner`:
 *
 *     band[k] = Σ dec[j] · data[step · k + phase − spacing · j]
 *     data[i] = Σ rec[j] · band[(i + spacing · (taps − 1 − j) − phase) / step] over both bands, halved if step is 1
 */
export interface Pass {
  readonly bank: FilterBank;
  readonly boundary: Boundary;
  readonly outer: number;
  readonly length: number;
  readonly halves: number;
  readonly inner: number;
  readonly step: 1 | 2;
  readonly spacing: number;
  readonly phase: number;
}

/** The shape of an array, with the samples that repeat outside its three axes (planes) and inside them (channels). */
export interface Layout {
  readonly size: Size;
  readonly planes: number;
  readonly channels: number;
}

export function samplesIn({ size, planes, channels }: Layout): number {
  return size[0] * size[1] * size[2] * planes * channels;
}

/** The pass for `level`, counted from 1, and the layout of its two bands. */
export function passAlong(
  { bank, boundary, stationary }: Transform,
  layout: Layout,
  axis: number,
  level: number,
): [Pass, Layout] {
  const { size } = layout;
  const length = size[axis];
  const taps = bank.decLo.length;
  const [step, spacing] = stationary ? ([1, 2 ** (level - 1)] as const) : ([2, 1] as const);
  // Any other boundary keeps every coefficient that touches the data, which is what makes it reconstruct exactly.
  const circular = boundary === 'periodization';
  const halves = circular ? Math.ceil(length / step) : Math.floor((length + spacing * (taps - 1)) / step);
  const pass = {
    bank,
    boundary: circular && stationary ? 'periodic' : boundary,
    outer: size.slice(axis + 1).reduce((a, b) => a * b, layout.planes),
    length,
    halves,
    inner: size.slice(0, axis).reduce((a, b) => a * b, layout.channels),
    step,
    spacing,
    phase: circular ? (spacing * taps) / 2 : step - 1,
  };
  return [pass, { ...layout, size: perAxis((each) => (each === axis ? halves : size[each])) }];
}

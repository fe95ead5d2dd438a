import { DenoiseError, describe, typeName } from '../errors.js';
import { isObject } from '../options.js';
import { isEncodedFile } from './encoded.js';

/** The element types that the library reads and returns. */
export type Samples = Uint8Array | Uint8ClampedArray | Uint16Array | Int16Array | Float32Array | Float64Array;

/** An image or volume: channels interleaved, then x, then y, then z, with no row padding. */
export interface Raster<Data extends Samples = Samples> {
  data: Data;
  width: number;
  height: number;
  /** Slices of a volume. @default 1 */
  depth?: number;
  /** Samples per pixel, alpha included. */
  channels: number;
  /** Whether the last channel is straight (not premultiplied) alpha. @default false */
  alpha?: boolean;
  /** From the metadata of the file that it was read from. @internal */
  noData?: number;
}

/** Width, height and depth. */
export type Size = readonly [number, number, number];

/** A region: its first corner and its size. */
export interface Box {
  readonly corner: Size;
  readonly size: Size;
}

/** A part of the data that a method takes as a whole. */
export interface Tile {
  /** What the method sees. */
  readonly window: Box;
  /** The part of the result to keep. The cores of all tiles cover the data once. */
  readonly core: Box;
}

export const MAX_CHANNELS = 1024;
export const MAX_PIXELS = 2 ** 30;

const CONSTRUCTORS = { Uint8Array, Uint8ClampedArray, Uint16Array, Int16Array, Float32Array, Float64Array };

export function isSamples(value: unknown): value is Samples {
  return Object.hasOwn(CONSTRUCTORS, typeName(value));
}

/** An array of the same element type: zeroed and of a given length, or over given memory. */
export function samplesLike<Data extends Samples>(like: Data, contents: number | ArrayBuffer): Data {
  return new CONSTRUCTORS[typeName(like) as keyof typeof CONSTRUCTORS](contents as number) as Data;
}

/** A true copy: `slice()` on a Node Buffer would share memory. */
export function copySamples<Data extends Samples>(data: Data): Data {
  const copy = samplesLike(data, data.length);
  copy.set(data);
  return copy;
}

/** The least and greatest value of an integer type, or undefined for floats. */
export function integerRange(data: Samples): readonly [number, number] | undefined {
  if (data.BYTES_PER_ELEMENT > 2) return undefined;
  return typeName(data) === 'Int16Array' ? [-32768, 32767] : [0, 256 ** data.BYTES_PER_ELEMENT - 1];
}

/** Rounds and saturates to an integer type's range. Floats have none, and are left as they are. */
export function fitToRange(value: number, range?: readonly [number, number]): number {
  return range ? Math.min(Math.max(Math.round(value), range[0]), range[1]) : value;
}

export function sizeOf({ width, height, depth = 1 }: Raster): Size {
  return [width, height, depth];
}

export function volumeOf([width, height, depth]: Size): number {
  return width * height * depth;
}

export function perAxis(value: (axis: number) => number): Size {
  return [value(0), value(1), value(2)];
}

/** The number of channels that carry signal: all but alpha. */
export function bandsOf({ channels, alpha }: Raster): number {
  return alpha ? channels - 1 : channels;
}

/** Calls `visit` with the first pixel of each row of `box`, as an index into a grid of the given size. */
export function forEachRow(
  [width, height]: Size,
  { corner, size }: Box,
  visit: (pixel: number, y: number, z: number) => void,
): void {
  for (let z = 0; z < size[2]; z++) {
    for (let y = 0; y < size[1]; y++) visit(((corner[2] + z) * height + corner[1] + y) * width + corner[0], y, z);
  }
}

function refuse(problem: string): never {
  throw new DenoiseError('invalid-input', `${problem}.`);
}

/** Checks a raster, a bare typed array or an ImageData, and returns it as a raster over the same samples. */
export function toRaster(source: unknown): Raster {
  if (
    typeName(source) === 'ArrayBuffer' ||
    (typeName(source) === 'Uint8Array' && isEncodedFile(source as Uint8Array))
  ) {
    refuse(
      "Expected samples, not a file's bytes. Decode them with readRaster() from 'webgpu-denoise/node' or 'webgpu-denoise/formats', or in a browser pass a Blob",
    );
  }
  if (ArrayBuffer.isView(source) || Array.isArray(source)) {
    return toRaster({ data: source, width: (source as Samples).length || 1, height: 1, channels: 1 });
  }
  if (!isObject(source) || !('data' in source)) {
    refuse(
      `Expected a raster { data, width, height, channels }, a typed array or a browser image, not ${describe(source)}`,
    );
  }
  const implied = typeName(source) === 'ImageData' ? { channels: 4, alpha: true } : source;
  const { data, width, height, depth } = source;
  const { channels, alpha } = implied;
  if (!isSamples(data)) {
    refuse(
      `Samples must be in a ${Object.keys(CONSTRUCTORS).join(', ')}, not ${typeName(data)}; convert them with Float32Array.from()`,
    );
  }
  if (data.length === 0) refuse('The data is empty, or its buffer was transferred');
  let length = 1;
  for (const [name, value] of Object.entries({ width, height, depth: depth ?? 1, channels })) {
    if (!Number.isInteger(value) || (value as number) < 1)
      refuse(`${name} must be a positive integer, not ${describe(value)}`);
    length *= value as number;
  }
  if (length !== data.length) {
    refuse(`width × height × ${depth ? 'depth × ' : ''}channels is ${length}, but data holds ${data.length} samples`);
  }
  const raster = { data, width, height, channels } as Raster;
  if (raster.channels > MAX_CHANNELS || length / raster.channels > MAX_PIXELS)
    refuse(`The limits are ${MAX_CHANNELS} channels and ${MAX_PIXELS} pixels`);
  if (alpha !== undefined && typeof alpha !== 'boolean') refuse(`alpha must be true or false, not ${describe(alpha)}`);
  if (alpha && channels === 1) refuse('alpha: true needs at least two channels');
  if (depth !== undefined) raster.depth = depth as number;
  if (alpha !== undefined) raster.alpha = alpha;
  if (isObject(source.metadata) && typeof source.metadata.noData === 'number') raster.noData = source.metadata.noData;
  return raster;
}

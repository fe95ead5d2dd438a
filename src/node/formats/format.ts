import type { Raster } from '../../raster/raster.js';

/** What a file holds besides its samples, to be written again with the result. */
export interface Metadata {
  /** An ICC colour profile. */
  readonly icc?: Uint8Array;
  /** EXIF, orientation included, from its TIFF header onwards. */
  readonly exif?: Uint8Array;
  /** Whole PNG chunks that say how to show the samples: gamma, primaries, pixel size, text. */
  readonly pngChunks?: readonly Uint8Array[];
  /** The element type and axes of a .npy file. */
  readonly npy?: { readonly type: string; readonly axes: string };
}

/** A raster as read from a file. */
export interface RasterFile extends Raster {
  metadata: Metadata;
}

export interface ReadOptions {
  /**
   * The meaning of a .npy file's axes, slowest first, from the letters z, y, x and c.
   * @default 'x', 'yx' or 'yxc', by the number of axes
   */
  axes?: string;
}

/** @internal */
export interface Format {
  readonly name: string;
  readonly extensions: readonly string[];
  /** The bytes that such a file starts with. */
  readonly magic: readonly number[];
  decode(bytes: Buffer, options: ReadOptions): Promise<RasterFile>;
  /** Throws if the format cannot hold the raster as it is. */
  check(raster: Raster): void;
  encode(raster: Raster, metadata: Metadata): Promise<Uint8Array[]>;
}

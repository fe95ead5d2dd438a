import type { Raster } from '../raster/raster.js';

/**
 * What a file holds besides its samples, to be written again with the result.
 * It also carries private details of the file's own format, so pass it on whole.
 */
export interface Metadata {
  /** An ICC colour profile. */
  readonly icc?: Uint8Array;
  /** EXIF, orientation included, from its TIFF header onwards. */
  readonly exif?: Uint8Array;
  readonly xmp?: Uint8Array;
  /** What the samples are, if not plain grey or RGB with straight alpha. */
  readonly colour?: 'cmyk' | 'premultiplied';
  /** NumPy's code for the type that the samples were stored in. @internal */
  readonly element?: string;
  /** A .npy file's own code, for truth values and complex numbers. @internal */
  readonly npyType?: string;
  /** How an array's axes were stored, slowest first. @internal */
  readonly axes?: string;
  /** Whether the file had been through a lossy codec already. @internal */
  readonly lossy?: boolean;
  /** Whole PNG chunks that say how to show the samples: gamma, primaries, pixel size, text. @internal */
  readonly pngChunks?: readonly Uint8Array[];
  /** Whole JPEG segments: pixel size, captions and comments. @internal */
  readonly jpegSegments?: readonly Uint8Array[];
  /** The depth of an AVIF file. @internal */
  readonly avifBits?: 10 | 12;
  /** The primaries and transfer curve of an AVIF file that is not sRGB. @internal */
  readonly cicp?: Uint8Array;
  /** The value of white in a Netpbm file. @internal */
  readonly maxval?: number;
  /** @internal */
  readonly tiff?: import('./tiff/pages.js').TiffLayout;
  /** All that comes before a NIfTI file's samples. @internal */
  readonly nifti?: Uint8Array;
  /** @internal */
  readonly table?: import('./table/table.js').TableLayout;
}

/** A raster as read from a file. */
export interface RasterFile extends Raster {
  metadata: Metadata;
}

/** All that a file holds: one raster, or a raster for each page, time point or column. */
export interface FileContents {
  rasters: Raster[];
  metadata: Metadata;
}

/** Options for `readRaster` and `readRasters`. */
export interface ReadOptions {
  /**
   * The meaning of a .npy file's axes, slowest first, from the letters z, y, x, c and t, which separates rasters.
   * For a TIFF stack, its first letter says what the pages are. @default 'x', 'yx', 'yxc' or 'zyxc' for .npy
   */
  axes?: string;
  /** The columns of a table to read, by name or by number from 1. @default the only one that is not an index */
  column?: readonly (string | number)[];
  /** A table's decimal mark. @default found from its numbers */
  decimal?: '.' | ',';
}

/** @internal */
export interface Format {
  readonly name: string;
  readonly extensions: readonly string[];
  /** The metadata that it can hold, of the kinds whose loss is worth a warning. */
  readonly keeps: readonly (keyof Metadata)[];
  /** Given at least the file's first kilobyte. */
  recognises(bytes: Uint8Array): boolean;
  decode(bytes: Uint8Array, options: ReadOptions): Promise<FileContents>;
  /** Throws if the format cannot hold the contents as they are. */
  check(contents: FileContents): void;
  encode(contents: FileContents, extension: string, warn: (warning: string) => void): Promise<Uint8Array[]>;
}

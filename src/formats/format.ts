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
  /** The source's format, as its usual extension with no dot. */
  readonly format?: string;
  /** The value that marks missing samples. `denoise` uses it for a raster that still has its metadata. */
  readonly noData?: number;
  /** The name of the table's column that each raster came from. */
  readonly columns?: readonly string[];
  /** What the file holds that was not read. Writing with this metadata repeats them. */
  readonly warnings?: readonly string[];
  /** In words, what only the source's own format can keep. @internal */
  readonly native?: readonly string[];
  /** NumPy's code for the type that the samples were stored in. @internal */
  readonly element?: string;
  /** A .npy file's own code, for truth values and complex numbers. @internal */
  readonly npyType?: string;
  /** How an array's axes were stored, slowest first. @internal */
  readonly axes?: string;
  /** Whether the file had been through a lossy codec already. @internal */
  readonly lossy?: boolean;
  /** Whole PNG chunks: gamma, primaries, pixel size, text and the like. @internal */
  readonly pngChunks?: readonly Uint8Array[];
  /** @internal */
  readonly jpeg?: {
    /** Whole segments, other than EXIF, XMP and the profile. */
    readonly segments: readonly Uint8Array[];
    /** What follows the picture, and how far that is from the start of the index. */
    readonly trailer?: { readonly bytes: Uint8Array; readonly offset: number };
  };
  /** The depth of an AVIF or HEIC file. @internal */
  readonly avifBits?: 10 | 12;
  /** The primaries and transfer curve of an AVIF or HEIC file that is not sRGB. @internal */
  readonly cicp?: Uint8Array;
  /** The value of white in a Netpbm file. @internal */
  readonly maxval?: number;
  /** @internal */
  readonly tiff?: import('./tiff/series.js').TiffLayout;
  /** All that comes before a NIfTI file's samples. @internal */
  readonly nifti?: Uint8Array;
  /** @internal */
  readonly fits?: import('./fits/image.js').FitsLayout;
  /** @internal */
  readonly exr?: import('./exr/layers.js').ExrLayout;
  /** The lines of a Radiance file's header. @internal */
  readonly radiance?: string;
  /** @internal */
  readonly dicom?: import('./dicom/pixels.js').DicomLayout;
  /** The files of a DICOM series. @internal */
  readonly series?: readonly (readonly { readonly name: string; readonly metadata: Metadata }[])[];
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

/** The contents of an encoded file. */
export type FileBytes = Uint8Array | ArrayBuffer | Blob;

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

/** Options for writing or encoding a file. */
export interface WriteOptions {
  /** The source's, to keep its colour profile, EXIF, header or other columns. */
  metadata?: Metadata;
  /** For JPEG, WebP and AVIF, from 1 to 100. @default 95 for JPEG; the others are lossless unless the source was not */
  quality?: number;
  /** For DICOM: what was done to the image. Files from one series with the same text form one new series. */
  derivation?: string;
}

/** What writing a file reports. */
export interface Written {
  /** What the format could not keep, and any change that was made to fit it. */
  warnings: string[];
}

/** A file in memory. */
export interface Encoded extends Written {
  bytes: Uint8Array<ArrayBuffer>;
}

/** @internal */
export type Warn = (warning: string) => void;

/** @internal */
export interface Format {
  readonly name: string;
  readonly extensions: readonly string[];
  /** Given at least the file's first kilobyte. */
  recognises(bytes: Uint8Array): boolean;
  /** For a format that may be gzipped: the most that is worth unzipping, from the header. It throws beyond the limits. */
  unzippedBytes?(opening: Uint8Array): number;
  decode(bytes: Uint8Array, options: ReadOptions): Promise<FileContents>;
}

/** @internal */
export interface WritableFormat extends Format {
  /** The metadata that it can hold, of the kinds whose loss is worth a warning. */
  readonly keeps: readonly (keyof Metadata)[];
  /** Whether it takes a quality. */
  readonly lossy?: boolean;
  /** Throws if the format cannot hold the contents as they are. */
  check(contents: FileContents): void;
  encode(
    contents: FileContents,
    settings: Omit<WriteOptions, 'metadata'> & { extension: string; warn: Warn },
  ): Promise<Uint8Array[]>;
}

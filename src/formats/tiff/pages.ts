// How one page of a TIFF stores its samples.
import { integerRange, type Raster, type Samples } from '../../raster/raster.js';
import { ELEMENT_TYPES } from '../elements.js';
import { damaged, unsupported } from '../limits.js';
import { integersOf, textIn, type Directories, type Directory } from './directory.js';
import { PHOTOMETRIC, TAG } from './tags.js';

/** None, fax, LZW, JPEG, deflate, PackBits and WebP. */
const COMPRESSIONS = [1, 2, 3, 4, 5, 7, 8, 32773, 32946, 50001];

export interface PageKind {
  readonly width: number;
  readonly height: number;
  readonly channels: number;
  readonly photometric: number;
  readonly planar: boolean;
  /** Pages can be decoded together only if this is the same. */
  readonly storage: string;
  /** Absent where the codec has to expand the samples: palettes, packed bits and YCbCr. */
  readonly element?: string;
  /** What the last sample is: 1 for premultiplied alpha, and 2 for straight. */
  readonly extra?: number;
}

/**
 * Returns a function that decodes `count` pages of one kind, one under another. Where the kind has an element, the
 * samples are as stored, and planes are one under another too.
 */
export type PageDecoder = (
  bytes: Uint8Array,
  file: Directories,
  kinds: readonly PageKind[],
) => (first: number, count: number) => Promise<Raster>;

export function kindOf({ bigEndian, pages }: Directories, tags: Directory): PageKind {
  const all = (tag: number): number[] => integersOf(tags.get(tag), bigEndian);
  const first = (tag: number, otherwise = 1): number => all(tag)[0] ?? otherwise;
  const [width, height, channels] = [first(TAG.width, 0), first(TAG.height, 0), first(TAG.samples)];
  const [bits, format, photometric] = [first(TAG.bits), first(TAG.sampleFormat), first(TAG.photometric)];
  if (width * height * channels === 0) damaged('TIFF', 'a page has no size');
  if (photometric > PHOTOMETRIC.yCbCr)
    unsupported(`This TIFF is in Lab or another rare colour space (photometric ${photometric}). Convert it to RGB.`);
  if (!COMPRESSIONS.includes(first(TAG.compression)))
    unsupported(`This TIFF uses compression ${first(TAG.compression)}. Save it with deflate, LZW or none.`);
  if ([TAG.bits, TAG.sampleFormat].some((tag) => new Set(all(tag).slice(0, channels)).size > 1))
    unsupported("This TIFF's channels have different types. Save them with one type.");
  // The palettes of ImageJ and of Zeiss only tint measurements, which are the indices themselves.
  const isTinted = textIn(pages[0].get(TAG.description)).startsWith('ImageJ=') || pages[0].has(TAG.zeiss);
  const indexed = photometric === PHOTOMETRIC.palette && !isTinted;
  const storage = [TAG.compression, TAG.tileWidth, TAG.tileHeight, TAG.rowsPerStrip].map(all).join();
  const kind = { width, height, channels, photometric, planar: false, storage, extra: all(TAG.extraSamples).at(-1) };
  if (indexed || photometric === PHOTOMETRIC.yCbCr || [1, 2, 4].includes(bits)) return kind;
  const element = `${' uifu'[format]}${bits / 8}`;
  if (!ELEMENT_TYPES.includes(element))
    unsupported(`This TIFF has ${bits}-bit samples of format ${format}. Save it with 8, 16, 32 or 64 bits.`);
  if (bits === 64 && first(TAG.predictor) !== 1)
    unsupported('This TIFF has 64-bit samples and a predictor. Save it with no predictor.');
  return { ...kind, element, planar: channels > 1 && first(TAG.planar) === 2 };
}

/** The tags of the offsets and lengths of a page's strips or tiles. */
export const blockTags = (tags: Directory): [number, number] =>
  tags.has(TAG.tileOffsets) ? [TAG.tileOffsets, TAG.tileBytes] : [TAG.stripOffsets, TAG.stripBytes];

export function blocksOf(tags: Directory, bigEndian: boolean): { offsets: number[]; lengths: number[] } {
  const [offsets, lengths] = blockTags(tags).map((tag) => integersOf(tags.get(tag), bigEndian));
  return { offsets, lengths };
}

/** White becomes the greatest value, or back. Alpha stays. */
export function invert({ data, channels, alpha }: Raster): Samples {
  const [least, most] = integerRange(data) ?? [0, 0];
  return data.map((value, at) => (alpha && at % channels === channels - 1 ? value : least + most - value));
}

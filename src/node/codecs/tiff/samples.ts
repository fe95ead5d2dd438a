// libtiff decodes a page's samples, by way of sharp. sharp converts whatever it takes for colour, and refuses some
// layouts, so it is shown the same strips and tiles under plainer tags.
import { integerRange, type Raster, type Samples } from '../../../raster/raster.js';
import { nameLengths, splitArray } from '../../../formats/axes.js';
import { bytesOf } from '../../../formats/bytes.js';
import { decodeElements, ELEMENT_TYPES, elementBytes } from '../../../formats/elements.js';
import { damaged, unsupported } from '../../../formats/limits.js';
import { decodeImage } from '../sharp.js';
import {
  integerField,
  integersOf,
  TYPE,
  writeDirectories,
  type Directories,
  type Directory,
} from '../../../formats/tiff/directory.js';
import { descriptionOf } from '../../../formats/tiff/pages.js';
import { PHOTOMETRIC, STRUCTURAL, TAG } from '../../../formats/tiff/tags.js';

/** None, fax, LZW, JPEG, deflate, PackBits and WebP. */
const COMPRESSIONS = [1, 2, 3, 4, 5, 7, 8, 32773, 32946, 50001];
const BLOCK_TAGS = [TAG.stripOffsets, TAG.stripBytes, TAG.tileOffsets, TAG.tileBytes];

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

export function kindOf(file: Directories, tags: Directory): PageKind {
  const all = (tag: number): number[] => integersOf(tags.get(tag), file.bigEndian);
  const first = (tag: number, otherwise = 1): number => all(tag)[0] ?? otherwise;
  const [width, height, channels] = [first(TAG.width, 0), first(TAG.height, 0), first(TAG.samples)];
  const [bits, format, photometric] = [first(TAG.bits), first(TAG.sampleFormat), first(TAG.photometric)];
  if (width * height * channels === 0) damaged('TIFF', 'a page has no size');
  if (photometric > PHOTOMETRIC.yCbCr)
    unsupported(`This TIFF is in Lab or another rare colour space (photometric ${photometric}). Convert it to RGB.`);
  if (!COMPRESSIONS.includes(first(TAG.compression)))
    unsupported(`This TIFF uses compression ${first(TAG.compression)}. Save it with deflate, LZW or none.`);
  // ImageJ's palettes only tint measurements, which are the indices themselves.
  const indexed = photometric === PHOTOMETRIC.palette && !descriptionOf(file).startsWith('ImageJ=');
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

/** A mask, which has no colour. Each plane becomes a page, and a sample of 64 bits becomes eight of 8. */
function plainPages(tags: Directory, { channels, planar, element }: PageKind, bigEndian: boolean): Directory[] {
  const planes = planar ? channels : 1;
  const blocks = BLOCK_TAGS.filter((tag) => tags.has(tag)).map(
    (tag) => [tag, integersOf(tags.get(tag), bigEndian)] as const,
  );
  return Array.from({ length: planes }, (_, plane) => {
    const plain = new Map([...tags].filter(([tag]) => STRUCTURAL.has(tag) && tag !== TAG.subDirectories));
    const set = (tag: number, values: number[]): unknown => plain.set(tag, integerField(TYPE.long, values, bigEndian));
    for (const [tag, all] of blocks)
      set(tag, all.slice((plane * all.length) / planes, ((plane + 1) * all.length) / planes));
    for (const tag of [TAG.width, TAG.height, TAG.rowsPerStrip, TAG.tileWidth, TAG.tileHeight])
      if (plain.has(tag)) set(tag, integersOf(tags.get(tag), bigEndian));
    if (!element) return plain;
    const wide = elementBytes(element) === 8;
    for (const tag of [TAG.extraSamples, TAG.colourMap, TAG.planar]) plain.delete(tag);
    set(TAG.photometric, [PHOTOMETRIC.mask]);
    set(TAG.samples, [(channels / planes) * (wide ? 8 : 1)]);
    set(TAG.bits, [wide ? 8 : 8 * elementBytes(element)]);
    set(TAG.sampleFormat, [wide ? 1 : ' uif'.indexOf(element[0])]);
    return plain;
  });
}

/** White becomes the greatest value, or back. Alpha stays. */
export function invert({ data, channels, alpha }: Raster): Samples {
  const [least, most] = integerRange(data) ?? [0, 0];
  return data.map((value, at) => (alpha && at % channels === channels - 1 ? value : least + most - value));
}

/** Returns a function that decodes `count` pages of one kind, one under another. */
export function pageDecoder(
  bytes: Uint8Array,
  { bigEndian, pages }: Directories,
  kinds: readonly PageKind[],
): (first: number, count: number) => Promise<Raster> {
  const groups = pages.map((tags, at) => plainPages(tags, kinds[at], bigEndian));
  // A strip that was cut short would otherwise run on into the new directories.
  for (const tags of groups.flat()) {
    const [offsets, lengths] = BLOCK_TAGS.slice(tags.has(TAG.tileOffsets) ? 2 : 0).map((tag) =>
      integersOf(tags.get(tag), bigEndian),
    );
    if (offsets.length === 0 || offsets.some((offset, at) => offset + (lengths[at] ?? 1) > bytes.length))
      damaged('TIFF', 'it ends before its samples do');
  }
  const plain = Buffer.concat(writeDirectories({ bigEndian, pages: groups.flat() }, [bytes.subarray(8)]));
  return async (first, count) => {
    const { width, height, channels, element, planar, extra, photometric } = kinds[first];
    const range = { page: groups.slice(0, first).flat().length, pages: count * groups[first].length };
    const { raster } = await decodeImage('TIFF', plain, { ...range, unlimited: true });
    if (raster.width !== width || raster.height !== range.pages * height)
      damaged('TIFF', 'the size of a page is in doubt');
    if (!element) return raster;
    const stored = elementBytes(element) === 8 ? decodeElements(bytesOf(raster.data), element, bigEndian) : raster.data;
    const [{ data }] = planar
      ? splitArray(stored, 'zcyx', nameLengths('zcyx', [count, channels, height, width]))
      : [{ data: stored }];
    const result = {
      data,
      width,
      height: count * height,
      channels,
      alpha: channels > 1 && (extra === 1 || extra === 2),
    };
    return photometric === PHOTOMETRIC.whiteIsZero ? { ...result, data: invert(result) } : result;
  };
}

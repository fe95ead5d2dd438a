// Writes strips of interleaved samples, deflated unless the source was an uncompressed TIFF.
import { promisify } from 'node:util';
import { deflate } from 'node:zlib';
import { bandsOf, type Raster } from '../../../raster/raster.js';
import { joinArray, lengthsOf, nameLengths, splitArray } from '../../../formats/axes.js';
import { bytesOf } from '../../../formats/bytes.js';
import { elementBytes, elementOf, encodeElements } from '../../../formats/elements.js';
import type { FileContents } from '../../../formats/format.js';
import { areAlike } from '../../../formats/capacity.js';
import {
  integerField,
  integersOf,
  TYPE,
  writeDirectories,
  type Directory,
  type Field,
} from '../../../formats/tiff/directory.js';
import { readExif } from '../../../formats/tiff/exif.js';
import { invert } from './samples.js';
import { PHOTOMETRIC, STRUCTURAL, TAG } from '../../../formats/tiff/tags.js';

const STRIP_BYTES = 2 ** 20;
const [UNCOMPRESSED, DEFLATE] = [1, 8];

function cutPages(rasters: readonly Raster[], axes = 'tzyxc'): Raster[] {
  if (!areAlike(rasters)) return rasters.flatMap((raster) => cutPages([raster]));
  const lengths = lengthsOf(rasters);
  const data = joinArray(rasters, axes, lengths);
  const page = [lengths.y, lengths.x, axes.endsWith('c') ? lengths.c : 1];
  const count = data.length / (page[0] * page[1] * page[2]);
  return splitArray(data, 'tyxc', nameLengths('tyxc', [count, ...page])).map((each) => ({
    ...each,
    alpha: rasters[0].alpha,
  }));
}

/** Each page with the tags that it starts from: the source's if it was a TIFF of this shape, and otherwise EXIF's. */
function planPages({ rasters, metadata: { tiff, exif } }: FileContents): {
  bigEndian: boolean;
  pages: [Raster, Directory][];
} {
  if (tiff && (!tiff.lengths || JSON.stringify(tiff.lengths) === JSON.stringify(lengthsOf(rasters)))) {
    const pages = cutPages(rasters, tiff.axes);
    if (pages.length === tiff.pages.length)
      return { bigEndian: tiff.bigEndian, pages: pages.map((page, at) => [page, tiff.pages[at]]) };
  }
  const { bigEndian, tags } = readExif(exif);
  const common = new Map([...tags].filter(([tag]) => !STRUCTURAL.has(tag)));
  const pages = cutPages(rasters);
  const { t, z } = lengthsOf(rasters);
  if (t > 1 && z === 1) common.set(TAG.kind, integerField(TYPE.long, [2], bigEndian));
  const stack = `ImageJ=1.11a\nimages=${pages.length}\nslices=${z}\nframes=${t}\nhyperstack=true\n\0`;
  const first =
    t > 1 && z > 1 ? new Map(common).set(TAG.description, { type: TYPE.text, value: Buffer.from(stack) }) : common;
  return { bigEndian, pages: pages.map((page, at) => [page, at === 0 ? first : common]) };
}

export async function writeTiff(contents: FileContents, compress = true): Promise<Uint8Array[]> {
  const { icc, xmp, colour, element } = contents.metadata;
  const { bigEndian, pages } = planPages(contents);
  const strips: Uint8Array[] = [];
  const directories: Directory[] = [];
  let offset = 8;
  for (const [page, carried] of pages) {
    const tags = new Map<number, Field>(carried);
    const had = (tag: number): number[] => integersOf(carried.get(tag), bigEndian);
    const set = (tag: number, type: number, values: number[]): unknown =>
      tags.set(tag, integerField(type, values, bigEndian));
    const { width, height, channels } = page;
    const bands = bandsOf(page);
    const [
      photometric = colour === 'cmyk' && bands === 4
        ? PHOTOMETRIC.cmyk
        : bands === 3
          ? PHOTOMETRIC.rgb
          : PHOTOMETRIC.grey,
    ] = had(TAG.photometric);
    const colours = photometric === PHOTOMETRIC.cmyk ? 4 : photometric === PHOTOMETRIC.rgb ? 3 : 1;
    const extras = Array<number>(Math.max(channels - colours, 0)).fill(0);
    if (page.alpha) extras[extras.length - 1] = colour === 'premultiplied' ? 1 : had(TAG.extraSamples).at(-1) || 2;
    const type = elementOf(page.data, element);
    const deflated = compress && had(TAG.compression)[0] !== UNCOMPRESSED;

    const bytes = encodeElements(photometric === PHOTOMETRIC.whiteIsZero ? invert(page) : page.data, type, bigEndian);
    const rowBytes = bytes.length / height;
    // ImageJ reads an uncompressed page as one strip.
    const rows = deflated ? Math.min(Math.ceil(STRIP_BYTES / rowBytes), height) : height;
    const own = await Promise.all(
      Array.from({ length: Math.ceil(height / rows) }, (_, at) => {
        const strip = bytes.subarray(at * rows * rowBytes, (at + 1) * rows * rowBytes);
        return deflated ? promisify(deflate)(strip) : strip;
      }),
    );
    strips.push(...own);

    set(TAG.width, TYPE.long, [width]);
    set(TAG.height, TYPE.long, [height]);
    set(TAG.samples, TYPE.short, [channels]);
    set(TAG.bits, TYPE.short, Array(channels).fill(8 * elementBytes(type)));
    set(TAG.sampleFormat, TYPE.short, Array(channels).fill(' uif'.indexOf(type[0])));
    set(TAG.photometric, TYPE.short, [photometric]);
    set(TAG.compression, TYPE.short, [deflated ? DEFLATE : UNCOMPRESSED]);
    set(TAG.planar, TYPE.short, [1]);
    set(TAG.rowsPerStrip, TYPE.long, [rows]);
    set(
      TAG.stripBytes,
      TYPE.long,
      own.map(({ length }) => length),
    );
    set(
      TAG.stripOffsets,
      TYPE.long,
      own.map(({ length }) => (offset += length) - length),
    );
    if (extras.length > 0) set(TAG.extraSamples, TYPE.short, extras);
    if (icc && directories.length === 0) tags.set(TAG.icc, { type: TYPE.opaque, value: bytesOf(icc) });
    if (xmp && directories.length === 0) tags.set(TAG.xmp, { type: TYPE.byte, value: bytesOf(xmp) });
    directories.push(tags);
  }
  return writeDirectories({ bigEndian, pages: directories }, strips);
}

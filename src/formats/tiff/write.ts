// Writes strips, deflated unless the source was an uncompressed TIFF.
import { sum } from '../../math/statistics.js';
import { bandsOf, type Raster } from '../../raster/raster.js';
import { joinArray, lengthsOf, nameLengths, splitArray } from '../axes.js';
import { areAlike } from '../capacity.js';
import { elementBytes, elementOf, encodeElements } from '../elements.js';
import type { FileContents, Metadata, Warn } from '../format.js';
import { deflate } from '../zlib.js';
import { integerField, integersOf, textField, TYPE, writeDirectories, type Directory } from './directory.js';
import { readExif } from './exif.js';
import { invert } from './pages.js';
import type { TiffLayout } from './series.js';
import { DEFLATE, PHOTOMETRIC, STRUCTURAL, TAG, UNCOMPRESSED } from './tags.js';

const STRIP_BYTES = 2 ** 20;

/** A page, with the tags that it starts from. */
interface Page {
  readonly raster: Raster;
  readonly tags: Directory;
  readonly planar?: boolean;
  readonly element?: string;
}

/** The rasters must be alike. */
function cutPages(
  rasters: readonly Raster[],
  axes: string,
  { width, height, channels }: Omit<Raster, 'data'>,
): Raster[] {
  const data = joinArray(rasters, axes, lengthsOf(rasters));
  const count = data.length / (width * height * channels);
  return splitArray(data, 'tyxc', nameLengths('tyxc', [count, height, width, channels])).map((each) => ({
    ...each,
    alpha: rasters[0].alpha && channels > 1,
  }));
}

/** The source's own pages, if the rasters still have their shapes. */
function pagesAsRead(rasters: readonly Raster[], { pages, kinds, series }: TiffLayout): Page[] | undefined {
  if (sum(series.map(({ lengths }) => lengths.t)) !== rasters.length) return undefined;
  const result: Page[] = [];
  let taken = 0;
  for (const { axes, lengths } of series) {
    const own = rasters.slice(taken, (taken += lengths.t));
    const kind = kinds[result.length];
    // The codec may have expanded a page into more channels.
    const expected = kind.element ? lengths : { ...lengths, c: own[0].channels };
    if (!areAlike(own) || JSON.stringify(lengthsOf(own)) !== JSON.stringify(expected)) return undefined;
    for (const raster of kind.element ? cutPages(own, axes, kind) : own)
      result.push({ raster, tags: pages[result.length], planar: kind.planar, element: kind.element });
  }
  return result;
}

/** Pages with EXIF's tags, and a description wherever the pages alone would be read as something else. */
function freshPages(rasters: readonly Raster[], exif: Directory, bigEndian: boolean): Page[] {
  const common = new Map([...exif].filter(([tag]) => !STRUCTURAL.has(tag)));
  const describe = (own: readonly Raster[], description?: string): Page[] =>
    cutPages(own, 'tzyxc', own[0]).map((raster, at) => ({
      raster,
      tags: at === 0 && description ? new Map(common).set(TAG.description, textField(description)) : common,
    }));
  if (!areAlike(rasters))
    return rasters.flatMap((raster) => {
      const { depth = 1, height, width, channels } = raster;
      const shape = JSON.stringify({ shape: [depth, height, width, channels], axes: 'ZYXS' });
      return describe([raster], rasters.some((each) => (each.depth ?? 1) > 1) ? shape : undefined);
    });
  const { t, z } = lengthsOf(rasters);
  if (t > 1 && z === 1) common.set(TAG.kind, integerField(TYPE.long, [2], bigEndian));
  const stack = `ImageJ=1.11a\nimages=${t * z}\nslices=${z}\nframes=${t}\nhyperstack=true\n`;
  return describe(rasters, t > 1 && z > 1 ? stack : undefined);
}

/** `start` is where in the file the strips will go. */
async function encodePage(
  { raster, tags: carried, planar, element }: Page,
  { colour, noData, ...metadata }: Metadata,
  bigEndian: boolean,
  start: number,
): Promise<{ tags: Directory; strips: Uint8Array[] }> {
  const tags = new Map(carried);
  const had = (tag: number): number[] => integersOf(carried.get(tag), bigEndian);
  const set = (tag: number, type: number, values: number[]): unknown =>
    tags.set(tag, integerField(type, values, bigEndian));
  const { width, height, channels } = raster;
  const bands = bandsOf(raster);
  const usual = colour === 'cmyk' && bands === 4 ? 'cmyk' : bands === 3 ? 'rgb' : 'grey';
  const [photometric = PHOTOMETRIC[usual]] = had(TAG.photometric);
  const colours = photometric === PHOTOMETRIC.cmyk ? 4 : photometric === PHOTOMETRIC.rgb ? 3 : 1;
  const extras = Array<number>(Math.max(channels - colours, 0)).fill(0);
  if (raster.alpha) extras[extras.length - 1] = colour === 'premultiplied' ? 1 : had(TAG.extraSamples).at(-1) || 2;
  const type = elementOf(raster.data, element ?? metadata.element);
  const deflated = had(TAG.compression)[0] !== UNCOMPRESSED;

  const stored = { ...raster, data: photometric === PHOTOMETRIC.whiteIsZero ? invert(raster) : raster.data };
  const bytes = encodeElements(joinArray([stored], planar ? 'cyx' : 'yxc', lengthsOf([stored])), type, bigEndian);
  const planeBytes = bytes.length / (planar ? channels : 1);
  const rowBytes = planeBytes / height;
  // ImageJ reads an uncompressed page as one strip.
  const rows = deflated ? Math.min(Math.ceil(STRIP_BYTES / rowBytes), height) : height;
  const plain: Uint8Array[] = [];
  for (let plane = 0; plane < bytes.length; plane += planeBytes)
    for (let at = plane; at < plane + planeBytes; at += rows * rowBytes)
      plain.push(bytes.subarray(at, Math.min(at + rows * rowBytes, plane + planeBytes)));
  const strips = deflated ? await Promise.all(plain.map((strip) => deflate([strip]))) : plain;
  const lengths = strips.map(({ length }) => length);
  const offsets = lengths.map((length) => (start += length) - length);

  set(TAG.width, TYPE.long, [width]);
  set(TAG.height, TYPE.long, [height]);
  set(TAG.samples, TYPE.short, [channels]);
  set(TAG.bits, TYPE.short, Array(channels).fill(8 * elementBytes(type)));
  set(TAG.sampleFormat, TYPE.short, Array(channels).fill(' uif'.indexOf(type[0])));
  set(TAG.photometric, TYPE.short, [photometric]);
  set(TAG.compression, TYPE.short, [deflated ? DEFLATE : UNCOMPRESSED]);
  set(TAG.planar, TYPE.short, [planar ? 2 : 1]);
  set(TAG.rowsPerStrip, TYPE.long, [rows]);
  set(TAG.stripBytes, TYPE.long, lengths);
  set(TAG.stripOffsets, TYPE.long, offsets);
  if (extras.length > 0) set(TAG.extraSamples, TYPE.short, extras);
  if (noData !== undefined && !tags.has(TAG.noData)) tags.set(TAG.noData, textField(`${noData}`));
  return { tags, strips };
}

export async function writeTiff({ rasters, metadata }: FileContents, warn: Warn): Promise<Uint8Array[]> {
  const { icc, xmp, tiff, native = [] } = metadata;
  const asRead = tiff && pagesAsRead(rasters, tiff);
  if (tiff && !asRead && native.length > 0)
    warn(`The shape is not the source's, so ${native.join(' and ')} could not be kept.`);
  const exif = readExif(metadata.exif);
  const { bigEndian } = asRead ? tiff : exif;
  const [blocks, pages]: [Uint8Array[][], Directory[]] = [[], []];
  let start = 8;
  for (const page of asRead ?? freshPages(rasters, exif.tags, bigEndian)) {
    const { tags, strips } = await encodePage(page, metadata, bigEndian, start);
    start += sum(strips.map(({ length }) => length));
    blocks.push(strips);
    pages.push(tags);
  }
  if (icc) pages[0] = new Map(pages[0]).set(TAG.icc, { type: TYPE.opaque, value: icc });
  if (xmp) pages[0] = new Map(pages[0]).set(TAG.xmp, { type: TYPE.byte, value: xmp });
  return writeDirectories({ bigEndian, pages }, blocks.flat());
}

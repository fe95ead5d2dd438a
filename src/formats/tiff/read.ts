import { sum } from '../../math/statistics.js';
import { integerRange, type Raster } from '../../raster/raster.js';
import { checkLengths, nameLengths, splitArray } from '../axes.js';
import { hasText } from '../bytes.js';
import { workingBytes } from '../elements.js';
import type { FileContents, ReadOptions } from '../format.js';
import { checkLimits, damaged, unsupported } from '../limits.js';
import { CAMERA_RAW } from '../strangers.js';
import { carriedTags, lossWarnings, nativeParts } from './carried.js';
import { integersOf, readDirectories, textIn, type Directories, type Directory } from './directory.js';
import { exifOf } from './exif.js';
import { blocksOf, invert, kindOf, type PageDecoder, type PageKind } from './pages.js';
import { findSeries, type Series } from './series.js';
import { withEverySlice } from './slices.js';
import { PHOTOMETRIC, TAG } from './tags.js';

const isPreview = (tags: Directory, bigEndian: boolean): boolean =>
  (integersOf(tags.get(TAG.kind), bigEndian)[0] & 1) > 0;

function isCameraRaw(bytes: Uint8Array, { bigEndian, pages: [first] }: Directories): boolean {
  return (
    hasText(bytes, 8, 'CR\x02') ||
    first.has(TAG.dng) ||
    (first.has(TAG.subDirectories) && isPreview(first, bigEndian)) ||
    integersOf(first.get(TAG.photometric), bigEndian)[0] === PHOTOMETRIC.mosaic
  );
}

function isTranslucent({ data, channels }: Raster): boolean {
  const opaque = integerRange(data)?.[1] ?? 1;
  return data.some((value, at) => at % channels === channels - 1 && value < opaque);
}

function checkSizes(bytes: Uint8Array, { bigEndian, pages }: Directories, kinds: readonly PageKind[]): void {
  const sizes = kinds.map(
    ({ width, height, channels, element = 'u1' }) => [width * height, channels, workingBytes(element)] as const,
  );
  for (const size of sizes) checkLimits(...size);
  checkLimits(1, 1, sum(sizes.map(([pixels, channels, bytes]) => pixels * channels * bytes)));
  for (const { offsets, lengths } of pages.map((tags) => blocksOf(tags, bigEndian)))
    if (offsets.length === 0 || offsets.some((offset, at) => offset + (lengths[at] ?? 1) > bytes.length))
      damaged('TIFF', 'it ends before its samples do');
}

/** From the pages of a series as they were decoded. */
function rastersOf({ data }: Raster, { count, axes, lengths }: Series, kind: PageKind): Raster[] {
  const { width, height, channels, planar, extra, photometric } = kind;
  const [pages] = planar
    ? splitArray(data, 'zcyx', nameLengths('zcyx', [count, channels, height, width]))
    : [{ data, width, height, channels }];
  const alpha = channels > 1 && (extra === 1 || extra === 2);
  const samples = photometric === PHOTOMETRIC.whiteIsZero ? invert({ ...pages, alpha }) : pages.data;
  return splitArray(samples, axes, lengths).map((raster) => ({ ...raster, alpha: alpha && lengths.c === channels }));
}

/** GDAL's tag is text. NaN needs no marking. */
function noDataOf(tags: Directory, { photometric }: PageKind, raster: Raster): number | undefined {
  const value = parseFloat(textIn(tags.get(TAG.noData)));
  if (!Number.isFinite(value)) return undefined;
  const [least, most] = integerRange(raster.data) ?? [0, 0];
  return photometric === PHOTOMETRIC.whiteIsZero ? least + most - value : value;
}

export async function readTiff(bytes: Uint8Array, options: ReadOptions, decoder: PageDecoder): Promise<FileContents> {
  const stored = readDirectories(bytes);
  const { bigEndian } = stored;
  if (stored.pages.length === 0) damaged('TIFF', 'it has no pages');
  if (isCameraRaw(bytes, stored)) unsupported(`The file is ${CAMERA_RAW}.`);
  // Zeiss follows every slice with a thumbnail.
  const isThumbnail = (tags: Directory, at: number): boolean =>
    at > 0 && stored.pages[0].has(TAG.zeiss) && isPreview(tags, bigEndian);
  const file = withEverySlice(
    { bigEndian, pages: stored.pages.filter((tags, at) => !isThumbnail(tags, at)) },
    bytes.length,
  );
  const kinds = file.pages.map((tags) => kindOf(file, tags));
  checkSizes(bytes, file, kinds);
  const series = findSeries(file, kinds, options.axes);
  for (const { lengths } of series) checkLengths(lengths, 'u1');
  checkLimits(1, 1, 1, sum(series.map(({ lengths }) => lengths.t)));

  const decode = decoder(bytes, file, kinds);
  const groups: Raster[][] = [];
  let start = 0;
  for (const each of series) {
    const decoded = await decode(start, each.count);
    groups.push(kinds[start].element ? rastersOf(decoded, each, kinds[start]) : [decoded]);
    start += each.count;
  }

  const [rasters, [first]] = [groups.flat(), kinds];
  const pages = file.pages.map((tags, at) => carriedTags(tags, kinds[at]));
  const [icc, xmp] = [TAG.icc, TAG.xmp].map((tag) => file.pages[0].get(tag)?.value as Uint8Array | undefined);
  const premultiplied = first.element && first.extra === 1 && isTranslucent(rasters[0]);
  return {
    rasters,
    metadata: {
      icc,
      xmp,
      exif: exifOf(file),
      colour: first.photometric === PHOTOMETRIC.cmyk ? 'cmyk' : premultiplied ? 'premultiplied' : undefined,
      noData: noDataOf(pages[0], first, rasters[0]),
      element: kinds.every(({ element }) => element === first.element) ? first.element : undefined,
      tiff: { bigEndian, pages, kinds, series },
      native: nativeParts(pages),
      warnings: lossWarnings(stored, file.pages, bytes.length),
    },
  };
}

import { sum } from '../../../math/statistics.js';
import { integerRange, type Raster } from '../../../raster/raster.js';
import { checkLengths, splitArray } from '../../../formats/axes.js';
import { workingBytes } from '../../../formats/elements.js';
import { hasText } from '../../../formats/bytes.js';
import type { FileContents, ReadOptions } from '../../../formats/format.js';
import { checkLimits, damaged, unsupported } from '../../../formats/limits.js';
import { integersOf, readDirectories, type Directories, type Directory } from '../../../formats/tiff/directory.js';
import { exifOf } from '../../../formats/tiff/exif.js';
import { stackOf } from '../../../formats/tiff/pages.js';
import { kindOf, pageDecoder, type PageKind } from './samples.js';
import { PHOTOMETRIC, STRUCTURAL, TAG } from '../../../formats/tiff/tags.js';

/** Tags that still hold for the result, where the samples come as they were stored. */
const MEANINGS: number[] = [TAG.photometric, TAG.colourMap, TAG.extraSamples, TAG.compression];

function isCameraRaw(bytes: Uint8Array, { bigEndian, pages: [first] }: Directories): boolean {
  const isPreview = integersOf(first.get(TAG.kind), bigEndian)[0] & 1;
  return hasText(bytes, 8, 'CR\x02') || first.has(TAG.dng) || (first.has(TAG.subDirectories) && isPreview > 0);
}

function isTranslucent({ data, channels }: Raster): boolean {
  const opaque = integerRange(data)?.[1] ?? 1;
  return data.some((value, at) => at % channels === channels - 1 && value < opaque);
}

function checkSizes(kinds: readonly PageKind[]): void {
  const sizes = kinds.map(
    ({ width, height, channels, element = 'u1' }) => [width * height, channels, workingBytes(element)] as const,
  );
  for (const size of sizes) checkLimits(...size);
  checkLimits(1, 1, sum(sizes.map(([pixels, channels, bytes]) => pixels * channels * bytes)));
}

export async function readTiff(bytes: Uint8Array, options: ReadOptions): Promise<FileContents> {
  const file = readDirectories(bytes);
  if (file.pages.length === 0) damaged('TIFF', 'it has no pages');
  if (isCameraRaw(bytes, file)) unsupported("This is a camera's raw file. Develop it to a 16-bit TIFF first.");
  checkLimits(1, 1, 1, file.pages.length);
  const kinds = file.pages.map((tags) => kindOf(file, tags));
  const [first] = kinds;
  checkSizes(kinds);
  const isStack = first.element && kinds.every((kind) => JSON.stringify(kind) === JSON.stringify(first));
  const stack = isStack ? stackOf(file, first, options.axes) : undefined;
  if (stack) checkLengths(stack.lengths, first.element!);

  const decode = pageDecoder(bytes, file, kinds);
  let rasters: Raster[] = [];
  if (stack) {
    const { data, alpha } = await decode(0, kinds.length);
    rasters = splitArray(data, stack.axes, stack.lengths).map((raster) => ({ ...raster, alpha }));
  } else for (const at of kinds.keys()) rasters.push(await decode(at, 1));

  const carried = (tags: Directory, at: number): Directory =>
    new Map([...tags].filter(([tag]) => !STRUCTURAL.has(tag) || (kinds[at].element && MEANINGS.includes(tag))));
  const [icc, xmp] = [TAG.icc, TAG.xmp].map((tag) => file.pages[0].get(tag)?.value as Buffer | undefined);
  const premultiplied = first.element && first.extra === 1 && isTranslucent(rasters[0]);
  return {
    rasters,
    metadata: {
      icc,
      xmp,
      exif: exifOf(file),
      colour: first.photometric === PHOTOMETRIC.cmyk ? 'cmyk' : premultiplied ? 'premultiplied' : undefined,
      element: kinds.every(({ element }) => element === first.element) ? first.element : undefined,
      tiff: { bigEndian: file.bigEndian, pages: file.pages.map(carried), ...stack },
    },
  };
}

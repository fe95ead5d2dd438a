// Which of a TIFF's tags carry over to the result, and what to say of the rest.
import { sum } from '../../math/statistics.js';
import { shapeIn } from './descriptions.js';
import { textField, textIn, type Directories, type Directory } from './directory.js';
import { blocksOf, type PageKind } from './pages.js';
import { PHOTOMETRIC, SHARED_WITH_EXIF, STRUCTURAL, TAG } from './tags.js';

/** Tags that still hold for the result, where the samples come as they were stored. */
const MEANINGS: number[] = [TAG.photometric, TAG.colourMap, TAG.extraSamples, TAG.compression, ...TAG.sampleRange];
/** These point into the file, or repeat its pixels. */
const LEFT_OUT = new Map<number, string>([
  [TAG.subDirectories, 'reduced levels or sub-images'],
  [TAG.zeiss, 'Zeiss LSM metadata and thumbnails'],
  [TAG.layers, 'Photoshop layers'],
  ...[33628, 33629, 33630, 33631].map((tag) => [tag, 'MetaMorph metadata'] as const),
]);
const GEOGRAPHY = [33550, 33922, 34264, 34735];
/** The page's role and number, and its place on the paper. */
const MINOR = [TAG.kind, 255, 286, 287, 297, TAG.noData];
/** Offsets of directories, and BigTIFF's integers. */
const isPortable = (type: number): boolean => type < 13;

export function carriedTags(tags: Directory, { element, photometric }: PageKind): Directory {
  const holds = (tag: number): boolean =>
    !STRUCTURAL.has(tag) ||
    (element ? MEANINGS.includes(tag) : tag === TAG.photometric && photometric === PHOTOMETRIC.mask);
  const carried = new Map([...tags].filter(([tag, { type }]) => holds(tag) && !LEFT_OUT.has(tag) && isPortable(type)));
  const description = textIn(tags.get(TAG.description));
  const shaped = shapeIn(description);
  if (shaped?.truncated)
    carried.set(TAG.description, textField(description.replace(/("truncated":\s*)true/, '$1false')));
  // A palette's indices become RGB, which has another shape and other values.
  if (!element && photometric === PHOTOMETRIC.palette)
    for (const tag of [TAG.noData, ...(shaped ? [TAG.description] : [])]) carried.delete(tag);
  return carried;
}

/** What only a TIFF can hold. */
export function nativeParts(pages: readonly Directory[]): string[] {
  const tags = new Set(pages.flatMap((page) => [...page.keys()]));
  const description = textIn(pages[0].get(TAG.description));
  const known = [...SHARED_WITH_EXIF, ...MEANINGS, ...MINOR, TAG.description];
  if (GEOGRAPHY.some((tag) => tags.has(tag))) return ["the GeoTIFF's coordinates"];
  return [
    ...(description && !shapeIn(description) ? ["the TIFF's description"] : []),
    ...([...tags].some((tag) => !known.includes(tag)) ? ["the TIFF's other tags"] : []),
  ];
}

function bytesIn(tags: Directory): number {
  return sum([...tags.values()].map(({ value }) => 20 + (value instanceof Uint8Array ? value.length : bytesIn(value))));
}

/** `stored` is the file's own directories, and `pages` those that are read. */
export function lossWarnings(stored: Directories, pages: readonly Directory[], fileBytes: number): string[] {
  const lost = new Set(
    stored.pages.flatMap((page) =>
      [...page].flatMap(
        ([tag, { type }]) => LEFT_OUT.get(tag) ?? (isPortable(type) || STRUCTURAL.has(tag) ? [] : `tag ${tag}`),
      ),
    ),
  );
  for (const tag of stored.broken ?? []) lost.add(`damaged tag ${tag}`);
  if (lost.size > 0) return [`The TIFF's ${[...lost].slice(0, 8).join(', and ')} were left out.`];
  // Room for another page, which nothing here accounts for, is likely to be a layout that we do not know.
  const sizes = pages.map((page) => sum(blocksOf(page, stored.bigEndian).lengths));
  const spare = fileBytes - sum(sizes) - sum(stored.pages.map(bytesIn));
  const isSuspect = sizes[0] > 0 && spare >= Math.max(0.9 * sizes[0], 1024 * stored.pages.length);
  return isSuspect ? [`About ${spare} bytes of the TIFF belong to no page, and were left out.`] : [];
}

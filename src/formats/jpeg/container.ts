// All of a JPEG file but its picture: the segments before it, and whatever follows it, such as a gain map or a clip.
import { sum } from '../../math/statistics.js';
import { concat, hasText, latin1, textOf, viewOf } from '../bytes.js';
import { cannotHold } from '../capacity.js';
import type { Metadata } from '../format.js';
import { isPadding } from '../limits.js';
import { readExif } from '../tiff/exif.js';

const [APP0, APP1, APP2, APP11, APP13, APP14, APP15] = [0xe0, 0xe1, 0xe2, 0xeb, 0xed, 0xee, 0xef];
const [END, COMMENT] = [0xd9, 0xfe];
const [EXIF, XMP, PROFILE, INDEX] = ['Exif\0\0', 'http://ns.adobe.com/xap/1.0/\0', 'ICC_PROFILE\0', 'MPF\0'];
const MOST_SEGMENT_BYTES = 65533;
const MOST_PROFILE_BYTES = MOST_SEGMENT_BYTES - 14;
/** In the index of a multi-picture file: 16 bytes for each picture, with its size at 4 and its offset at 8. */
const ENTRIES_TAG = 0xb002;

export interface JpegExtras {
  /** Whole segments, other than EXIF, XMP and the profile. */
  readonly segments: readonly Uint8Array[];
  /** What follows the picture, and how far that is from the start of the index. */
  readonly trailer?: { readonly bytes: Uint8Array; readonly offset: number };
}

const isKind = (segment: Uint8Array, marker: number, heading: string): boolean =>
  segment[1] === marker && hasText(segment, 4, heading);
const isIndex = (segment: Uint8Array): boolean => isKind(segment, APP2, INDEX);
/** Adobe's segment says how the colours are coded, so it belongs to the picture. */
const isExtra = (segment: Uint8Array): boolean =>
  segment[1] === COMMENT || (segment[1] >= APP0 && segment[1] <= APP15 && !isKind(segment, APP14, 'Adobe'));

/** The segments of metadata, and the end of the first picture. A file that is cut short is the decoder's to refuse. */
function scan(file: Uint8Array): { segments: Uint8Array[]; end: number } {
  const segments = [];
  for (let at = 2; (at = file.indexOf(0xff, at)) >= 0 && at + 2 <= file.length;) {
    const marker = file[at + 1];
    if (marker === END) return { segments, end: at + 2 };
    // Stuffed bytes, fill and restart markers have no length.
    const isBare = marker <= 1 || marker === 0xff || (marker >= 0xd0 && marker <= 0xd8);
    const length = isBare || at + 4 > file.length ? 1 : 2 + viewOf(file).getUint16(at + 2);
    if (length >= 4 && at + length <= file.length) segments.push(file.subarray(at, at + length));
    at += length;
  }
  return { segments, end: file.length };
}

function nameOf(segment: Uint8Array): string[] {
  if (segment[1] === APP0 || isIndex(segment) || isKind(segment, APP2, 'urn:iso:std:iso:ts:21496')) return [];
  if (segment[1] === COMMENT || segment[1] === APP13) return ["the JPEG's captions and comments"];
  return ["the JPEG's other metadata"];
}

function describeTrailer(xmp = new Uint8Array(0) as Uint8Array, segments: readonly Uint8Array[]): string {
  const text = textOf(xmp);
  const kinds = [
    ...(/gain-?map/i.test(text) ? ['the HDR gain map'] : []),
    ...(/MotionPhoto|MicroVideo/.test(text) ? ["the motion photo's clip"] : []),
  ];
  return kinds.join(' or ') || `the ${segments.some(isIndex) ? 'other pictures' : 'data'} attached to the JPEG`;
}

/** `picture` has no metadata left, which would make a decoder apply a gain map. */
export function splitJpeg(file: Uint8Array): { picture: Uint8Array; metadata: Metadata } {
  const scanned = scan(file);
  const extras = scanned.segments.filter(isExtra);
  const startOf = (segment: Uint8Array): number => segment.byteOffset - file.byteOffset;
  // JFIF's segment says that the colours are YCbCr.
  const cuts = extras
    .filter((each) => each[1] !== APP0)
    .flatMap((each) => [startOf(each), startOf(each) + each.length]);
  const edges = [0, ...cuts, scanned.end];
  const picture = concat(edges.flatMap((edge, at) => (at % 2 ? [] : [file.subarray(edge, edges[at + 1])])));

  const [exif, xmp] = [EXIF.slice(0, 5), XMP].map((heading) => extras.find((each) => isKind(each, APP1, heading)));
  const profile = extras.filter((each) => isKind(each, APP2, PROFILE)).sort((a, b) => a[16] - b[16]);
  const signatures = extras.filter((each) => isKind(each, APP11, 'JP'));
  const rest = file.subarray(scanned.end);
  const index = extras.find(isIndex);
  const trailer = isPadding(rest) ? undefined : { bytes: rest, offset: index ? scanned.end - startOf(index) - 8 : 0 };
  const taken = new Set([exif, xmp, ...profile, ...signatures]);
  const segments = extras.filter((each) => !taken.has(each) && (trailer || !isIndex(each)));
  const packet = xmp?.subarray(4 + XMP.length);
  return {
    picture,
    metadata: {
      exif: exif?.subarray(4 + EXIF.length),
      xmp: packet,
      icc: profile.length > 0 ? concat(profile.map((each) => each.subarray(18))) : undefined,
      jpeg: { segments, trailer },
      native: [...(trailer ? [describeTrailer(packet, segments)] : []), ...new Set(segments.flatMap(nameOf))],
      warnings:
        signatures.length > 0
          ? ["The JPEG's content credentials (C2PA) or JPEG XT layers hold only for the old pixels, and were left out."]
          : [],
    },
  };
}

function makeSegment(marker: number, heading: string, contents: Uint8Array): Uint8Array {
  const segment = concat([Uint8Array.of(0xff, marker, 0, 0), latin1(heading), contents]);
  if (segment.length - 4 > MOST_SEGMENT_BYTES) cannotHold('JPEG', 'EXIF or XMP of more than 64 KB', '.png or .tif');
  viewOf(segment).setUint16(2, segment.length - 2);
  return segment;
}

function profileSegments(icc: Uint8Array): Uint8Array[] {
  const count = Math.ceil(icc.length / MOST_PROFILE_BYTES);
  return Array.from({ length: count }, (_, at) =>
    makeSegment(
      APP2,
      PROFILE + String.fromCharCode(at + 1, count),
      icc.subarray(at * MOST_PROFILE_BYTES, (at + 1) * MOST_PROFILE_BYTES),
    ),
  );
}

/** A copy of the index for a first picture of `size` bytes, with the others `shift` bytes further off. */
function movedIndex(index: Uint8Array, size: number, shift: number): Uint8Array {
  const copy = new Uint8Array(index);
  const { bigEndian, tags } = readExif(copy.subarray(8));
  const entries = tags.get(ENTRIES_TAG)?.value;
  if (!(entries instanceof Uint8Array)) return copy;
  const view = viewOf(entries);
  for (let at = 0; at + 16 <= entries.length; at += 16) {
    const offset = view.getUint32(at + 8, !bigEndian);
    if (at === 0) view.setUint32(4, size, !bigEndian);
    else if (offset > 0) view.setUint32(at + 8, offset + shift, !bigEndian);
  }
  return copy;
}

/** `picture` is a JPEG file with no metadata. Other pointers to the trailer count from the file's end, and stay true. */
export function joinJpeg(picture: Uint8Array, { icc, exif, xmp, jpeg }: Metadata): Uint8Array[] {
  const { segments = [], trailer } = jpeg ?? {};
  const parts = [
    picture.subarray(0, 2),
    ...segments.filter((each) => each[1] === APP0),
    ...(exif ? [makeSegment(APP1, EXIF, exif)] : []),
    ...(xmp ? [makeSegment(APP1, XMP, xmp)] : []),
    ...(icc ? profileSegments(icc) : []),
    ...segments.filter((each) => each[1] !== APP0),
    picture.subarray(2),
  ];
  if (!trailer) return parts;
  const sizeFrom = (first: number): number => sum(parts.slice(first).map(({ length }) => length));
  const at = parts.findIndex(isIndex);
  if (at >= 0) parts[at] = movedIndex(parts[at], sizeFrom(0), sizeFrom(at) - 8 - trailer.offset);
  return [...parts, trailer.bytes];
}

// WebP's container: chunks in a RIFF file, of which VP8X says which of the others are present.
import { concat, hasText, latin1, textOf, viewOf } from './bytes.js';
import type { Metadata } from './format.js';

const FLAGS = { icc: 0x20, alpha: 0x10, exif: 0x08, xmp: 0x04 };

export const isWebp = (file: Uint8Array): boolean => hasText(file, 0, 'RIFF') && hasText(file, 8, 'WEBP');

function chunksOf(file: Uint8Array): Map<string, Uint8Array> {
  const chunks = new Map<string, Uint8Array>();
  for (let at = 12, length; at + 8 <= file.length; at += 8 + length + (length % 2)) {
    length = viewOf(file).getUint32(at + 4, true);
    chunks.set(textOf(file, at, at + 4), file.subarray(at + 8, at + 8 + length));
  }
  return chunks;
}

function chunk(type: string, contents?: Uint8Array): Uint8Array {
  if (!contents) return new Uint8Array(0);
  const bytes = concat([latin1(type), new Uint8Array(4), contents, new Uint8Array(contents.length % 2)]);
  viewOf(bytes).setUint32(4, contents.length, true);
  return bytes;
}

/** `picture` with this metadata in place of its own. */
export function joinWebp(picture: Uint8Array, { icc, exif, xmp }: Metadata, size?: readonly number[]): Uint8Array {
  const chunks = chunksOf(picture);
  const header = Uint8Array.from(chunks.get('VP8X') ?? new Uint8Array(10));
  header[0] = (header[0] & FLAGS.alpha) | (icc ? FLAGS.icc : 0) | (exif ? FLAGS.exif : 0) | (xmp ? FLAGS.xmp : 0);
  size?.forEach((length, axis) =>
    header.set(
      [0, 8, 16].map((shift) => (length - 1) >> shift),
      4 + 3 * axis,
    ),
  );
  const pixels = ['ALPH', 'VP8 ', 'VP8L'].map((type) => chunk(type, chunks.get(type)));
  const isExtended = header[0] > 0;
  const parts = [
    chunk('VP8X', isExtended ? header : undefined),
    chunk('ICCP', icc),
    ...pixels,
    chunk('EXIF', exif),
    chunk('XMP ', xmp),
  ];
  return chunk('RIFF', concat([latin1('WEBP'), ...parts]));
}

/** Undefined for an animation. */
export function splitWebp(file: Uint8Array): { picture: Uint8Array; metadata: Metadata } | undefined {
  const chunks = chunksOf(file);
  if (chunks.has('ANIM')) return undefined;
  const metadata = {
    icc: chunks.get('ICCP'),
    exif: chunks.get('EXIF'),
    xmp: chunks.get('XMP '),
    lossy: chunks.has('VP8 '),
  };
  return { picture: joinWebp(file, {}), metadata };
}

// What the container of AVIF and HEIC says that their decoders do not pass on.
import { hasText, textOf, viewOf } from './bytes.js';
import type { Metadata } from './format.js';

export const brandsOf = (file: Uint8Array): string =>
  hasText(file, 4, 'ftyp') ? textOf(file, 8, Math.min(viewOf(file).getUint32(0), 256)) : '';

/** The boxes at the top level, by type. */
function boxesOf(file: Uint8Array): Map<string, Uint8Array> {
  const [boxes, view] = [new Map<string, Uint8Array>(), viewOf(file)];
  for (let at = 0, size; at + 16 <= file.length; at += size) {
    size = view.getUint32(at) === 1 ? Number(view.getBigUint64(at + 8)) : view.getUint32(at) || file.length;
    if (size < 8) break;
    boxes.set(textOf(file, at + 4, at + 8), file.subarray(at, at + size));
  }
  return boxes;
}

/** A view of the primaries, transfer curve and matrix, two bytes each, or of nothing. */
export function colourCodes(file: Uint8Array): Uint8Array {
  const meta = boxesOf(file).get('meta') ?? new Uint8Array(0);
  const at = textOf(meta, 0, 2 ** 20).indexOf('colrnclx');
  return at < 0 ? new Uint8Array(0) : meta.subarray(at + 8, at + 14);
}

export function heifColour(file: Uint8Array, bits?: number): Metadata {
  const codes = colourCodes(file);
  const isSrgb = codes.length === 0 || (codes[1] <= 2 && [1, 2, 6, 13].includes(codes[3]));
  return {
    // Only RGB, which is matrix 0, can be stored without loss.
    lossy: codes[5] !== 0,
    avifBits: ([10, 12] as const).find((each) => each === bits),
    cicp: isSrgb ? undefined : new Uint8Array(codes.subarray(0, 4)),
  };
}

/** Only the primary picture and its alpha are read. */
export function heifWarnings(format: string, file: Uint8Array, pictures = 1): string[] {
  const boxes = boxesOf(file);
  const meta = textOf(boxes.get('meta') ?? new Uint8Array(0), 0, 2 ** 20);
  const auxiliaries = meta.match(/(?<=auxC\0{4})[ -~]+/g)?.filter((urn) => !/alpha$|auxid:1$/.test(urn)) ?? [];
  const isGainMap = (urn: string): boolean => /gainmap/i.test(urn);
  const lost = [
    pictures > 1 && `${pictures - 1} other picture(s)`,
    (brandsOf(file).includes('tmap') || auxiliaries.some(isGainMap)) && 'an HDR gain map',
    !auxiliaries.every(isGainMap) && 'a depth map or mattes',
    (boxes.has('moov') || boxes.has('mpvd')) && 'a clip',
  ].filter(Boolean);
  return lost.length > 0 ? [`Only the main picture of the ${format} file was read, and not ${lost.join(' or ')}.`] : [];
}

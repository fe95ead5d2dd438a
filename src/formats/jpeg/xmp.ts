import { latin1, textOf } from '../bytes.js';

/** The properties that point at a gain map, a clip or more XMP elsewhere in a JPEG. */
const POINTER = String.raw`G?Container:Directory|hdrgm:\w+|G?Camera:(?:MotionPhoto|MicroVideo)\w*|xmpNote:HasExtendedXMP`;
const AS_ATTRIBUTE = new RegExp(String.raw`\s(?:${POINTER})\s*=\s*("[^"]*"|'[^']*')`, 'g');
const AS_ELEMENT = new RegExp(String.raw`<(${POINTER})\b[^<>]*?(?:/>|>[^]*?</\1>)`, 'g');
/** All that a JPEG's segment can hold. */
const MOST_BYTES = 2 ** 16;

/** XMP for a file that does not have what the JPEG had attached. */
export function withoutAttachments(xmp: Uint8Array): Uint8Array {
  return xmp.length > MOST_BYTES ? xmp : latin1(textOf(xmp).replace(AS_ELEMENT, '').replace(AS_ATTRIBUTE, ''));
}

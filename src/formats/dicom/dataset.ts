// DICOM's data elements. Only the top level is taken apart, so that all else can be written back to the byte.
import { concat, hasText, latin1, textOf, viewOf } from '../bytes.js';
import { decodeElements, encodeElements } from '../elements.js';
import { damaged, MAX_BYTES, unsupported } from '../limits.js';
import { inflate } from '../zlib.js';
import { SYNTAX, TAG } from './tags.js';

const PREAMBLE = 128;
const UNDEFINED = 0xffffffff;
/** The value representations whose length takes four bytes. */
const LONG = /^(O[BDFLVW]|S[QV]|U[CNRTV])$/;
const DEEPEST = 64;

export interface Coding {
  readonly explicit: boolean;
  readonly bigEndian: boolean;
}

export interface Element {
  /** All of it, with its tag and length. */
  readonly bytes: Uint8Array;
  readonly value: Uint8Array;
  /** The items of a value that has no stated length: for pixels, the table of offsets and then the fragments. */
  readonly items?: readonly Uint8Array[];
}

export interface Dataset extends Coding {
  readonly syntax: string;
  /** Without the file's own header, which is group 2. */
  readonly elements: ReadonlyMap<number, Element>;
}

const EXPLICIT: Coding = { explicit: true, bigEndian: false };
const IMPLICIT: Coding = { explicit: false, bigEndian: false };

const hasPreamble = (bytes: Uint8Array): boolean => hasText(bytes, PREAMBLE, 'DICM');
const isExplicitAt = (bytes: Uint8Array, at: number): boolean => /^[A-Z]{2}$/.test(textOf(bytes, at + 4, at + 6));

/** Old files have no preamble, and start with an early element of group 8. */
export const isDicom = (bytes: Uint8Array): boolean =>
  hasPreamble(bytes) ||
  (hasText(bytes, 0, '\x08\0') &&
    bytes[2] <= 0x16 &&
    bytes[3] === 0 &&
    (isExplicitAt(bytes, 0) || hasText(bytes, 5, '\0\0\0')));

function readElement(bytes: Uint8Array, start: number, coding: Coding, depth = 0): [tag: number, Element] {
  const read = (at: number, size: number): number =>
    at + size > bytes.length
      ? damaged('DICOM', 'it ends inside an element')
      : viewOf(bytes)[size === 2 ? 'getUint16' : 'getUint32'](at, !coding.bigEndian);
  const tag = 0x10000 * read(start, 2) + read(start + 2, 2);
  const kind = coding.explicit && tag >>> 16 !== 0xfffe ? textOf(bytes, start + 4, start + 6) : '';
  const from = start + (LONG.test(kind) ? 12 : 8);
  const length = kind && !LONG.test(kind) ? read(from - 2, 2) : read(from - 4, 4);
  if (length !== UNDEFINED) {
    if (from + length > bytes.length) damaged('DICOM', 'it ends inside an element');
    return [tag, { bytes: bytes.subarray(start, from + length), value: bytes.subarray(from, from + length) }];
  }
  if (depth > DEEPEST) damaged('DICOM', 'its sequences nest without end');
  const items: Uint8Array[] = [];
  for (let at = from; ;) {
    const [inner, element] = readElement(bytes, at, kind === 'UN' ? IMPLICIT : coding, depth + 1);
    at += element.bytes.length;
    if (inner === (tag === TAG.item ? TAG.itemEnd : TAG.sequenceEnd))
      return [tag, { bytes: bytes.subarray(start, at), value: bytes.subarray(from, at), items }];
    items.push(element.value);
  }
}

export async function readDataset(file: Uint8Array): Promise<Dataset> {
  let start = hasPreamble(file) ? PREAMBLE + 4 : 0;
  let stated = '';
  while (hasText(file, start, '\x02\0')) {
    const [tag, element] = readElement(file, start, isExplicitAt(file, start) ? EXPLICIT : IMPLICIT);
    if (tag === TAG.syntax) stated = trimmed(element);
    start += element.bytes.length;
  }
  const rest = file.subarray(start);
  const bytes = stated === SYNTAX.deflated ? await inflate('DICOM', rest, MAX_BYTES, 'deflate-raw') : rest;
  if (bytes.length > MAX_BYTES) unsupported(`The file unzips to over ${MAX_BYTES} bytes. Cut it into parts.`);
  // Some files are not coded as their header says.
  const coding = { explicit: isExplicitAt(bytes, 0), bigEndian: stated === SYNTAX.bigEndian };
  const elements = new Map<number, Element>();
  for (let at = 0; at < bytes.length && !(elements.has(TAG.pixels) && bytes.subarray(at).every((byte) => !byte));) {
    const [tag, element] = readElement(bytes, at, coding);
    elements.set(tag, element);
    at += element.bytes.length;
  }
  return { ...coding, syntax: stated || SYNTAX.implicit, elements };
}

const trimmed = ({ value }: Element): string => textOf(value, 0, 1024).replaceAll('\0', ' ').trim();

export function textAt({ elements }: Dataset, tag: number): string {
  return elements.has(tag) ? trimmed(elements.get(tag)!) : '';
}

/** Numbers that are stored as text. */
export function numbersAt(dataset: Dataset, tag: number): number[] {
  return textAt(dataset, tag).split('\\').filter(Boolean).map(Number);
}

export function shortAt({ elements, bigEndian }: Dataset, tag: number, signed = false): number | undefined {
  const value = elements.get(tag)?.value;
  return value && value.length >= 2
    ? decodeElements(value.subarray(0, 2), signed ? 'i2' : 'u2', bigEndian)[0]
    : undefined;
}

/** `kind` is the value representation, which an item does not have. A number is stored in 16 bits, or 32 for UL. */
export function makeElement(
  { explicit, bigEndian }: Coding,
  tag: number,
  kind: string,
  contents: string | number | Uint8Array,
): Element {
  const pack = (type: string, ...values: number[]): Uint8Array =>
    encodeElements(Float64Array.from(values), type, bigEndian);
  const value =
    typeof contents === 'number'
      ? pack(kind === 'UL' ? 'u4' : kind === 'SS' ? 'i2' : 'u2', contents)
      : typeof contents === 'string'
        ? latin1(contents)
        : contents;
  const padding = latin1((/^(UI|OB)$/.test(kind) ? '\0' : ' ').repeat(value.length % 2));
  const length = value.length + padding.length;
  const middle =
    !explicit || !kind
      ? [pack('u4', length)]
      : LONG.test(kind)
        ? [latin1(`${kind}\0\0`), pack('u4', length)]
        : [latin1(kind), pack('u2', length)];
  return { bytes: concat([pack('u2', tag >>> 16, tag & 0xffff), ...middle, value, padding]), value };
}

/** This library's own identifier, made from a UUID. */
const IMPLEMENTATION = '2.25.56100917045571298650176445877677677769';

/** A whole file, not compressed. */
export function writeDataset(dataset: Dataset): Uint8Array[] {
  const syntax = dataset.bigEndian ? SYNTAX.bigEndian : dataset.explicit ? SYNTAX.explicit : SYNTAX.implicit;
  const meta = concat(
    [
      makeElement(EXPLICIT, TAG.metaVersion, 'OB', Uint8Array.of(0, 1)),
      makeElement(EXPLICIT, TAG.metaClass, 'UI', textAt(dataset, TAG.class)),
      makeElement(EXPLICIT, TAG.metaInstance, 'UI', textAt(dataset, TAG.instance)),
      makeElement(EXPLICIT, TAG.syntax, 'UI', syntax),
      makeElement(EXPLICIT, TAG.implementation, 'UI', IMPLEMENTATION),
    ].map(({ bytes }) => bytes),
  );
  return [
    new Uint8Array(PREAMBLE),
    latin1('DICM'),
    makeElement(EXPLICIT, TAG.metaLength, 'UL', meta.length).bytes,
    meta,
    ...[...dataset.elements].sort(([a], [b]) => a - b).map(([, { bytes }]) => bytes),
  ];
}

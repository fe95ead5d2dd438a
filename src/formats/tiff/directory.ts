// TIFF's directories of tags, which EXIF uses too. Values stay as bytes, in the order that they came in.
import { bytesOf, latin1, viewOf } from '../bytes.js';
import { decodeElements, encodeElements } from '../elements.js';
import { damaged, MAX_RASTERS } from '../limits.js';

export interface Field {
  readonly type: number;
  /** A view of the file. For a tag that points to another directory, that directory. */
  readonly value: Uint8Array | Directory;
}

export type Directory = ReadonlyMap<number, Field>;

export interface Directories {
  readonly bigEndian: boolean;
  readonly pages: readonly Directory[];
}

export const TYPE = { byte: 1, text: 2, short: 3, long: 4, opaque: 7 } as const;
const TYPE_BYTES = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8];
const INTEGERS: Record<number, string> = { 1: 'u1', 3: 'u2', 4: 'u4', 13: 'u4', 16: 'u8', 18: 'u8' };
/** EXIF, GPS and interoperability. */
const POINTERS = [34665, 34853, 40965];

export function integersOf(field: Field | undefined, bigEndian: boolean): number[] {
  const type = field && INTEGERS[field.type];
  return type && field.value instanceof Uint8Array ? [...decodeElements(field.value, type, bigEndian)] : [];
}

export function integerField(type: number, values: readonly number[], bigEndian: boolean): Field {
  return { type, value: encodeElements(Float64Array.from(values), INTEGERS[type], bigEndian) };
}

/** Reads classic TIFF and BigTIFF. Fields that lie outside the file are left out. */
export function readDirectories(file: Uint8Array, mostPages = MAX_RASTERS + 1): Directories {
  const bytes = bytesOf(file);
  const view = viewOf(file);
  const bigEndian = bytes[0] === 0x4d;
  const read = (at: number, size: number): number => {
    if (at + size > bytes.length) damaged('TIFF', 'it ends inside a directory');
    if (size === 8) return Number(view.getBigUint64(at, !bigEndian));
    return size === 2 ? view.getUint16(at, !bigEndian) : view.getUint32(at, !bigEndian);
  };
  const word = read(2, 2) === 43 ? 8 : 4;
  const [countBytes, entryBytes] = word === 8 ? [8, 20] : [2, 12];
  // Directories that overlap or loop would hold more entries than the file has room for.
  let room = bytes.length;

  const readDirectory = (start: number, depth: number): [Directory, number] => {
    const end = start + countBytes + read(start, countBytes) * entryBytes;
    if ((room -= end - start) < 0) damaged('TIFF', 'its directories overlap or loop');
    const fields = new Map<number, Field>();
    for (let at = start + countBytes; at < end; at += entryBytes) {
      const [tag, type, place] = [read(at, 2), read(at + 2, 2), at + 4 + word];
      const length = (TYPE_BYTES[type] ?? 0) * read(at + 4, word);
      const from = length > word ? read(place, word) : place;
      if (length === 0 || from + length > bytes.length) continue;
      const field = { type, value: bytes.subarray(from, from + length) };
      if (!POINTERS.includes(tag)) fields.set(tag, field);
      else if (depth < 2 && length <= 8) {
        // Editors often leave these pointing nowhere, which should not cost the picture.
        const [target = Infinity] = integersOf(field, bigEndian);
        const fits =
          target + countBytes <= bytes.length &&
          target + countBytes + read(target, countBytes) * entryBytes <= bytes.length;
        if (fits && target > 0) fields.set(tag, { type: TYPE.long, value: readDirectory(target, depth + 1)[0] });
      }
    }
    return [fields, end + word <= bytes.length ? read(end, word) : 0];
  };

  const pages: Directory[] = [];
  for (let next = read(word, word), page; next > 0 && pages.length < mostPages; pages.push(page))
    [page, next] = readDirectory(next, 0);
  return { bigEndian, pages };
}

/** A classic TIFF: its header, then `blocks`, which therefore start at 8, and then the directories. */
export function writeDirectories({ bigEndian, pages }: Directories, blocks: readonly Uint8Array[] = []): Uint8Array[] {
  const parts: Uint8Array[] = [];
  let size = 0;
  const append = (part: Uint8Array): number => {
    parts.push(part);
    return (size += part.length) - part.length;
  };
  const appendEven = (part: Uint8Array): number => {
    if (size % 2) append(new Uint8Array(1));
    return append(part);
  };
  const write = (into: Uint8Array, at: number, bytes: number, value: number): void =>
    viewOf(into)[bytes === 2 ? 'setUint16' : 'setUint32'](at, value, !bigEndian);

  const writeDirectory = (directory: Directory): [table: Uint8Array, start: number] => {
    // Types of 64 bits belong to BigTIFF.
    const fields = [...directory].filter(([, { type }]) => type < 16).sort(([a], [b]) => a - b);
    const table = new Uint8Array(6 + 12 * fields.length);
    const start = appendEven(table);
    write(table, 0, 2, fields.length);
    fields.forEach(([tag, { type, value }], index) => {
      const at = 2 + 12 * index;
      write(table, at, 2, tag);
      write(table, at + 2, 2, type);
      write(table, at + 4, 4, value instanceof Uint8Array ? value.length / TYPE_BYTES[type] : 1);
      if (!(value instanceof Uint8Array)) write(table, at + 8, 4, writeDirectory(value)[1]);
      else if (value.length > 4) write(table, at + 8, 4, appendEven(value));
      else table.set(value, at + 8);
    });
    return [table, start];
  };

  let previous = latin1(bigEndian ? 'MM\0*\0\0\0\0' : 'II*\0\0\0\0\0');
  for (const block of [previous, ...blocks]) append(block);
  for (const page of pages) {
    const [table, start] = writeDirectory(page);
    write(previous, previous.length - 4, 4, start);
    previous = table;
  }
  return parts;
}

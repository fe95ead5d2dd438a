// An OpenEXR file as parts, each a header and a plane of bytes for each channel. Tiles are read, and rows are written.
import { sum } from '../../math/statistics.js';
import { concat, latin1, textOf } from '../bytes.js';
import { elementBytes, encodeElements } from '../elements.js';
import { checkLimits, damaged, trailingWarning, unsupported } from '../limits.js';
import { COMPRESSION, packChunk, rowsInChunk, unpackChunk } from './compression.js';
import {
  channelsOf,
  Cursor,
  integers,
  openAttribute,
  readAttributes,
  windowOf,
  writeAttributes,
  type Attributes,
} from './header.js';

export const MAGIC = 'v/1\x01';
const FLAG = { version: 2, longNames: 0x400, deep: 0x800, multipart: 0x1000 } as const;

export interface Part {
  readonly attributes: Attributes;
  /** In the order of the channels. */
  readonly planes: readonly Uint8Array[];
}

const compressionOf = (attributes: Attributes): number => openAttribute(attributes, 'compression').take(1)[0];

/** The size of a chunk, and whether smaller copies of the picture follow those of full size. */
function gridOf(attributes: Attributes): { across: number; down: number; hasLevels: boolean } {
  const rows = rowsInChunk(compressionOf(attributes));
  if (!attributes.has('tiles') || textOf(attributes.get('type')?.value ?? latin1('tiledimage')) !== 'tiledimage')
    return { across: 0, down: rows, hasLevels: false };
  const cursor = openAttribute(attributes, 'tiles');
  const [across, down] = [cursor.integer(), cursor.integer()];
  if (across < 1 || down < 1) damaged('OpenEXR', 'its tiles have no size');
  return { across, down, hasLevels: (cursor.take(1)[0] & 15) > 0 };
}

/** `table` is at the part's offsets. Returns the part, and where its last chunk ends. */
async function readPart(
  file: Uint8Array,
  attributes: Attributes,
  table: Cursor,
  isMultipart: boolean,
): Promise<[Part, number]> {
  const { top, width, height } = windowOf(attributes);
  const elements = channelsOf(attributes).map(({ element }) => element);
  const { across: tileWidth, down } = gridOf(attributes);
  const across = tileWidth || width;
  const offsets = new Cursor(table.take(8 * Math.ceil(width / across) * Math.ceil(height / down)));
  const planes = elements.map((element) => new Uint8Array(width * height * elementBytes(element)));
  let end = 0;
  for (let y = 0; y < height; y += down)
    for (let x = 0; x < width; x += across) {
      const chunk = new Cursor(file, offsets.offset() + (isMultipart ? 4 : 0));
      const place = tileWidth ? [x / across, y / down, 0, 0] : [top + y];
      if (place.some((expected) => chunk.integer() !== expected))
        damaged('OpenEXR', 'a chunk is missing or out of place');
      const [columns, rows] = [Math.min(across, width - x), Math.min(down, height - y)];
      const bytes = await unpackChunk(chunk.take(chunk.integer()), compressionOf(attributes), elements, columns, rows);
      for (let row = y, from = 0; row < y + rows; row++)
        elements
          .map(elementBytes)
          .forEach((size, at) =>
            planes[at].set(bytes.subarray(from, (from += columns * size)), (row * width + x) * size),
          );
      end = Math.max(end, chunk.at);
    }
  return [{ attributes, planes }, end];
}

export async function readParts(file: Uint8Array): Promise<{ parts: Part[]; warnings: string[] }> {
  const cursor = new Cursor(file, MAGIC.length);
  const flags = cursor.integer();
  if (flags & FLAG.deep) unsupported('This OpenEXR file is deep, with many samples in a pixel. Flatten it first.');
  const isMultipart = (flags & FLAG.multipart) > 0;
  const headers = [readAttributes(cursor)];
  for (let next; isMultipart && (next = readAttributes(cursor)).size > 0;) headers.push(next);
  const sizes = headers.map((attributes) => {
    const [{ width, height }, channels] = [windowOf(attributes), channelsOf(attributes)];
    checkLimits(width * height, channels.length, 4);
    return width * height * channels.length;
  });
  checkLimits(1, 1, 4 * sum(sizes));
  const parts: Part[] = [];
  let end = 0;
  for (const attributes of headers) {
    const table = isMultipart ? new Cursor(cursor.take(8 * openAttribute(attributes, 'chunkCount').integer())) : cursor;
    const [part, last] = await readPart(file, attributes, table, isMultipart);
    parts.push(part);
    end = Math.max(end, last);
  }
  const warnings = headers.some((attributes) => gridOf(attributes).hasLevels)
    ? ["The OpenEXR file's reduced levels were left out."]
    : trailingWarning('OpenEXR', file.subarray(end));
  return { parts, warnings };
}

/** The header for rows from the top down, in the source's compression if that is one that is written. */
function headerToWrite(source: Attributes): Attributes {
  const written: number[] = [COMPRESSION.none, COMPRESSION.zipRows];
  const compression = written.includes(compressionOf(source)) ? compressionOf(source) : COMPRESSION.zip;
  const attributes = new Map(source)
    .set('compression', { type: 'compression', value: Uint8Array.of(compression) })
    .set('lineOrder', { type: 'lineOrder', value: Uint8Array.of(0) });
  attributes.delete('tiles');
  if (source.has('type')) attributes.set('type', { type: 'string', value: latin1('scanlineimage') });
  const count = Math.ceil(windowOf(source).height / rowsInChunk(compression));
  return source.has('chunkCount') ? attributes.set('chunkCount', { type: 'int', value: integers(count) }) : attributes;
}

export async function writeParts(parts: readonly Part[]): Promise<Uint8Array[]> {
  const isMultipart = parts.length > 1;
  const headers = parts.map(({ attributes }) => headerToWrite(attributes));
  const chunks: Uint8Array[] = [];
  for (const [index, { planes }] of parts.entries()) {
    const [{ top, height }, compression] = [windowOf(headers[index]), compressionOf(headers[index])];
    for (let y = 0, down = rowsInChunk(compression); y < height; y += down) {
      const rows = Array.from({ length: Math.min(down, height - y) }, (_, at) =>
        planes.map((plane) =>
          plane.subarray((y + at) * (plane.length / height), (y + at + 1) * (plane.length / height)),
        ),
      );
      const packed = await packChunk(concat(rows.flat()), compression);
      chunks.push(concat([integers(...(isMultipart ? [index] : []), top + y, packed.length), packed]));
    }
  }
  const names = headers.flatMap((each) => [
    ...[...each].flatMap(([name, { type }]) => [name, type]),
    ...channelsOf(each).map(({ name }) => name),
  ]);
  const flags =
    FLAG.version | (isMultipart ? FLAG.multipart : 0) | (names.some(({ length }) => length > 31) ? FLAG.longNames : 0);
  const opening = concat([
    latin1(MAGIC),
    integers(flags),
    ...headers.map(writeAttributes),
    new Uint8Array(Number(isMultipart)),
  ]);
  let at = opening.length + 8 * chunks.length;
  const offsets = Float64Array.from(chunks, ({ length }) => (at += length) - length);
  return [opening, encodeElements(offsets, 'u8'), ...chunks];
}

// Small files, put together here byte by byte so that the library's own writers have no say in them.
import { readFileSync } from 'node:fs';
import { deflateRawSync, deflateSync } from 'node:zlib';

export function npyFile(descr, shape, bytes, fortran = false) {
  const header = `{'descr': '${descr}', 'fortran_order': ${fortran ? 'True' : 'False'}, 'shape': (${shape}), }\n`;
  const opening = `\x93NUMPY\x01\x00${String.fromCharCode(header.length)}\x00${header}`;
  return Buffer.concat([Buffer.from(opening, 'latin1'), new Uint8Array(bytes.buffer)]);
}

export function bytesOf(values, bigEndian) {
  const bytes = Buffer.from(values.slice().buffer);
  return bigEndian && values.BYTES_PER_ELEMENT > 1 ? bytes[`swap${8 * values.BYTES_PER_ELEMENT}`]() : bytes;
}

/** Each page has `blocks`, its strips or tiles as typed arrays, and `tags`, which are numbers, lists or text. */
export function tiffFile(pages, bigEndian = false) {
  const [short, long] = [Uint16Array, Uint32Array].map(
    (Type) =>
      (...values) =>
        bytesOf(Type.from(values), bigEndian),
  );
  let file = Buffer.concat([Buffer.from(bigEndian ? 'MM' : 'II'), short(42), long(0)]);
  const append = (bytes) => (file = Buffer.concat([file, bytes])).length - bytes.length;
  let link = 4;
  for (const { blocks, tags } of pages) {
    const stored = blocks.map((block) => (tags[259] === 8 ? deflateSync : Buffer.from)(bytesOf(block, bigEndian)));
    const name = blocks[0].constructor.name;
    const all = {
      258: 8 * blocks[0].BYTES_PER_ELEMENT,
      262: 1,
      339: name.startsWith('Float') ? 3 : name.includes('Uint') ? 1 : 2,
      [tags[322] ? 324 : 273]: stored.map(append),
      [tags[322] ? 325 : 279]: stored.map(({ length }) => length),
      ...tags,
    };
    const entries = Object.entries(all).map(([tag, value]) => {
      const isText = typeof value === 'string';
      const bytes = isText ? Buffer.from(`${value}\0`) : long(...[value].flat());
      const place = bytes.length > 4 ? long(append(bytes)) : Buffer.concat([bytes], 4);
      return Buffer.concat([short(tag, isText ? 2 : 4), long(isText ? bytes.length : bytes.length / 4), place]);
    });
    const start = append(Buffer.concat([short(entries.length), ...entries, long(0)]));
    file.set(long(start), link);
    link = file.length - 4;
  }
  return file;
}

export function niftiFile(dims, values, { datatype = 4, scaling = [1, 0], bigEndian = false } = {}) {
  const header = Buffer.alloc(352);
  header.set(bytesOf(Int32Array.of(348), bigEndian));
  header.set(bytesOf(Int16Array.of(dims.length, ...dims), bigEndian), 40);
  header.set(bytesOf(Int16Array.of(datatype, 8 * values.BYTES_PER_ELEMENT), bigEndian), 70);
  header.set(bytesOf(Float32Array.of(1, 0.5, 0.5, 3, 2, 0, 0, 0, 352, ...scaling), bigEndian), 76);
  header.write('a scan', 148);
  header.write('n+1', 344);
  return Buffer.concat([header, bytesOf(values, bigEndian)]);
}

export const ramp = (Type, length, first = 1) => Type.from({ length }, (_, at) => first + 3 * at);

export function jpegSegment(marker, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part, 'latin1')));
  return Buffer.concat([Buffer.from([0xff, marker]), bytesOf(Uint16Array.of(body.length + 2), true), body]);
}

export const xmpSegment = (description) =>
  jpegSegment(
    0xe1,
    'http://ns.adobe.com/xap/1.0/\0<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">',
    `${description}</rdf:RDF></x:xmpmeta>`,
  );

/** An Ultra HDR file: XMP and a multi-picture index, which both point at a second JPEG. */
export function withGainMap(picture, map) {
  const xmp = xmpSegment(
    `<rdf:Description hdrgm:Version="1.0" dc:title="Dawn"><Container:Directory><Container:Item Item:Semantic="GainMap" Item:Length="${map.length}"/></Container:Directory></rdf:Description>`,
  );
  const index = (size) => {
    const directory = 'MPF\0MM\0*\0\0\0\x08\0\x01\xb0\x02\0\x07\0\0\0\x20\0\0\0\x1a\0\0\0\0';
    const entries = Uint32Array.of(0x30000, size, 0, 0, 0, map.length, size - xmp.length - 10, 0);
    return jpegSegment(0xe2, directory, bytesOf(entries, true));
  };
  const size = picture.length + xmp.length + index(0).length;
  return Buffer.concat([picture.subarray(0, 2), xmp, index(size), picture.subarray(2), map]);
}

export const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url));

/** Each unit is its keywords, its shape with the fastest axis first, and its samples. */
export function fitsFile(...units) {
  const pad = (bytes, fill) => Buffer.concat([bytes, Buffer.alloc(2879 - ((bytes.length + 2879) % 2880), fill)]);
  return Buffer.concat(
    units.flatMap(([keywords, shape = [], values = new Uint8Array(0)], at) => {
      const all = {
        ...(at === 0 ? { SIMPLE: 'T' } : { XTENSION: "'IMAGE   '" }),
        BITPIX: values.BYTES_PER_ELEMENT * (values.constructor.name.startsWith('Float') ? -8 : 8),
        NAXIS: shape.length,
        ...Object.fromEntries(shape.map((length, axis) => [`NAXIS${axis + 1}`, length])),
        ...keywords,
      };
      const cards = Object.entries(all).map(([name, value]) => `${name.padEnd(8)}= ${value}`.padEnd(80));
      return [pad(Buffer.from(`${cards.join('')}END`), ' '), pad(bytesOf(values, true), 0)];
    }),
  );
}

const dicomTag = (tag) => bytesOf(Uint16Array.of(tag >>> 16, tag));
const dicomItem = (tag, body = Buffer.alloc(0), length = body.length) =>
  Buffer.concat([dicomTag(tag), bytesOf(Uint32Array.of(length)), body]);

/** Little-endian. A value is text, a number of 16 bits, bytes, or a list of items of no stated length. */
export function dicomElement(tag, [kind, value], explicit = true) {
  const even = (bytes) => Buffer.concat([bytes], bytes.length + (bytes.length % 2));
  const body = Array.isArray(value)
    ? Buffer.concat([...value.map((item) => dicomItem(0xfffee000, even(item))), dicomItem(0xfffee0dd)])
    : even(
        typeof value === 'string'
          ? Buffer.from(value)
          : bytesOf(typeof value === 'number' ? Uint16Array.of(value) : value),
      );
  const length = Array.isArray(value) ? 0xffffffff : body.length;
  if (!explicit) return dicomItem(tag, body, length);
  const size = /OB|OW|SQ/.test(kind) ? Uint32Array.of(length) : Uint16Array.of(length);
  return Buffer.concat([dicomTag(tag), Buffer.from(kind.padEnd(size.byteLength, '\0')), bytesOf(size), body]);
}

/** A CT slice. `syntax` is what follows 1.2.840.10008.1.2, and `pixels` is samples or a list of fragments. */
export function dicomFile([width, height], pixels, elements = {}, syntax = '.1') {
  const all = {
    0x00080008: ['CS', 'ORIGINAL\\PRIMARY\\AXIAL'],
    0x00080016: ['UI', '1.2.840.10008.5.1.4.1.1.2'],
    0x00080018: ['UI', '1.2.3.1'],
    0x00100010: ['PN', 'Doe^Jane'],
    0x0020000e: ['UI', '1.2.3'],
    0x00200037: ['DS', '1\\0\\0\\0\\1\\0'],
    0x00280002: ['US', 1],
    0x00280004: ['CS', 'MONOCHROME2'],
    0x00280010: ['US', height],
    0x00280011: ['US', width],
    0x00280100: ['US', 16],
    0x00280103: ['US', Number(pixels instanceof Int16Array)],
    0x7fe00010: Array.isArray(pixels) ? ['OB', [Buffer.alloc(0), ...pixels]] : ['OW', pixels],
    ...elements,
  };
  const body = Buffer.concat(Object.entries(all).map(([tag, each]) => dicomElement(Number(tag), each, syntax !== '')));
  const meta = dicomElement(0x00020010, ['UI', `1.2.840.10008.1.2${syntax}`]);
  return Buffer.concat([
    Buffer.alloc(128),
    Buffer.from('DICM'),
    meta,
    syntax === '.1.99' ? deflateRawSync(body) : body,
  ]);
}

/** A frame of 16-bit samples in DICOM's run-length coding, as literal runs. */
export function runLengthFrame(values) {
  const segments = [8, 0].map((shift) => Buffer.from([values.length - 1, ...values.map((value) => value >> shift)]));
  return Buffer.concat([Buffer.concat([bytesOf(Uint32Array.of(2, 64, 64 + segments[0].length))], 64), ...segments]);
}

/** `after` is the masks or the palette, and `rows` is as stored. */
export function bmpFile([width, height, bits, compression], after, rows) {
  const start = 54 + after.length;
  const header = Int32Array.of(
    start + rows.length,
    0,
    start,
    40,
    width,
    height,
    1 | (bits << 16),
    compression,
    0,
    0,
    0,
    bits <= 8 ? after.length / 4 : 0,
    0,
  );
  return Buffer.concat([Buffer.from('BM'), bytesOf(header), Buffer.from(after), Buffer.from(rows)]);
}

export const radianceFile = (size, bytes, header = '') =>
  Buffer.concat([Buffer.from(`#?RADIANCE\n${header}FORMAT=32-bit_rle_rgbe\n\n${size}\n`), Buffer.from(bytes)]);

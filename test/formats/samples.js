// Small files, put together here byte by byte so that the library's own writers have no say in them.
import { deflateSync } from 'node:zlib';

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

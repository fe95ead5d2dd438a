import { crc32, deflateSync } from 'node:zlib';
import type { Raster } from '../../raster/raster.js';
import type { Format, Metadata } from '../../formats/format.js';
import { unsupported } from '../../formats/limits.js';
import { checkPicture } from '../../formats/capacity.js';
import { decodeImage, openPixels } from './sharp.js';
import { asBuffer } from './buffer.js';

const SIGNATURE = [0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a];
const CARRIED = ['gAMA', 'cHRM', 'sRGB', 'cICP', 'pHYs', 'tEXt', 'zTXt', 'iTXt'];

function chunksOf(file: Buffer): Buffer[] {
  const chunks = [];
  for (let at = SIGNATURE.length; at + 12 <= file.length;) {
    const end = at + 12 + file.readUInt32BE(at);
    if (end > file.length) break;
    chunks.push(file.subarray(at, end));
    at = end;
  }
  return chunks;
}

const typeOf = (chunk: Buffer): string => chunk.toString('latin1', 4, 8);

function chunk(type: string, ...parts: Uint8Array[]): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), ...parts, Buffer.alloc(4)]);
  bytes.writeUInt32BE(bytes.length - 12);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}

const XMP_HEADING = Buffer.from('XML:com.adobe.xmp\0\0\0\0\0');
const isXmp = (each: Buffer): boolean => each.subarray(8, 26).equals(XMP_HEADING.subarray(0, 18));

/** sharp can attach a profile only by converting to it, so metadata is spliced in around the encoded pixels. */
export async function encodePng(raster: Raster, metadata: Metadata, compressionLevel = 6): Promise<Uint8Array[]> {
  const { icc, exif, xmp, pngChunks = [] } = metadata;
  const options = { compressionLevel, adaptiveFiltering: compressionLevel > 0 };
  const [header, ...rest] = chunksOf(await (await openPixels(raster)).png(options).toBuffer());
  return [
    Buffer.from(SIGNATURE),
    header,
    ...(icc ? [chunk('iCCP', Buffer.from('icc\0\0'), deflateSync(icc))] : []),
    ...(exif ? [chunk('eXIf', exif)] : []),
    ...(xmp ? [chunk('iTXt', XMP_HEADING, xmp)] : []),
    ...pngChunks,
    ...rest.filter((each) => !CARRIED.includes(typeOf(each))),
  ];
}

export const png: Format = {
  name: 'PNG',
  extensions: ['.png'],
  keeps: ['icc', 'exif', 'xmp'],
  recognises: (bytes) => SIGNATURE.every((byte, at) => bytes[at] === byte),
  async decode(bytes) {
    const chunks = chunksOf(asBuffer(bytes));
    if (chunks.some((each) => typeOf(each) === 'acTL'))
      unsupported('This PNG is animated. Split it into frames first.');
    const { raster, metadata } = await decodeImage('PNG', bytes);
    const pngChunks = chunks.filter((each) => CARRIED.includes(typeOf(each)) && !(metadata.xmp && isXmp(each)));
    // The decoder does not look for EXIF after the pixels.
    const exif = metadata.exif ?? chunks.find((each) => typeOf(each) === 'eXIf')?.subarray(8, -4);
    return { rasters: [raster], metadata: { ...metadata, exif, pngChunks } };
  },
  check: (contents) => checkPicture('PNG', contents, { bits: 16, longestSide: Infinity, alpha: true, grey: true }),
  encode: ({ rasters: [raster], metadata }) => encodePng(raster, metadata),
};

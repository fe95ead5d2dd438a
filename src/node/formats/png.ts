import { crc32, deflateSync } from 'node:zlib';
import { DenoiseError } from '../../errors.js';
import type { Format } from './format.js';
import { checkImage, decodeImage, openPixels } from './sharp.js';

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

export const png: Format = {
  name: 'PNG',
  extensions: ['.png'],
  magic: SIGNATURE,
  async decode(bytes) {
    const chunks = chunksOf(bytes);
    if (chunks.some((each) => typeOf(each) === 'acTL')) {
      throw new DenoiseError('unsupported', 'This PNG is animated. Split it into frames first.');
    }
    const image = await decodeImage(bytes);
    return {
      ...image,
      metadata: { ...image.metadata, pngChunks: chunks.filter((each) => CARRIED.includes(typeOf(each))) },
    };
  },
  check: (raster) => checkImage('PNG', raster, 16, true),
  // sharp can attach a profile only by converting to it, so metadata is spliced in around the encoded pixels.
  async encode(raster, { icc, exif, pngChunks = [] }) {
    const [header, ...rest] = chunksOf(await (await openPixels(raster)).png({ adaptiveFiltering: true }).toBuffer());
    return [
      Buffer.from(SIGNATURE),
      header,
      ...(icc ? [chunk('iCCP', Buffer.from('icc\0\0'), deflateSync(icc))] : []),
      ...(exif ? [chunk('eXIf', exif)] : []),
      ...pngChunks,
      ...rest.filter((each) => !CARRIED.includes(typeOf(each))),
    ];
  },
};

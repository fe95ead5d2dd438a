import { DenoiseError } from '../../errors.js';
import type { Format } from './format.js';
import { checkImage, decodeImage, openPixels } from './sharp.js';

const [APP1, APP2] = [0xe1, 0xe2];
const MOST_SEGMENT_BYTES = 65533;
const MOST_PROFILE_BYTES = MOST_SEGMENT_BYTES - 14;

function segment(marker: number, ...parts: Uint8Array[]): Buffer {
  const bytes = Buffer.concat([Buffer.from([0xff, marker, 0, 0]), ...parts]);
  if (bytes.length - 4 > MOST_SEGMENT_BYTES) {
    throw new DenoiseError('unsupported', 'JPEG cannot hold EXIF of more than 64 KB. Write .png instead.');
  }
  bytes.writeUInt16BE(bytes.length - 2, 2);
  return bytes;
}

function profileSegments(icc: Uint8Array): Buffer[] {
  const count = Math.ceil(icc.length / MOST_PROFILE_BYTES);
  return Array.from({ length: count }, (_, at) =>
    segment(
      APP2,
      Buffer.from('ICC_PROFILE\0'),
      Buffer.from([at + 1, count]),
      icc.subarray(at * MOST_PROFILE_BYTES, (at + 1) * MOST_PROFILE_BYTES),
    ),
  );
}

export const jpeg: Format = {
  name: 'JPEG',
  extensions: ['.jpg', '.jpeg'],
  magic: [0xff, 0xd8, 0xff],
  decode: decodeImage,
  check: (raster) => checkImage('JPEG', raster, 8, false),
  async encode(raster, { icc, exif }) {
    // High enough that the codec does not put back more error than was taken out.
    const file = await (await openPixels(raster)).jpeg({ quality: 95, chromaSubsampling: '4:4:4' }).toBuffer();
    return [
      file.subarray(0, 2),
      ...(exif ? [segment(APP1, Buffer.from('Exif\0\0'), exif)] : []),
      ...(icc ? profileSegments(icc) : []),
      file.subarray(2),
    ];
  },
};

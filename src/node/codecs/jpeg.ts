import { hasText } from '../../formats/bytes.js';
import type { Format } from '../../formats/format.js';
import { cannotHold, checkPicture } from '../../formats/capacity.js';
import { decodeImage, openPixels, openSharp } from './sharp.js';
import { writeTiff } from './tiff/write.js';
import { asBuffer } from './buffer.js';

const [APP0, APP1, APP2, APP13, COMMENT, SCAN] = [0xe0, 0xe1, 0xe2, 0xed, 0xfe, 0xda];
const XMP_HEADING = Buffer.from('http://ns.adobe.com/xap/1.0/\0');
const MOST_SEGMENT_BYTES = 65533;
const MOST_PROFILE_BYTES = MOST_SEGMENT_BYTES - 14;

function segment(marker: number, ...parts: Uint8Array[]): Buffer {
  const bytes = Buffer.concat([Buffer.from([0xff, marker, 0, 0]), ...parts]);
  if (bytes.length - 4 > MOST_SEGMENT_BYTES) cannotHold('JPEG', 'EXIF or XMP of more than 64 KB', '.png or .tif');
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

/** The segments that hold the pixel size, captions and comments. */
function carriedSegments(file: Buffer): Buffer[] {
  const segments = [];
  for (let at = 2, end; at + 4 <= file.length && file[at] === 0xff && file[at + 1] !== SCAN; at = end) {
    end = at + 2 + file.readUInt16BE(at + 2);
    const isJfif = file[at + 1] === APP0 && hasText(file, at + 4, 'JFIF');
    if (isJfif || [APP13, COMMENT].includes(file[at + 1])) segments.push(file.subarray(at, end));
  }
  return segments;
}

export const jpeg: Format = {
  name: 'JPEG',
  extensions: ['.jpg', '.jpeg'],
  keeps: ['icc', 'exif', 'xmp'],
  recognises: (bytes) => hasText(bytes, 0, '\xff\xd8\xff'),
  async decode(bytes) {
    const { raster, metadata } = await decodeImage('JPEG', bytes);
    return {
      rasters: [raster],
      metadata: { ...metadata, lossy: true, jpegSegments: carriedSegments(asBuffer(bytes)) },
    };
  },
  check: (contents) => checkPicture('JPEG', contents, { bits: 8, longestSide: 65500, grey: true, cmyk: true }),
  async encode({ rasters, metadata: { icc, exif, xmp, colour, jpegSegments = [] } }) {
    // sharp takes four raw channels for RGBA, so CMYK reaches it in a TIFF.
    const image =
      colour === 'cmyk'
        ? (await openSharp(Buffer.concat(await writeTiff({ rasters, metadata: { colour } }, false))))
            .pipelineColourspace('cmyk')
            .toColourspace('cmyk')
        : await openPixels(rasters[0]);
    // High enough that the codec does not put back more error than was taken out.
    const file = await image.jpeg({ quality: 95, chromaSubsampling: '4:4:4' }).toBuffer();
    return [
      file.subarray(0, 2),
      ...jpegSegments.filter((each) => each[1] === APP0),
      ...(exif ? [segment(APP1, Buffer.from('Exif\0\0'), exif)] : []),
      ...(xmp ? [segment(APP1, XMP_HEADING, xmp)] : []),
      ...(icc ? profileSegments(icc) : []),
      ...jpegSegments.filter((each) => each[1] !== APP0),
      file.subarray(2),
    ];
  },
};

// WebP and AVIF. They are written without loss unless the source was lossy already.
import type { Sharp } from 'sharp';
import { hasText } from '../../formats/bytes.js';
import type { FileContents, Format } from '../../formats/format.js';
import { unsupported } from '../../formats/limits.js';
import { checkPicture } from '../../formats/capacity.js';
import { encodePng } from './png.js';
import { decodeImage, openSharp } from './sharp.js';
import { withoutOrientation } from '../../formats/tiff/exif.js';
import { asBuffer } from './buffer.js';

/** sharp carries metadata over only from a file, so the pixels reach it in an uncompressed PNG. */
async function openWithMetadata({ rasters: [raster], metadata: { icc, exif, xmp } }: FileContents): Promise<Sharp> {
  const image = await openSharp(Buffer.concat(await encodePng(raster, { icc, exif }, 0)));
  if (raster.data.BYTES_PER_ELEMENT === 2) image.toColourspace('rgb16');
  if (icc) image.keepIccProfile();
  if (exif) image.keepExif();
  return xmp?.length ? image.withXmp(Buffer.from(xmp).toString()) : image;
}

export const webp: Format = {
  name: 'WebP',
  extensions: ['.webp'],
  keeps: ['icc', 'exif', 'xmp'],
  recognises: (bytes) => hasText(bytes, 0, 'RIFF') && hasText(bytes, 8, 'WEBP'),
  async decode(bytes) {
    let lossy = false;
    for (let at = 12; at + 8 <= bytes.length; at += 8 + 2 * Math.ceil(asBuffer(bytes).readUInt32LE(at + 4) / 2)) {
      if (hasText(bytes, at, 'ANIM')) unsupported('This WebP is animated. Split it into frames first.');
      lossy ||= hasText(bytes, at, 'VP8 ');
    }
    const { raster, metadata } = await decodeImage('WebP', bytes);
    return { rasters: [raster], metadata: { ...metadata, lossy } };
  },
  check: (contents) => checkPicture('WebP', contents, { bits: 8, longestSide: 16383, alpha: true }),
  async encode(contents) {
    const quality = contents.metadata.lossy ? { quality: 95, smartSubsample: true } : { lossless: true };
    return [await (await openWithMetadata(contents)).webp({ ...quality, exact: true }).toBuffer()];
  },
};

/** The primaries, transfer curve and matrix, two bytes each, or nothing. */
function colourCodes(file: Buffer): Buffer {
  const at = file.subarray(0, 8192).indexOf('colrnclx');
  return at < 0 ? Buffer.alloc(0) : file.subarray(at + 8, at + 14);
}

const brandsOf = (bytes: Buffer): string =>
  hasText(bytes, 4, 'ftyp') ? bytes.toString('latin1', 8, Math.min(bytes.readUInt32BE(), 256)) : '';

export const avif: Format = {
  name: 'AVIF',
  extensions: ['.avif'],
  keeps: ['icc', 'exif', 'xmp', 'cicp'],
  recognises: (bytes) => /avi[fs]/.test(brandsOf(asBuffer(bytes))),
  async decode(bytes) {
    if (brandsOf(asBuffer(bytes)).includes('avis')) unsupported('This AVIF is animated. Split it into frames first.');
    const { raster, metadata, description } = await decodeImage('AVIF', bytes);
    const codes = colourCodes(asBuffer(bytes));
    const isSrgb = codes.length === 0 || (codes[1] <= 2 && [1, 2, 6, 13].includes(codes[3]));
    return {
      rasters: [raster],
      metadata: {
        ...metadata,
        // The decoder has turned the pixels.
        exif: metadata.exif && withoutOrientation(metadata.exif),
        // Only RGB, which is matrix 0, can be stored without loss.
        lossy: codes[5] !== 0,
        avifBits: ([10, 12] as const).find((bits) => bits === description.bitsPerSample),
        cicp: isSrgb ? undefined : new Uint8Array(codes.subarray(0, 4)),
      },
    };
  },
  check: (contents) =>
    checkPicture('AVIF', contents, { bits: contents.metadata.avifBits ? 16 : 8, longestSide: 16384, alpha: true }),
  async encode({ rasters: [raster], metadata }) {
    const bitdepth = raster.data.BYTES_PER_ELEMENT === 2 ? metadata.avifBits! : 8;
    // The codec drops the low bits, so add half of what they can hold.
    const data = bitdepth > 8 ? raster.data.map((value) => Math.min(value + 2 ** (15 - bitdepth), 65535)) : raster.data;
    const image = await openWithMetadata({ rasters: [{ ...raster, data }], metadata });
    const file = await image.avif({ bitdepth, effort: 2, quality: 90, lossless: !metadata.lossy }).toBuffer();
    const codes = colourCodes(file);
    if (metadata.cicp && codes.length > 0) codes.set(metadata.cicp);
    return [file];
  },
};

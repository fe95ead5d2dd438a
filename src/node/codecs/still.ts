// WebP and AVIF. They are written without loss unless the source was lossy already, or a quality is given.
import type { Sharp } from 'sharp';
import { concat, hasText, textOf, viewOf } from '../../formats/bytes.js';
import { checkPicture } from '../../formats/capacity.js';
import type { FileContents, Warn, WritableFormat } from '../../formats/format.js';
import { brandsOf, colourCodes, heifColour, heifWarnings } from '../../formats/heif.js';
import { trailingWarning, unsupported } from '../../formats/limits.js';
import { withMetadata } from '../../formats/png/index.js';
import { withoutOrientation } from '../../formats/tiff/exif.js';
import { bandsOf } from '../../raster/raster.js';
import { decodeImage, openPixels, openSharp } from './sharp.js';

const WEBP_CHUNKS = ['VP8 ', 'VP8L', 'VP8X', 'ALPH', 'ICCP', 'EXIF', 'XMP '];

/** sharp carries metadata over only from a file, so the pixels reach it in an uncompressed PNG. */
async function openWithMetadata({ rasters: [raster], metadata }: FileContents, warn: Warn): Promise<Sharp> {
  const isGrey = bandsOf(raster) === 1;
  if (isGrey) warn(`The grey picture was written as RGB${metadata.icc ? ', without its grey colour profile' : ''}.`);
  const { icc, exif, xmp } = isGrey ? { ...metadata, icc: undefined } : metadata;
  const pixels = await (await openPixels(raster)).png({ compressionLevel: 0 }).toBuffer();
  const image = await openSharp(concat(await withMetadata(pixels, { icc, exif })));
  if (raster.data.BYTES_PER_ELEMENT === 2) image.toColourspace('rgb16');
  if (icc) image.keepIccProfile();
  if (exif) image.keepExif();
  return xmp?.length ? image.withXmp(new TextDecoder().decode(xmp)) : image;
}

export const webp: WritableFormat = {
  name: 'WebP',
  extensions: ['.webp'],
  keeps: ['icc', 'exif', 'xmp'],
  lossy: true,
  recognises: (bytes) => hasText(bytes, 0, 'RIFF') && hasText(bytes, 8, 'WEBP'),
  async decode(bytes) {
    const view = viewOf(bytes);
    const end = Math.min(8 + view.getUint32(4, true), bytes.length);
    const types = new Set<string>();
    for (let at = 12; at + 8 <= end; at += 8 + 2 * Math.ceil(view.getUint32(at + 4, true) / 2))
      types.add(textOf(bytes, at, at + 4));
    if (types.has('ANIM')) unsupported('This WebP is animated. Split it into frames first.');
    const { raster, metadata } = await decodeImage('WebP', bytes);
    const unknown = [...types].filter((type) => !WEBP_CHUNKS.includes(type)).map((type) => type.replace(/\W/g, '?'));
    const warnings = trailingWarning('WebP', bytes.subarray(end));
    if (unknown.length > 0) warnings.push(`These WebP chunks were left out: ${unknown.join(', ')}.`);
    return { rasters: [raster], metadata: { ...metadata, lossy: types.has('VP8 '), warnings } };
  },
  check: (contents) => checkPicture('WebP', contents, { bits: 8, longestSide: 16383, alpha: true }),
  async encode(contents, { quality = contents.metadata.lossy ? 95 : undefined, warn }) {
    const options = quality ? { quality, smartSubsample: true } : { lossless: true };
    return [await (await openWithMetadata(contents, warn)).webp({ ...options, exact: true }).toBuffer()];
  },
};

export const avif: WritableFormat = {
  name: 'AVIF',
  extensions: ['.avif'],
  keeps: ['icc', 'exif', 'xmp', 'cicp'],
  lossy: true,
  recognises: (bytes) => /avi[fs]/.test(brandsOf(bytes)),
  async decode(bytes) {
    if (brandsOf(bytes).includes('avis')) unsupported('This AVIF is animated. Split it into frames first.');
    const { raster, metadata, description } = await decodeImage('AVIF', bytes);
    return {
      rasters: [raster],
      metadata: {
        ...metadata,
        ...heifColour(bytes, description.bitsPerSample),
        // The decoder has turned the pixels.
        exif: metadata.exif && withoutOrientation(metadata.exif),
        warnings: heifWarnings('AVIF', bytes, description.pages),
      },
    };
  },
  check: (contents) =>
    checkPicture('AVIF', contents, { bits: contents.metadata.avifBits ? 16 : 8, longestSide: 16384, alpha: true }),
  async encode({ rasters: [raster], metadata }, { quality = metadata.lossy ? 90 : undefined, warn }) {
    const bitdepth = raster.data.BYTES_PER_ELEMENT === 2 ? metadata.avifBits! : 8;
    // The codec drops the low bits, so add half of what they can hold.
    const data = bitdepth > 8 ? raster.data.map((value) => Math.min(value + 2 ** (15 - bitdepth), 65535)) : raster.data;
    const image = await openWithMetadata({ rasters: [{ ...raster, data }], metadata }, warn);
    const file = await image.avif({ bitdepth, effort: 2, quality: quality ?? 90, lossless: !quality }).toBuffer();
    const codes = colourCodes(file);
    if (metadata.cicp && codes.length > 0) codes.set(metadata.cicp);
    return [file];
  },
};

import { concat, hasText } from '../../formats/bytes.js';
import { checkPicture } from '../../formats/capacity.js';
import type { WritableFormat } from '../../formats/format.js';
import { joinJpeg, splitJpeg } from '../../formats/jpeg/container.js';
import { writeTiff } from '../../formats/tiff/write.js';
import { decodeImage, openPixels, openSharp } from './sharp.js';

/** High enough that the codec does not put back more error than was taken out. */
const QUALITY = 95;

export const jpeg: WritableFormat = {
  name: 'JPEG',
  extensions: ['.jpg', '.jpeg'],
  keeps: ['icc', 'exif', 'xmp'],
  lossy: true,
  recognises: (bytes) => hasText(bytes, 0, '\xff\xd8\xff'),
  async decode(bytes) {
    const { picture, metadata } = splitJpeg(bytes);
    const decoded = await decodeImage('JPEG', picture);
    return { rasters: [decoded.raster], metadata: { ...metadata, colour: decoded.metadata.colour, lossy: true } };
  },
  check: (contents) => checkPicture('JPEG', contents, { bits: 8, longestSide: 65500, cmyk: true }),
  async encode({ rasters, metadata }, { quality = QUALITY, warn }) {
    const { colour } = metadata;
    // sharp takes four raw channels for RGBA, so CMYK reaches it in a TIFF.
    const image =
      colour === 'cmyk'
        ? (await openSharp(concat(await writeTiff({ rasters, metadata: { colour } }, warn))))
            .pipelineColourspace('cmyk')
            .toColourspace('cmyk')
        : await openPixels(rasters[0]);
    return joinJpeg(await image.jpeg({ quality, chromaSubsampling: '4:4:4' }).toBuffer(), metadata);
  },
};

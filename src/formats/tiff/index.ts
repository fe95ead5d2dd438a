import { hasText } from '../bytes.js';
import type { WritableFormat } from '../format.js';
import type { PageDecoder } from './pages.js';
import { readTiff } from './read.js';
import { writeTiff } from './write.js';

export const tiffFormat = (decoder: PageDecoder): WritableFormat => ({
  name: 'TIFF',
  extensions: ['.tif', '.tiff'],
  keeps: ['icc', 'exif', 'xmp', 'noData'],
  recognises: (bytes) => ['II*\0', 'MM\0*', 'II+\0', 'MM\0+'].some((magic) => hasText(bytes, 0, magic)),
  decode: (bytes, options) => readTiff(bytes, options, decoder),
  check() {},
  encode: (contents, { warn }) => writeTiff(contents, warn),
});

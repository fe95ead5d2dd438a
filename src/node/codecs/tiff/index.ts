import { hasText } from '../../../formats/bytes.js';
import type { Format } from '../../../formats/format.js';
import { readTiff } from './read.js';
import { writeTiff } from './write.js';

export const tiff: Format = {
  name: 'TIFF',
  extensions: ['.tif', '.tiff'],
  keeps: ['icc', 'exif', 'xmp'],
  recognises: (bytes) => ['II*\0', 'MM\0*', 'II+\0', 'MM\0+'].some((magic) => hasText(bytes, 0, magic)),
  decode: readTiff,
  check() {},
  encode: (contents) => writeTiff(contents),
};

// The formats that need no codec of Node's or of the browser's.
import { bmp } from './bmp.js';
import { dicomFormat } from './dicom/index.js';
import { exr } from './exr/index.js';
import { fits } from './fits/index.js';
import type { Format } from './format.js';
import { unsupported } from './limits.js';
import { netpbm } from './netpbm.js';
import { nifti } from './nifti.js';
import { npy } from './npy.js';
import { pngFormat } from './png/index.js';
import { decodePixels, encodePixels } from './png/pixels.js';
import { radiance } from './radiance.js';
import { blockDecoder } from './tiff/blocks.js';
import { tiffFormat } from './tiff/index.js';

export const BROWSER_FORMATS: readonly Format[] = [
  pngFormat({ decodePixels, encodePixels }),
  tiffFormat(blockDecoder),
  netpbm,
  npy,
  nifti,
  fits,
  exr,
  radiance,
  dicomFormat(async () => unsupported('DICOM in JPEG, JPEG-LS or JPEG 2000 is read only in Node.')),
  bmp,
];

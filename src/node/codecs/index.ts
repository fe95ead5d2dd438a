import { bmp } from '../../formats/bmp.js';
import { Catalogue } from '../../formats/catalogue.js';
import { exr } from '../../formats/exr/index.js';
import { fits } from '../../formats/fits/index.js';
import type { WritableFormat } from '../../formats/format.js';
import { netpbm } from '../../formats/netpbm.js';
import { nifti } from '../../formats/nifti.js';
import { npy } from '../../formats/npy.js';
import { radiance } from '../../formats/radiance.js';
import { table } from '../../formats/table/index.js';
import { dicom } from './dicom.js';
import { gif } from './gif.js';
import { heic } from './heic.js';
import { jpeg } from './jpeg.js';
import { png } from './png.js';
import { avif, webp } from './still.js';
import { tiff } from './tiff.js';

export const catalogue = new Catalogue(
  [png, jpeg, webp, avif, heic, tiff, bmp, gif, netpbm, npy, nifti, fits, exr, radiance, dicom],
  table,
);

export const extensionOf = (path: string): string | undefined => catalogue.extensionOf(path);
export const formatFor = (path: string): WritableFormat => catalogue.formatFor(path);

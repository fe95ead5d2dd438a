import { Catalogue } from '../../formats/catalogue.js';
import type { WritableFormat } from '../../formats/format.js';
import { netpbm } from '../../formats/netpbm.js';
import { nifti } from '../../formats/nifti.js';
import { npy } from '../../formats/npy.js';
import { table } from '../../formats/table/index.js';
import { jpeg } from './jpeg.js';
import { png } from './png.js';
import { avif, webp } from './still.js';
import { tiff } from './tiff.js';

export const catalogue = new Catalogue([png, jpeg, webp, avif, tiff, netpbm, npy, nifti], table);

export const extensionOf = (path: string): string | undefined => catalogue.extensionOf(path);
export const formatFor = (path: string): WritableFormat => catalogue.formatFor(path);

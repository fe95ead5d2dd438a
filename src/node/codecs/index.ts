import { basename } from 'node:path';
import type { Format } from '../../formats/format.js';
import { jpeg } from './jpeg.js';
import { unsupported } from '../../formats/limits.js';
import { netpbm } from '../../formats/netpbm.js';
import { nifti } from './nifti.js';
import { npy } from '../../formats/npy.js';
import { png } from './png.js';
import { avif, webp } from './still.js';
import { table } from '../../formats/table/index.js';
import { tiff } from './tiff/index.js';

/** Those with a signature, which a table lacks. */
const SIGNED = [png, jpeg, webp, avif, tiff, netpbm, npy, nifti];
const FORMATS = [...SIGNED, table];

export const EXTENSIONS = FORMATS.flatMap(({ extensions }) => extensions);

/* eslint-disable no-control-regex -- Signatures are bytes. */
/** Files that people may well try, and what to do with each. */
const STRANGERS: readonly [RegExp, string][] = [
  [
    /^GIF8|^BM....\0\0\0\0|^\xff\x0a|^\0\0\0\x0c(JXL|jP )|^8BPS/s,
    'a picture in a format that is not read here. Convert it to PNG or TIFF',
  ],
  [/^....ftyp(hei|mif1|hev)/s, 'HEIC. Export it as JPEG, PNG or TIFF'],
  [/^....ftypcrx|^FUJIFILM|^IIRO|^IIU\0/s, "a camera's raw file. Develop it to a 16-bit TIFF first"],
  [/^....ftyp|^\x1aE\xdf\xa3|^RIFF....AVI/s, 'a video. Pipe it through ffmpeg as Y4M'],
  [/^PK\x03\x04|^\xd0\xcf\x11\xe0/, 'an archive or a workbook. Unpack a .npz file, or save a sheet as CSV'],
  [/^\x1f\x8b/, 'compressed with gzip, and is not NIfTI. Unpack it first'],
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer. Fetch the file itself'],
];
/* eslint-enable no-control-regex */

/** The known extension that a path ends in, in lower case. */
export function extensionOf(path: string): string | undefined {
  return EXTENSIONS.find((extension) => basename(path).toLowerCase().endsWith(extension));
}

export const hasSignature = (opening: Buffer): boolean => SIGNED.some((format) => format.recognises(opening));

/** By content. The name matters only in that text called photo.png is a failed download, and not a table. */
export function recognise(bytes: Buffer, path: string): Format {
  const signed = SIGNED.find((format) => format.recognises(bytes));
  if (signed) return signed;
  const stranger = STRANGERS.find(([signature]) => signature.test(bytes.toString('latin1', 0, 32)));
  if (stranger) unsupported(`The file is ${stranger[1]}.`);
  if (table.extensions.includes(extensionOf(path) ?? '.csv') && table.recognises(bytes)) return table;
  unsupported(`The file is not one of ${FORMATS.map(({ name }) => name).join(', ')}.`);
}

export function formatFor(path: string): Format {
  return (
    FORMATS.find(({ extensions }) => extensions.includes(extensionOf(path)!)) ??
    unsupported(`Cannot tell what to write from the name ${path}. End it in one of ${EXTENSIONS.join(', ')}.`)
  );
}

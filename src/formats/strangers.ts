// Files that people may well try and that are not read, and what to do with each.
import { textOf } from './bytes.js';
import { unsupported } from './limits.js';

export const CAMERA_RAW = "a camera's raw file. Develop it to a 16-bit TIFF first";
/** Many of these would pass for a TIFF of their preview. */
const RAW_NAME = /\.(3fr|arw|cr[23w]|dcr|dng|erf|iiq|kdc|mef|mos|mrw|nef|nrw|orf|pef|raf|rw2|sr[2fw]|x3f)$/i;
export const REMUX = 'For other video, run "ffmpeg -fflags +genpts -i INPUT -c copy repacked.mkv" first';
const TO_TIFF = 'Convert it to PNG or TIFF';
const TO_ARRAY = 'Save the array as .npy, TIFF or NIfTI';

/* eslint-disable no-control-regex -- Signatures are bytes. */
const STRANGERS: readonly [RegExp, string][] = [
  [/^....ftypcrx|^FUJIFILMCCD|^(IIR[OS]|MMOR|IIU\0)[\0-\x1f]|^II.\0\0\0HEAPCCDR|^\0MRM|^FOVb/s, CAMERA_RAW],
  [
    /^R(IFF|F64)....WAVE|^FORM....AIF|^fLaC[\0\x80]|^OggS\0|^ID3[\x02-\x04]|^\xff[\xf1-\xf3\xf9-\xfb]|^....ftypM4[AB]|^caff\0/s,
    'audio. Use an audio denoiser, or save its samples as .npy to treat them as a signal',
  ],
  [/^%PDF-|^%!PS|^\{\\rtf/, 'a PDF or another document. Extract its pictures first, for example with pdfimages'],
  [/^\xff\x0a|^\0\0\0\x0cJXL /, `JPEG XL. ${TO_TIFF}`],
  [/^\0\0\0\x0cjP |^\xff\x4f\xff\x51/, `JPEG 2000. ${TO_TIFF}`],
  [/^8BPS\0|^gimp xcf/, 'a layered Photoshop or GIMP picture. Export it as PNG or TIFF'],
  [
    /^qoif\0|^DDS \x7c\0|^\xabKTX|^\0\0\x01\0.\0|^(SDPX|XPDS)\0|^P[147Ff]\s+(#|\d+\s+\d|WIDTH)/s,
    `a picture in a format that is not read here. ${TO_TIFF}`,
  ],
  [/^YUV4MPEG2 /, 'a Y4M video. Denoise it with the webgpu-denoise command'],
  [/^....(ftyp|moov)|^\x1aE\xdf\xa3/s, 'a video. Denoise it with: webgpu-denoise INPUT -o clean.mp4'],
  [
    /^RIFF....AVI|^FLV\x01|^\0\0\x01[\xb3\xba]|^LUCAM-RECORDER|^\x06\x0e\x2b\x34\x02|^(....)?G[@G][\0-\x1f].{185}(....)?G/s,
    `a video in a container that is not read here. ${REMUX}`,
  ],
  [/^\x89HDF|^CDF[\x01\x02\x05]/, `HDF5 or NetCDF. ${TO_ARRAY}`],
  [/^MATLAB \d\.\d MAT/, `a MATLAB file. ${TO_ARRAY}`],
  [/^NRRD000|^ObjectType = Image|^ENVI\r?\n|^.{208}MAP /s, `NRRD, MetaImage, ENVI or MRC. ${TO_ARRAY}`],
  [
    /^ZISRAW|^\xda\xce\xbe\x0a|^\x70\0\0\0....\x2a/s,
    "a microscope's own format (CZI, ND2 or LIF). Export it as OME-TIFF",
  ],
  [/^XISF0100/, 'XISF. Save it as FITS'],
  [/^PAR1\x15|^ARROW1\0|^SQLite format 3/, 'Parquet, Arrow or SQLite. Export the table as CSV'],
  [/^PK\x03\x04|^\xd0\xcf\x11\xe0/, 'an archive or a workbook. Unpack a .npz file, or save a sheet as CSV'],
  [/^BZh\d1AY|^\xfd7zXZ|^7z\xbc\xaf|^Rar!\x1a|^\x28\xb5\x2f\xfd|^.{257}ustar/s, 'an archive. Unpack it first'],
  [/^\x1f\x8b/, 'compressed with gzip, and is neither NIfTI nor FITS. Unpack it first'],
  [/^\x7fELF|^\0asm/, 'a program'],
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer. Fetch the file itself'],
  [/^(\xef\xbb\xbf)?\s*(<\?xml[^]*)?<svg/i, 'an SVG drawing, which has no pixels. Render it to PNG first'],
  [/^(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html)/i, 'HTML or XML. If it was downloaded, this may be an error page'],
  [/^(\xef\xbb\xbf)?\s*(\{\s*["}]|\[\s*([[{"]|-?[\d.]+\s*,))/, 'JSON. Save the numbers as CSV or .npy'],
];
/* eslint-enable no-control-regex */

export function refuseCameraRaw(name: string): void {
  if (RAW_NAME.test(name)) unsupported(`The file is ${CAMERA_RAW}.`);
}

export function refuseStranger(bytes: Uint8Array): void {
  const opening = textOf(bytes, 0, 512);
  const stranger = STRANGERS.find(([signature]) => signature.test(opening));
  if (stranger) unsupported(`The file is ${stranger[1]}.`);
}

// NIfTI-1 and NIfTI-2 in a single file, with or without gzip. Each time point is a raster.
import { promisify } from 'node:util';
import { constants, gunzip, gunzipSync, gzip } from 'node:zlib';
import { messageOf } from '../../errors.js';
import { checkLengths, joinArray, lengthsOf, nameLengths, splitArray, type Lengths } from '../../formats/axes.js';
import { bytesOf } from '../../formats/bytes.js';
import { decodeElements, elementBytes, elementOf, encodeElements } from '../../formats/elements.js';
import { hasText } from '../../formats/bytes.js';
import type { FileContents, Format } from '../../formats/format.js';
import { damaged, MAX_BYTES, unsupported } from '../../formats/limits.js';
import { areAlike, cannotHold } from '../../formats/capacity.js';
import { asBuffer } from './buffer.js';

/** Each data type's element and channels. Complex numbers are two channels. */
const TYPES = new Map<number, readonly [string, number]>([
  [2, ['u1', 1]],
  [4, ['i2', 1]],
  [8, ['i4', 1]],
  [16, ['f4', 1]],
  [32, ['f4', 2]],
  [64, ['f8', 1]],
  [128, ['u1', 3]],
  [256, ['i1', 1]],
  [512, ['u2', 1]],
  [768, ['u4', 1]],
  [1024, ['i8', 1]],
  [1280, ['u8', 1]],
  [1792, ['f8', 2]],
  [2304, ['u1', 4]],
]);
/** Where each version keeps its fields, and as what, by the size of its header. */
const FIELDS = {
  348: { magic: 344, dim: [40, 'i2'], datatype: [70, 'i2'], offset: [108, 'f4'], scaling: [112, 'f4'] },
  540: { magic: 4, dim: [16, 'i8'], datatype: [12, 'i2'], offset: [168, 'i8'], scaling: [176, 'f8'] },
} as const;
const LONGEST_SIDE = 32767;

interface Header {
  readonly bigEndian: boolean;
  readonly type: string;
  readonly lengths: Lengths;
  readonly start: number;
  /** The slope and intercept, unless they change nothing. */
  readonly scaling?: readonly [number, number];
}

const isGzip = (bytes: Uint8Array): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;

/** The start of the file as it is once unzipped. */
function openingOf(bytes: Uint8Array): Buffer {
  try {
    return isGzip(bytes)
      ? gunzipSync(bytes.subarray(0, 2048), { finishFlush: constants.Z_SYNC_FLUSH })
      : asBuffer(bytes);
  } catch {
    return Buffer.alloc(0);
  }
}

function headerSize(bytes: Buffer): keyof typeof FIELDS | undefined {
  const sizes = bytes.length < 4 ? [] : [bytes.readUInt32LE(), bytes.readUInt32BE()];
  return ([348, 540] as const).find((size) => sizes.includes(size));
}

function parseHeader(bytes: Buffer): Header {
  const size = headerSize(bytes)!;
  if (bytes.length < size) damaged('NIfTI', 'it ends inside its header');
  const fields = FIELDS[size];
  if (!hasText(bytes, fields.magic, 'n+'))
    unsupported('This is the header of a .hdr and .img pair. Convert the pair to a single .nii file.');
  const bigEndian = bytes[0] === 0;
  const read = ([at, type]: readonly [number, string], count: number): number[] => [
    ...decodeElements(bytes.subarray(at, at + count * elementBytes(type)), type, bigEndian),
  ];
  const [rank, ...dims] = read(fields.dim, 8);
  const [x, y = 1, z = 1, ...later] = dims.slice(0, rank);
  if (rank < 1 || rank > 7 || Math.min(x, y, z, ...later) < 1) damaged('NIfTI', 'its dimensions are not positive');
  const [code] = read(fields.datatype, 1);
  const [type, channels] =
    TYPES.get(code) ?? unsupported(`The NIfTI data type ${code} is unknown. Save it as integers or floats.`);
  const [offset] = read(fields.offset, 1);
  if (!(offset < MAX_BYTES)) damaged('NIfTI', `its samples are said to start at ${offset}`);
  const [slope, intercept] = read(fields.scaling, 2).map((value) => (Number.isFinite(value) ? value : 0));
  const scaled = slope !== 0 && (slope !== 1 || intercept !== 0) && channels < 3;
  return {
    bigEndian,
    type,
    lengths: nameLengths('tzyxc', [later.reduce((a, b) => a * b, 1), z, y, x, channels]),
    // Some programs leave this field at 0.
    start: Math.max(Math.floor(offset), size + 4),
    scaling: scaled ? [slope, intercept] : undefined,
  };
}

/** The source's header if it still describes the rasters, or else a plain one with voxels of size 1. */
function headerFor({ rasters, metadata }: FileContents): Buffer {
  const lengths = lengthsOf(rasters);
  const type = elementOf(rasters[0].data, metadata.element);
  if (metadata.nifti) {
    const kept = parseHeader(asBuffer(metadata.nifti));
    const fits = JSON.stringify(kept.lengths) === JSON.stringify(lengths) && (kept.scaling || kept.type === type);
    if (!fits) unsupported('The NIfTI header in the metadata is for another size or type. Leave the metadata out.');
    return asBuffer(metadata.nifti);
  }
  const { t, z, y, x, c } = lengths;
  // Two channels would be read as complex.
  const [code] =
    [...TYPES].find(([, [element, channels]]) => element === type && channels === c && c !== 2) ??
    cannotHold('NIfTI', `${c} channel(s) of type ${type}`, '.tif or .npy');
  if (Math.max(t, z, y, x) > LONGEST_SIDE) cannotHold('NIfTI-1', `a side over ${LONGEST_SIDE} samples`, '.npy');
  const header = Buffer.alloc(352);
  const { magic, dim, datatype, offset } = FIELDS[348];
  header.writeUInt32LE(348);
  header.set(bytesOf(Int16Array.of(t > 1 ? 4 : 3, x, y, z, t, 1, 1, 1)), dim[0]);
  header.set(bytesOf(Int16Array.of(code, 8 * c * elementBytes(type))), datatype[0]);
  // The eight voxel sizes come just before the offset, and the slope just after.
  header.set(bytesOf(Float32Array.of(1, 1, 1, 1, 1, 1, 1, 1, header.length, 1)), offset[0] - 32);
  header.write('n+1', magic);
  return header;
}

/** A header with the same geometry, for `count` maps of plain f32 in place of the file's own time points. */
export function headerForMaps(source: Uint8Array, count: number): Uint8Array {
  const header = Buffer.from(source);
  const { bigEndian, lengths } = parseHeader(header);
  const size = headerSize(header)!;
  const { dim, datatype, scaling } = FIELDS[size];
  const write = ([at, type]: readonly [number, string], values: number[]): void =>
    header.set(encodeElements(Float64Array.from(values), type, bigEndian), at);
  write(dim, [count > 1 ? 4 : 3, lengths.x, lengths.y, lengths.z, count, 1, 1, 1]);
  write(datatype, [16, 32]);
  write(scaling, [1, 0]);
  // The range to display, which was the scans'.
  write([size === 348 ? 124 : 192, scaling[1]], [0, 0]);
  return header;
}

export const nifti: Format = {
  name: 'NIfTI',
  extensions: ['.nii', '.nii.gz'],
  keeps: ['nifti'],
  recognises: (bytes) => headerSize(openingOf(bytes)) !== undefined,
  async decode(file) {
    const { bigEndian, type, lengths, start, scaling } = parseHeader(openingOf(file));
    checkLengths(lengths, scaling ? 'f8' : type);
    const end = start + Object.values(lengths).reduce((a, b) => a * b, elementBytes(type));
    const bytes = isGzip(file)
      ? await promisify(gunzip)(file, { maxOutputLength: Math.min(end + 2 ** 20, 2 ** 32) }).catch((cause: unknown) =>
          damaged('NIfTI', messageOf(cause), cause),
        )
      : file;
    if (bytes.length < end) damaged('NIfTI', `its header needs ${end} bytes but there are ${bytes.length}`);
    const stored = decodeElements(bytes.subarray(start, end), type, bigEndian);
    const data = scaling ? new Float64Array(stored).map((value) => value * scaling[0] + scaling[1]) : stored;
    return {
      rasters: splitArray(data, 'tzyxc', lengths).map((each) => (lengths.c === 4 ? { ...each, alpha: true } : each)),
      metadata: { nifti: new Uint8Array(bytes.subarray(0, start)), element: scaling ? undefined : type },
    };
  },
  check(contents) {
    if (!areAlike(contents.rasters)) cannotHold('NIfTI', 'images of different sizes or types', '.tif');
    const [{ channels, alpha }] = contents.rasters;
    if (contents.metadata.colour || (channels === 4 && !alpha)) cannotHold('NIfTI', 'these channels', '.tif');
    headerFor(contents);
  },
  async encode(contents, extension) {
    const header = headerFor(contents);
    const { bigEndian, type, lengths, scaling } = parseHeader(header);
    const data = joinArray(contents.rasters, 'tzyxc', lengths);
    const stored = scaling ? new Float64Array(data).map((value) => (value - scaling[1]) / scaling[0]) : data;
    const parts = [header, encodeElements(stored, type, bigEndian)];
    return extension.endsWith('.gz') ? [await promisify(gzip)(Buffer.concat(parts))] : parts;
  },
};

// NIfTI-1 and NIfTI-2 in a single file, with or without gzip. Each time point is a raster.
import { checkLengths, joinArray, lengthsOf, nameLengths, splitArray, type Lengths } from './axes.js';
import { bytesOf, hasText, latin1, viewOf } from './bytes.js';
import { areAlike, cannotHold } from './capacity.js';
import { decodeElements, elementBytes, elementOf, encodeElements } from './elements.js';
import type { FileContents, WritableFormat } from './format.js';
import { damaged, MAX_BYTES, trailingWarning, unsupported } from './limits.js';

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
  348: {
    magic: 344,
    dim: [40, 'i2'],
    datatype: [70, 'i2'],
    offset: [108, 'f4'],
    scaling: [112, 'f4'],
    intent: [68, 'i2'],
  },
  540: {
    magic: 4,
    dim: [16, 'i8'],
    datatype: [12, 'i2'],
    offset: [168, 'i8'],
    scaling: [176, 'f8'],
    intent: [504, 'i4'],
  },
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

function headerSize(bytes: Uint8Array): keyof typeof FIELDS | undefined {
  const sizes = bytes.length < 4 ? [] : [true, false].map((little) => viewOf(bytes).getUint32(0, little));
  return ([348, 540] as const).find((size) => sizes.includes(size));
}

function parseHeader(bytes: Uint8Array): Header {
  const size = headerSize(bytes)!;
  if (bytes.length < size) damaged('NIfTI', 'it ends inside its header');
  const fields = FIELDS[size];
  if (!hasText(bytes, fields.magic, 'n+'))
    unsupported('This is the header of a .hdr and .img pair. Convert the pair to a single .nii file.');
  const bigEndian = bytes[0] === 0;
  const read = ([at, type]: readonly [number, string], count: number): number[] => [
    ...decodeElements(bytes.subarray(at, at + count * elementBytes(type)), type, bigEndian),
  ];
  const [intent] = read(fields.intent, 1);
  if (intent >= 3000 && intent < 3100)
    unsupported(
      'This is a CIFTI file, whose samples lie on surfaces and not on a grid. Denoise the volumes that it was made from.',
    );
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
function headerFor({ rasters, metadata }: FileContents): Uint8Array {
  const lengths = lengthsOf(rasters);
  const type = elementOf(rasters[0].data, metadata.element);
  if (metadata.nifti) {
    const kept = parseHeader(metadata.nifti);
    const fits = JSON.stringify(kept.lengths) === JSON.stringify(lengths) && (kept.scaling || kept.type === type);
    if (!fits) unsupported('The NIfTI header in the metadata is for another size or type. Leave the metadata out.');
    return metadata.nifti;
  }
  const { t, z, y, x, c } = lengths;
  // Two channels would be read as complex.
  const [code] =
    [...TYPES].find(([, [element, channels]]) => element === type && channels === c && c !== 2) ??
    cannotHold('NIfTI', `${c} channel(s) of type ${type}`, '.tif or .npy');
  if (Math.max(t, z, y, x) > LONGEST_SIDE) cannotHold('NIfTI-1', `a side over ${LONGEST_SIDE} samples`, '.npy');
  const header = new Uint8Array(352);
  const { magic, dim, datatype, offset } = FIELDS[348];
  header.set(bytesOf(Int32Array.of(348)));
  header.set(bytesOf(Int16Array.of(t > 1 ? 4 : 3, x, y, z, t, 1, 1, 1)), dim[0]);
  header.set(bytesOf(Int16Array.of(code, 8 * c * elementBytes(type))), datatype[0]);
  // The eight voxel sizes come just before the offset, and the slope just after.
  header.set(bytesOf(Float32Array.of(1, 1, 1, 1, 1, 1, 1, 1, header.length, 1)), offset[0] - 32);
  header.set(latin1('n+1'), magic);
  return header;
}

/** A header with the same geometry, for `count` maps of plain f32 in place of the file's own time points. */
export function headerForMaps(source: Uint8Array, count: number): Uint8Array {
  const header = new Uint8Array(source);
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

/** Where the samples end. */
function checkedEnd({ type, lengths, start, scaling }: Header): number {
  checkLengths(lengths, scaling ? 'f8' : type);
  return start + Object.values(lengths).reduce((a, b) => a * b, elementBytes(type));
}

export const nifti: WritableFormat = {
  name: 'NIfTI',
  extensions: ['.nii', '.nii.gz'],
  keeps: ['nifti'],
  recognises: (bytes) => headerSize(bytes) !== undefined,
  unzippedBytes: (opening) => checkedEnd(parseHeader(opening)),
  async decode(bytes) {
    const header = parseHeader(bytes);
    const { bigEndian, type, lengths, start, scaling } = header;
    const end = checkedEnd(header);
    if (bytes.length < end) damaged('NIfTI', `its header needs ${end} bytes but there are ${bytes.length}`);
    const stored = decodeElements(bytes.subarray(start, end), type, bigEndian);
    const data = scaling ? new Float64Array(stored).map((value) => value * scaling[0] + scaling[1]) : stored;
    return {
      rasters: splitArray(data, 'tzyxc', lengths).map((each) => (lengths.c === 4 ? { ...each, alpha: true } : each)),
      metadata: {
        nifti: new Uint8Array(bytes.subarray(0, start)),
        element: scaling ? undefined : type,
        warnings: trailingWarning('NIfTI', bytes.subarray(end)),
      },
    };
  },
  check(contents) {
    if (!areAlike(contents.rasters)) cannotHold('NIfTI', 'images of different sizes or types', '.tif');
    const [{ channels, alpha }] = contents.rasters;
    if (contents.metadata.colour || (channels === 4 && !alpha)) cannotHold('NIfTI', 'these channels', '.tif');
    headerFor(contents);
  },
  async encode(contents) {
    const header = headerFor(contents);
    const { bigEndian, type, lengths, scaling } = parseHeader(header);
    const data = joinArray(contents.rasters, 'tzyxc', lengths);
    const stored = scaling ? new Float64Array(data).map((value) => (value - scaling[1]) / scaling[0]) : data;
    return [header, encodeElements(stored, type, bigEndian)];
  },
};

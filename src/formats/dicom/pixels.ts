// A DICOM file's samples, as they are stored.
import type { Samples } from '../../raster/raster.js';
import { checkLengths, nameLengths, splitArray } from '../axes.js';
import { concat, hasText, viewOf } from '../bytes.js';
import { decodeElements, elementBytes } from '../elements.js';
import { damaged, unsupported } from '../limits.js';
import { unpackRuns } from '../run-length.js';
import { numbersAt, shortAt, textAt, type Dataset } from './dataset.js';
import { SYNTAX, TAG } from './tags.js';

export interface PixelKind {
  readonly width: number;
  readonly height: number;
  readonly channels: number;
  readonly frames: number;
  readonly element: string;
  /** How many of a sample's low bits count. */
  readonly bits: number;
  readonly photometric: string;
}

export interface DicomLayout {
  /** Without the pixels. */
  readonly header: Dataset;
  readonly kind: PixelKind;
  /** The stored samples, where a range of values is padding and they were all read as one. */
  readonly padded?: Samples;
}

export function rescaleOf(header: Dataset): readonly [slope: number, intercept: number] {
  return [numbersAt(header, TAG.slope)[0] || 1, numbersAt(header, TAG.intercept)[0] || 0];
}

/** Gives a frame's interleaved little-endian samples. `syntax` is the last number of the JPEG family's identifier. */
export type FrameDecoder = (frame: Uint8Array, syntax: number, kind: PixelKind) => Promise<Uint8Array>;

export function pixelKindOf(dataset: Dataset): PixelKind {
  if (!dataset.elements.has(TAG.pixels))
    unsupported('This DICOM file has no image of integers. It may be a report, a plan or an index.');
  const [width, height, allocated] = [TAG.columns, TAG.rows, TAG.bitsAllocated].map(
    (tag) => shortAt(dataset, tag) ?? 0,
  );
  const [channels, bits] = [shortAt(dataset, TAG.samples) ?? 1, shortAt(dataset, TAG.bitsStored) ?? allocated];
  const [[frames = 1], photometric] = [numbersAt(dataset, TAG.frames), textAt(dataset, TAG.photometric)];
  if (!(width * height * channels * bits * frames > 0) || !Number.isInteger(frames) || bits > allocated)
    damaged('DICOM', 'its size or depth is out of range');
  if (![8, 16, 32].includes(allocated) || (shortAt(dataset, TAG.highBit) ?? bits - 1) !== bits - 1)
    unsupported(`This DICOM file has ${bits}-bit samples that are packed or shifted. It may be a segmentation.`);
  const isCompressed = dataset.syntax.startsWith(SYNTAX.jpegFamily);
  if (photometric === 'PALETTE COLOR' || (/_42\d$/.test(photometric) && !isCompressed))
    unsupported(`This DICOM file's colours are ${photometric}. Convert it to RGB.`);
  const element = `${shortAt(dataset, TAG.signed) ? 'i' : 'u'}${allocated / 8}`;
  checkLengths(nameLengths('tyxc', [frames, height, width, channels]), element);
  return { width, height, channels, frames, element, bits, photometric };
}

/** Each byte of each channel is a segment of its own, the most significant first. */
function unpackSegments(frame: Uint8Array, { width, height, channels, element }: PixelKind): Uint8Array {
  const [size, pixels] = [elementBytes(element), width * height];
  const count = channels * size;
  if (frame.length < 64 || count > 15 || viewOf(frame).getUint32(0, true) !== count)
    damaged('DICOM', 'a frame has the wrong number of segments');
  const starts = [...decodeElements(frame.subarray(4, 4 + 4 * count), 'u4')];
  const segments = starts.map((start, at) => unpackRuns(frame.subarray(start, starts[at + 1]), pixels));
  if (segments.some(({ length }) => length < pixels)) damaged('DICOM', 'a segment is too short');
  const bytes = new Uint8Array(pixels * count);
  segments.forEach((segment, at) =>
    segment.forEach((byte, pixel) => (bytes[pixel * count + (at ^ (size - 1))] = byte)),
  );
  return bytes;
}

/** A frame may be in several fragments, of which the first starts as a JPEG or JPEG 2000 stream does. */
function framesOf(fragments: readonly Uint8Array[], count: number): Uint8Array[] {
  const groups: Uint8Array[][] = [];
  for (const fragment of fragments) {
    const starts =
      fragments.length === count ||
      (count > 1 && ['\xff\xd8\xff', '\xff\x4f\xff\x51'].some((start) => hasText(fragment, 0, start)));
    if (starts || groups.length === 0) groups.push([]);
    groups.at(-1)!.push(fragment);
  }
  return groups.length === count
    ? groups.map(concat)
    : damaged('DICOM', `it has ${groups.length} frames, not ${count}`);
}

async function storedSamples(
  dataset: Dataset,
  kind: PixelKind,
  decodeFrame: FrameDecoder,
  warnings: string[],
): Promise<Samples> {
  const { width, height, channels, frames, element } = kind;
  const { syntax, elements, bigEndian } = dataset;
  const { value, items } = elements.get(TAG.pixels)!;
  const frameBytes = width * height * channels * elementBytes(element);
  if (!items) {
    if (syntax === SYNTAX.runs || syntax.startsWith(SYNTAX.jpegFamily))
      damaged('DICOM', 'its frames are not in fragments');
    if (value.length < frames * frameBytes) damaged('DICOM', 'it ends before its samples do');
    if (value.length >= frames * frameBytes + Math.max(frameBytes, 2))
      warnings.push('The DICOM file has more frames than its header says, which were left out.');
    const data = decodeElements(value.subarray(0, frames * frameBytes), element, bigEndian);
    const axes = shortAt(dataset, TAG.planar) ? 'zcyx' : 'zyxc';
    return splitArray(data, axes, nameLengths('zyxc', [frames, height, width, channels]))[0].data;
  }
  if (syntax !== SYNTAX.runs && !syntax.startsWith(SYNTAX.jpegFamily))
    unsupported(`This DICOM file has the transfer syntax ${syntax}. Decompress it first, with gdcmconv --raw.`);
  const decoded = [];
  for (const frame of framesOf(items.slice(1), frames)) {
    const number = Number(syntax.slice(SYNTAX.jpegFamily.length));
    decoded.push(syntax === SYNTAX.runs ? unpackSegments(frame, kind) : await decodeFrame(frame, number, kind));
    if (decoded.at(-1)!.length !== frameBytes) damaged('DICOM', 'a frame does not have the size in its header');
  }
  return decodeElements(concat(decoded), element);
}

/** All frames, end to end, without whatever the unused bits held. */
export async function readPixels(
  dataset: Dataset,
  kind: PixelKind,
  decodeFrame: FrameDecoder,
  warnings: string[],
): Promise<Samples> {
  const data = await storedSamples(dataset, kind, decodeFrame, warnings);
  if (kind.bits === 8 * elementBytes(kind.element)) return data;
  const [spare, isSigned] = [32 - kind.bits, kind.element[0] === 'i'];
  if (!isSigned && data.some((value) => value >= 2 ** kind.bits))
    warnings.push(
      `The DICOM file has an overlay or other data above its ${kind.bits} stored bits, which was left out.`,
    );
  return data.map((value) => (isSigned ? (value << spare) >> spare : (value << spare) >>> spare));
}

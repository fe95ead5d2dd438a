// DICOM's compressed frames, by way of a decoder for each kind. All but plain JPEG's are added by those who need them.
import { DenoiseError, messageOf } from '../../errors.js';
import { nameLengths, splitArray } from '../../formats/axes.js';
import { bytesOf, hasText, textOf, viewOf } from '../../formats/bytes.js';
import { dicomFormat } from '../../formats/dicom/index.js';
import type { PixelKind } from '../../formats/dicom/pixels.js';
import { elementBytes } from '../../formats/elements.js';
import { damaged, unsupported } from '../../formats/limits.js';
import { importOptional } from './optional.js';
import { decodeImage } from './sharp.js';

/** CharLS and OpenJPEG have the same interface. */
interface WasmDecoder {
  getEncodedBuffer(length: number): Uint8Array;
  decode(): void;
  getDecodedBuffer(): Uint8Array;
  getInterleaveMode?(): number;
  delete(): void;
}
type WasmModule = Record<string, new () => WasmDecoder>;

const modules = new Map<string, WasmModule>();

async function decodeInWasm(
  name: string,
  decoderName: string,
  purpose: string,
  frame: Uint8Array,
  kind: PixelKind,
): Promise<Uint8Array> {
  type Package = { default(options: object): Promise<WasmModule> };
  const quiet = { print() {}, printErr() {} };
  if (!modules.has(name))
    modules.set(name, await (await importOptional<Package>(name, purpose, '/decodewasmjs')).default(quiet));
  const decoder = new (modules.get(name)![decoderName])();
  try {
    decoder.getEncodedBuffer(frame.length).set(frame);
    decoder.decode();
    const bytes = new Uint8Array(decoder.getDecodedBuffer());
    const { width, height, channels, element } = kind;
    // Samples of up to 8 bits come in a byte each, whatever the file allots them.
    const isNarrow = elementBytes(element) === 2 && bytes.length === width * height * channels;
    const data = isNarrow
      ? Uint16Array.from(bytes)
      : elementBytes(element) === 2
        ? new Uint16Array(bytes.buffer)
        : bytes;
    const axes = decoder.getInterleaveMode?.() === 0 && data.length === width * height * channels ? 'cyx' : undefined;
    return bytesOf(axes ? splitArray(data, axes, nameLengths(axes, [channels, height, width]))[0].data : data);
  } finally {
    decoder.delete();
  }
}

async function decodeLossless(frame: Uint8Array, { element, channels }: PixelKind): Promise<Uint8Array> {
  type Package = {
    Decoder: new () => { decode(buffer: ArrayBufferLike, at: number, length: number, size: number): ArrayBufferView };
  };
  if (channels > 1 && elementBytes(element) > 1) refuse('16-bit colour in lossless JPEG');
  const { Decoder } = await importOptional<Package>('jpeg-lossless-decoder-js', 'DICOM in lossless JPEG');
  return bytesOf(new Decoder().decode(frame.buffer, frame.byteOffset, frame.length, elementBytes(element)));
}

function refuse(what: string): never {
  unsupported(`This DICOM file has ${what}. Decompress it first, with gdcmconv --raw.`);
}

/** The width and height that a stream gives itself, for which its decoder will make room. */
function statedSize(frame: Uint8Array): number[] {
  const view = viewOf(frame);
  if (!hasText(frame, 0, '\xff\xd8')) {
    // JPEG 2000's stream may be inside a few boxes. It gives its far corner, and then its near one.
    const at = textOf(frame, 0, 2 ** 16).indexOf('\xff\x4f\xff\x51');
    if (at < 0 || at + 24 > frame.length) return [];
    return [8, 12].map((field) => view.getUint32(at + field) - view.getUint32(at + field + 8));
  }
  for (let at = 2; at + 9 <= frame.length; at += frame[at + 1] === 0xff ? 1 : 2 + view.getUint16(at + 2))
    if ([0xc0, 0xc1, 0xc2, 0xc3, 0xf7].includes(frame[at + 1])) return [view.getUint16(at + 7), view.getUint16(at + 5)];
  return [];
}

function decoderFor(syntax: number, kind: PixelKind): (frame: Uint8Array) => Promise<Uint8Array> {
  if (syntax === 57 || syntax === 70) return (frame) => decodeLossless(frame, kind);
  if (syntax === 80 || syntax === 81)
    return (frame) => decodeInWasm('@cornerstonejs/codec-charls', 'JpegLSDecoder', 'DICOM in JPEG-LS', frame, kind);
  if (syntax === 90 || syntax === 91)
    return (frame) => decodeInWasm('@cornerstonejs/codec-openjpeg', 'J2KDecoder', 'DICOM in JPEG 2000', frame, kind);
  // A JPEG decoder cannot always tell that a stream is RGB and not YCbCr.
  if (syntax !== 50 || kind.photometric === 'RGB')
    refuse(`compression ${syntax} of the JPEG family, with ${kind.photometric} samples`);
  return async (frame) => bytesOf((await decodeImage('DICOM', frame)).raster.data);
}

export const dicom = dicomFormat(async (frame, syntax, kind) => {
  const decode = decoderFor(syntax, kind);
  if (statedSize(frame).join() !== [kind.width, kind.height].join())
    damaged('DICOM', 'a frame does not have the size in its header');
  return decode(frame).catch((cause: unknown) => {
    if (cause instanceof DenoiseError) throw cause;
    damaged('DICOM', `a frame cannot be decoded (${messageOf(cause).split('\n')[0]})`, cause);
  });
});

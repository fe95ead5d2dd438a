// The container of a compressed picture. docs/learned.md gives its layout.
import { DenoiseError } from '../../errors.js';
import { crc32 } from '../../math/crc32.js';
import { isNumber, positive } from '../../options.js';
import { MAX_CHANNELS, MAX_PIXELS } from '../../raster/raster.js';

export interface Header {
  readonly width: number;
  readonly height: number;
  /** Whether the model is a codebook, and not networks. */
  readonly codebook: boolean;
  /** Three bands that are copies of one. */
  readonly greyAsRgb: boolean;
  /** The checksum of the weights. */
  readonly model: number;
  /** For each band: the model's zero and its unit, in the data's own units. */
  readonly origins: readonly number[];
  readonly units: readonly number[];
}

/** 'WDNZ' */
const MAGIC = 0x5a4e4457;
const VERSION = 1;
const FIXED_BYTES = 20;

export function refuseBitstream(problem: string): never {
  throw new DenoiseError('invalid-input', `decompress: ${problem}.`);
}

export function writeBitstream(header: Header, payload: Uint8Array): Uint8Array {
  const { width, height, codebook, greyAsRgb, model, origins, units } = header;
  const start = FIXED_BYTES + 16 * origins.length;
  const bytes = new Uint8Array(start + payload.length + 4);
  const view = new DataView(bytes.buffer);
  view.setUint32(0, MAGIC, true);
  bytes.set([VERSION, Number(codebook) + 2 * Number(greyAsRgb)], 4);
  view.setUint16(6, origins.length, true);
  [width, height, model].forEach((value, at) => view.setUint32(8 + 4 * at, value, true));
  [...origins, ...units].forEach((value, at) => view.setFloat64(FIXED_BYTES + 8 * at, value, true));
  bytes.set(payload, start);
  view.setUint32(bytes.length - 4, crc32(bytes.subarray(0, -4)), true);
  return bytes;
}

export function readBitstream(bytes: Uint8Array): [Header, payload: Uint8Array] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (bytes.length < FIXED_BYTES || view.getUint32(0, true) !== MAGIC)
    refuseBitstream('this is not a bitstream. Pass the details.bitstream of a result of compression()');
  if (bytes[4] !== VERSION)
    throw new DenoiseError(
      'unsupported',
      `decompress: the format is ${bytes[4]}, and this release reads ${VERSION}. Update webgpu-denoise.`,
    );
  const bands = view.getUint16(6, true);
  const start = FIXED_BYTES + 16 * bands;
  if (bytes.length < start + 8 || view.getUint32(bytes.length - 4, true) !== crc32(bytes.subarray(0, -4)))
    refuseBitstream('the bitstream is damaged or cut short');
  const [width, height, model] = [8, 12, 16].map((at) => view.getUint32(at, true));
  const scales = Array.from({ length: 2 * bands }, (_, at) => view.getFloat64(FIXED_BYTES + 8 * at, true));
  const [origins, units] = [scales.slice(0, bands), scales.slice(bands)];
  const [codebook, greyAsRgb] = [Boolean(bytes[5] & 1), Boolean(bytes[5] & 2)];
  const fits = width * height * bands > 0 && width * height <= MAX_PIXELS && bands <= MAX_CHANNELS;
  if (!fits || !origins.every(isNumber) || !units.every(positive.accepts) || (greyAsRgb && bands !== 3))
    refuseBitstream('the bitstream describes no possible picture');
  return [{ width, height, codebook, greyAsRgb, model, origins, units }, bytes.subarray(start, -4)];
}

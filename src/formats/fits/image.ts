// The samples of one FITS image, in physical units.
import { DenoiseError } from '../../errors.js';
import type { Raster, Samples } from '../../raster/raster.js';
import { checkLengths, joinArray, lengthsOf, nameLengths, splitArray, type Lengths } from '../axes.js';
import { decodeElements, elementOf, encodeElements } from '../elements.js';
import { damaged, unsupported } from '../limits.js';
import { makeCard, numberOf, shapeOf, valueOf, type Unit } from './units.js';

const TYPES: Record<number, string> = { 8: 'u1', 16: 'i2', 32: 'i4', 64: 'i8', [-32]: 'f4', [-64]: 'f8' };
/** The types that FITS stores as another, with an offset. */
const SHIFTED: Record<string, readonly [string, number]> = {
  i1: ['u1', -128],
  u2: ['i2', 2 ** 15],
  u4: ['i4', 2 ** 31],
  u8: ['i8', 0],
};

/** Every unit. Those that were read as rasters have their axes, and no data. */
export type FitsLayout = readonly (Unit & { readonly image?: { axes: string; lengths: Lengths } })[];

export interface Encoding {
  readonly type: string;
  readonly scale: number;
  readonly zero: number;
  /** The physical value of BLANK. */
  readonly blank?: number;
}

export function encodingOf(cards: readonly string[]): Encoding {
  const type = TYPES[numberOf(cards, 'BITPIX')];
  const [scale, zero] = [numberOf(cards, 'BSCALE', 1), numberOf(cards, 'BZERO', 0)];
  if (scale === 0) damaged('FITS', 'its BSCALE is 0');
  const hasBlank = type[0] !== 'f' && valueOf(cards, 'BLANK');
  return { type, scale, zero, blank: hasBlank ? numberOf(cards, 'BLANK') * scale + zero : undefined };
}

const isUnsigned = ({ type, scale, zero }: Encoding): boolean => type === 'i2' && scale === 1 && zero === 2 ** 15;
const isPlain = ({ scale, zero }: Encoding): boolean => scale === 1 && zero === 0;

/** Three planes are colour, as amateurs' programs save it, and any other number is a volume. */
export function layoutOf(cards: readonly string[], asked?: string): { axes: string; lengths: Lengths } {
  const full = shapeOf(cards).reverse();
  // Radio images have axes of length 1 for frequency and polarisation.
  const shape = asked?.length === full.length ? full : full.filter((length, at) => length > 1 || at >= full.length - 2);
  if (asked && asked.length !== shape.length)
    throw new DenoiseError('invalid-option', `axes '${asked}' does not fit the shape (${full.join(', ')}).`);
  const axes = asked ?? ['x', 'yx', shape[0] === 3 ? 'cyx' : 'zyx', 'tzyx'][shape.length - 1];
  if (!axes) unsupported(`This FITS image has the shape (${full.join(', ')}). Say what its axes are with axes.`);
  const [lengths, encoding] = [nameLengths(axes, shape), encodingOf(cards)];
  checkLengths(lengths, isPlain(encoding) || isUnsigned(encoding) ? encoding.type : 'f8');
  return { axes, lengths };
}

/** With `blankAsNaN`, an image that has a BLANK comes as floats. */
export function readImage({ cards, data: bytes }: Unit, asked: string | undefined, blankAsNaN: boolean): Raster[] {
  const [encoding, { axes, lengths }] = [encodingOf(cards), layoutOf(cards, asked)];
  const { type, scale, zero, blank } = encoding;
  if (numberOf(cards, 'PCOUNT', 0) !== 0 || numberOf(cards, 'GCOUNT', 1) !== 1) damaged('FITS', 'an image has groups');
  let data: Samples = decodeElements(bytes, type, true);
  if (isUnsigned(encoding)) data = new Uint16Array(data.buffer).map((value) => value ^ zero);
  else if (!isPlain(encoding)) data = new Float64Array(data).map((value) => value * scale + zero);
  if (blankAsNaN && blank !== undefined) data = new Float64Array(data).map((value) => (value === blank ? NaN : value));
  return splitArray(data, axes, lengths);
}

/** The rasters must have the header's shape. */
export function writeImage(cards: readonly string[], rasters: readonly Raster[], axes: string, noData?: number): Unit {
  const encoding = encodingOf(cards);
  const { type, scale, zero, blank = NaN } = encoding;
  const data = joinArray(rasters, axes, lengthsOf(rasters));
  const marker = data.BYTES_PER_ELEMENT === 4 && noData !== undefined ? Math.fround(noData) : noData;
  if (isPlain(encoding) && elementOf(data) === type && (type[0] !== 'f' || marker === undefined))
    return { cards, data: encodeElements(data, type, true) };
  const stored = new Float64Array(data).map(
    (value) => ((Number.isNaN(value) || value === marker ? blank : value) - zero) / scale,
  );
  return { cards, data: encodeElements(stored, type, true) };
}

/** The cards that describe samples of an element type. `shape` is slowest first. */
export function imageCards(element: string, shape: readonly number[], isPrimary: boolean, noData?: number): string[] {
  const [type, zero] = SHIFTED[element] ?? [element === 'f2' ? 'f4' : element, 0];
  const [bits] = Object.entries(TYPES).find(([, each]) => each === type)!;
  const values: Record<string, number | boolean | string | undefined> = {
    ...(isPrimary ? { SIMPLE: true } : { XTENSION: 'IMAGE' }),
    BITPIX: Number(bits),
    NAXIS: shape.length,
    ...Object.fromEntries(shape.toReversed().map((length, at) => [`NAXIS${at + 1}`, length])),
    ...(isPrimary ? { EXTEND: true } : { PCOUNT: 0, GCOUNT: 1 }),
    ...(zero !== 0 && { BSCALE: 1, BZERO: zero }),
    BLANK: type[0] !== 'f' && Number.isInteger(noData) ? noData! - zero : undefined,
  };
  return Object.entries(values).flatMap(([keyword, value]) => (value === undefined ? [] : makeCard(keyword, value)));
}

// A FITS file is a row of units, each a header of 80-character cards and then data, both in blocks of 2,880 bytes.
import { hasText, latin1, textOf, viewOf } from '../bytes.js';
import { damaged, MAX_RASTERS, unsupported } from '../limits.js';

const [CARD, BLOCK] = [80, 2880];

export interface Unit {
  /** Without END. */
  readonly cards: readonly string[];
  /** Without its padding. */
  readonly data: Uint8Array;
}

const padded = (length: number): number => BLOCK * Math.ceil(length / BLOCK);
const isCard = (card: string, keyword: string): boolean => card.startsWith(`${keyword.padEnd(8)}=`);

/** A keyword's value, without its quotes or comment. */
export function valueOf(cards: readonly string[], keyword: string): string | undefined {
  const field = cards.find((card) => isCard(card, keyword))?.slice(9);
  return field && (/^\s*'((?:[^']|'')*)'/.exec(field)?.[1] ?? field.split('/')[0]).trim();
}

export function numberOf(cards: readonly string[], keyword: string, otherwise?: number): number {
  const text = valueOf(cards, keyword);
  const value = text ? Number(text.replace(/d/i, 'e')) : otherwise;
  return Number.isFinite(value) ? value! : damaged('FITS', `its header has no number for ${keyword}`);
}

/** The lengths of the axes, fastest first. */
export function shapeOf(cards: readonly string[]): number[] {
  const rank = numberOf(cards, 'NAXIS');
  if (!(rank >= 0 && rank <= 999)) damaged('FITS', `it has ${rank} axes`);
  const shape = Array.from({ length: rank }, (_, at) => numberOf(cards, `NAXIS${at + 1}`));
  if (!shape.every((length) => Number.isInteger(length) && length >= 0)) damaged('FITS', 'an axis has no whole length');
  return shape;
}

function dataBytes(cards: readonly string[]): number {
  const [bits, shape] = [numberOf(cards, 'BITPIX'), shapeOf(cards)];
  if (![8, 16, 32, 64, -32, -64].includes(bits)) damaged('FITS', `its BITPIX is ${bits}`);
  if (valueOf(cards, 'GROUPS') === 'T') unsupported('This FITS file holds visibilities (random groups), not an image.');
  const samples = shape.length > 0 ? shape.reduce((a, b) => a * b) : 0;
  const size = (Math.abs(bits) / 8) * numberOf(cards, 'GCOUNT', 1) * (numberOf(cards, 'PCOUNT', 0) + samples);
  return Number.isInteger(size) && size >= 0 ? size : damaged('FITS', 'its PCOUNT or GCOUNT is out of range');
}

/** The cards from `start`, up to END or to the end of the bytes. */
export function readCards(bytes: Uint8Array, start: number): string[] {
  const cards = [];
  for (let at = start; at + CARD <= bytes.length && !hasText(bytes, at, 'END     '); at += CARD)
    cards.push(textOf(bytes, at, at + CARD));
  return cards;
}

/** `check` sees each header before its data is looked for. */
export function readUnits(file: Uint8Array, check: (cards: string[]) => void): { units: Unit[]; rest: Uint8Array } {
  const units: Unit[] = [];
  let at = 0;
  do {
    const cards = readCards(file, at);
    const start = at + padded(CARD * (cards.length + 1));
    if (start > file.length) damaged('FITS', 'it ends inside a header');
    const size = dataBytes(cards);
    check(cards);
    if (start + size > file.length) damaged('FITS', `a header needs ${size} bytes but ${file.length - start} follow`);
    if (units.push({ cards, data: file.subarray(start, start + size) }) > MAX_RASTERS)
      unsupported(`The file has over ${MAX_RASTERS} extensions. Cut it into parts.`);
    at = start + padded(size);
  } while (hasText(file, at, 'XTENSION='));
  return { units, rest: file.subarray(at) };
}

export function makeCard(keyword: string, value: number | boolean | string): string {
  const text = typeof value === 'boolean' ? (value ? 'T' : 'F') : `${value}`;
  const field = typeof value === 'string' ? `'${text.padEnd(8)}'` : text.toUpperCase().padStart(20);
  return `${keyword.padEnd(8)}= ${field}`.padEnd(CARD);
}

function headerBytes(cards: readonly string[]): Uint8Array {
  const text = `${cards.join('')}END`;
  return latin1(text.padEnd(padded(text.length)));
}

/** The ones' complement sum of 32-bit words. */
function checksum(bytes: Uint8Array, sum = 0): number {
  const [view, whole] = [viewOf(bytes), bytes.length - (bytes.length % 4)];
  for (let at = 0; at < bytes.length; at += 4) {
    sum += at < whole ? view.getUint32(at) : viewOf(Uint8Array.of(...bytes.subarray(at), 0, 0, 0)).getUint32(0);
    if (sum >= 2 ** 32) sum -= 2 ** 32 - 1;
  }
  return sum;
}

/** Seaman, Pence and Rots, "FITS Checksum Proposal": 16 letters and digits that add `value` to the sum of 16 zeros. */
function spellChecksum(value: number): string {
  const isPunctuation = (code: number): boolean => /[^\da-z]/i.test(String.fromCharCode(code));
  const codes = new Uint8Array(16);
  for (let place = 0; place < 4; place++) {
    const byte = (value >>> (24 - 8 * place)) & 255;
    const parts = [byte % 4, 0, 0, 0].map((rest) => 48 + (byte >> 2) + rest);
    for (const at of [0, 2])
      while (isPunctuation(parts[at]) || isPunctuation(parts[at + 1]))
        [parts[at], parts[at + 1]] = [parts[at] + 1, parts[at + 1] - 1];
    // The value starts in the card's twelfth column, a byte before a word does.
    parts.forEach((code, at) => (codes[(4 * at + place + 1) % 16] = code));
  }
  return textOf(codes);
}

/** The unit with any DATASUM and CHECKSUM made true of its data. */
export function withChecksums({ cards, data }: Unit): Unit {
  if (!cards.some((card) => isCard(card, 'DATASUM') || isCard(card, 'CHECKSUM'))) return { cards, data };
  const replace = (all: readonly string[], keyword: string, value: string): string[] =>
    all.map((card) => {
      if (!isCard(card, keyword) || valueOf([card], keyword) === value) return card;
      const comment = /'\s*(\/[^']*)$/.exec(card)?.[1] ?? '';
      return `${makeCard(keyword, value).slice(0, 31)}${comment}`.padEnd(CARD).slice(0, CARD);
    });
  const sum = checksum(data);
  const zeroed = replace(replace(cards, 'DATASUM', `${sum}`), 'CHECKSUM', '0'.repeat(16));
  return { cards: replace(zeroed, 'CHECKSUM', spellChecksum(~checksum(headerBytes(zeroed), sum))), data };
}

export function writeUnit({ cards, data }: Unit): Uint8Array[] {
  const fill = valueOf(cards, 'XTENSION') === 'TABLE' ? 0x20 : 0;
  return [headerBytes(cards), data, new Uint8Array(padded(data.length) - data.length).fill(fill)];
}

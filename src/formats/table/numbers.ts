// Numbers as people spell them.

export type Mark = '.' | ',';

const GAP = /^(|[-–—?.]|#?n\/?a|n\.a\.|nan|null|none|nil|[-+]?inf(inity)?|#[a-z/0]+[!?])$/i;
const GROUPING = String.raw`\s'’`;
const SPELLINGS = { '.': spelling(String.raw`\.`, ','), ',': spelling(',', '.') };

function spelling(mark: string, other: string): RegExp {
  const whole = String.raw`\d+|[1-9]\d{0,2}(?:[${other}${GROUPING}]\d{2,3})*[${other}${GROUPING}]\d{3}`;
  return new RegExp(String.raw`^([-+−]?)(?=${mark}?\d)(${whole})?(?:${mark}(\d*))?(e[-+]?\d+)?$`, 'i');
}

/** An empty cell, or one that says that there is no value. */
export const isGap = (cell: string): boolean => GAP.test(cell.trim());

/** With full-width digits made ordinary, and an accountant's (5) or 5- made -5. */
const plainly = (cell: string): string =>
  cell
    .normalize('NFKC')
    .trim()
    .replace(/^\((.+)\)$|^(.+)-$/, '-$1$2');

/** A currency sign, which may have a country's letters before it, a common currency's code, or a percent sign. */
const SYMBOL = String.raw`[A-Z]{0,2}\p{Sc}|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|kr\.?|zł|Kč|[%％‰]`;
const AFFIXES = new RegExp(String.raw`^([-+−]?)((?:${SYMBOL})\s*)?(.*?\d\.?)(\s?(?:${SYMBOL}))?$`, 'u');
const HAS_SYMBOL = new RegExp(SYMBOL, 'u');

/** The percent or currency sign before or after a number, with its space, and the number without it. */
export function splitAffixes(cell: string): { prefix: string; number: string; suffix: string } {
  const text = cell.trim().replace(/^\((.+)\)$/, '-$1');
  const parts = text.length < 100 && HAS_SYMBOL.test(text) ? AFFIXES.exec(text) : null;
  const [, sign = '', prefix = '', digits = text, suffix = ''] = parts ?? [];
  return { prefix, number: sign + digits, suffix };
}

/** NaN if the cell is not a number with that decimal mark. 49.2% is 49.2. */
export function readNumber(cell: string, mark: Mark): number {
  const parts = SPELLINGS[mark].exec(plainly(splitAffixes(cell).number));
  if (!parts) return NaN;
  const [, sign, whole = '', fraction = '', exponent = ''] = parts;
  return Number(`${sign === '−' ? '-' : sign}0${whole.replace(/\D/g, '')}.${fraction}${exponent}`);
}

export const isNumeric = (cell: string): boolean =>
  !Number.isNaN(readNumber(cell, '.')) || !Number.isNaN(readNumber(cell, ','));

/** The decimal mark, if the cell is a number with only one of them. */
export function markOf(cell: string): Mark | undefined {
  const [point, comma] = (['.', ','] as const).map((mark) => !Number.isNaN(readNumber(cell, mark)));
  return point === comma ? undefined : point ? '.' : ',';
}

/** To about seven digits of `span`, which is what the arithmetic holds, with any sign that the cell `like` has. */
export function writeNumber(value: number, span: number, mark: Mark, like: string): string {
  const { prefix, suffix } = splitAffixes(like);
  const digits = 7 + Math.max(Math.ceil(Math.log10(Math.abs(value) / span)) || 0, 0);
  const size = `${Number(Math.abs(value).toPrecision(Math.min(digits, 17)))}`.replace('.', mark);
  return `${value < 0 ? '-' : ''}${prefix}${size}${suffix}`;
}

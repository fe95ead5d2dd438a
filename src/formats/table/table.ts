// Delimited text, to and from cells. What is not changed is written back as it came.
import { CsvError, parse } from 'csv-parse/sync';
import { DenoiseError } from '../../errors.js';
import { damaged } from '../limits.js';
import { isNumeric, type Mark } from './numbers.js';
import { decodeText, encodeText, type Encoding } from './text.js';

export interface Row {
  readonly cells: string[];
  readonly quoted: boolean[];
  /** The line of the file on which it ends. */
  readonly line: number;
}

export interface Table {
  readonly encoding: Encoding;
  /** A byte-order mark, and Excel's line that names the delimiter. */
  readonly opening: string;
  readonly closing: string;
  readonly delimiter: string;
  readonly newline: string;
  readonly rows: readonly Row[];
}

export interface TableLayout {
  readonly table: Table;
  /** The rows that hold samples. */
  readonly samples: readonly number[];
  readonly columns: readonly { readonly index: number; readonly mark: Mark }[];
}

const NEWLINES = ['\r\r\n', '\r\n', '\n', '\r'];
/** A table with one column is split at a character that text never holds. */
export const NO_DELIMITER = '\uFFFF';
const SAMPLE_LINES = 200;

function splitRows(text: string, delimiter: string, lines?: number): Row[] {
  const rows: Row[] = [];
  let quoted: boolean[] = [];
  parse(text, {
    delimiter,
    record_delimiter: NEWLINES,
    relax_column_count: true,
    relax_quotes: true,
    to_line: lines,
    cast: (cell, { quoting }) => (quoted.push(quoting), cell),
    on_record(cells: string[], { lines: line }) {
      rows.push({ cells, quoted, line });
      quoted = [];
      return null;
    },
  });
  return rows;
}

function sampleRows(text: string, delimiter: string): string[][] {
  try {
    return splitRows(text, delimiter, SAMPLE_LINES).map(({ cells }) => cells);
  } catch {
    // A quote is open, at the cut or by mistake.
    return text.split(/[\r\n]+/, SAMPLE_LINES).map((line) => line.split(delimiter));
  }
}

/** Whether lines such as 12,5 are one number each, and not two. */
function hasDecimalCommas(rows: string[][], decimal?: Mark): boolean {
  const isSplitNumber = (cells: string[]): boolean =>
    cells.length <= 2 && /^\s*[-+−]?[\d.\s]+(,\d+(e[-+]?\d+)?)?\s*$/i.test(cells.join());
  const first = rows.findIndex(isSplitNumber);
  const body = rows.slice(first).filter((cells) => cells.join('') !== '');
  const pair = body.find((cells) => cells.length === 2);
  if (
    first < 0 ||
    !pair ||
    !body.every((cells) => isSplitNumber(cells) || (cells.length === 1 && !/\d/.test(cells[0])))
  )
    return false;
  if (decimal) return decimal === ',';
  if (body.some((cells) => !isNumeric(cells.join()) && cells.length === 2)) return false;
  const header = rows.slice(0, first).findLast((cells) => cells.join('') !== '');
  if (header) return header.length === 1;
  if (body.some(([, fraction]) => fraction === undefined || /^0\d/.test(fraction))) return true;
  throw new DenoiseError(
    'invalid-input',
    `Line ${rows.indexOf(pair) + 1} has ${pair.join()}, which may be one number or two. Give the decimal mark: ',' for one, or '.' for two.`,
  );
}

/** The first delimiter that splits most of the lines into cells with a number among them. */
function findDelimiter(text: string, decimal?: Mark): string {
  const scores = ['\t', ';', '|', ',', NO_DELIMITER].map((delimiter) => {
    const rows = sampleRows(text, delimiter);
    const split = rows.filter((cells) => (cells.length > 1 || delimiter === NO_DELIMITER) && cells.some(isNumeric));
    return { delimiter, rows, count: split.length };
  });
  const most = Math.max(...scores.map(({ count }) => count));
  const { delimiter, rows } = scores.find(({ count }) => count >= 0.5 * most)!;
  return delimiter === ',' && hasDecimalCommas(rows, decimal) ? NO_DELIMITER : delimiter;
}

export function readTable(bytes: Uint8Array, decimal?: Mark): Table {
  const { text, encoding } = decodeText(bytes);
  const [opening, declared] = /^\uFEFF*(?:"?sep=(.)"?\r?\n)?/i.exec(text)!;
  let end = text.length;
  while (end > opening.length && '\r\n\x1a\0'.includes(text[end - 1])) end--;
  const body = text.slice(opening.length, end);
  const delimiter = declared ?? findDelimiter(body, decimal);
  const newline = /\r\r\n|\r\n|\n|\r/.exec(text)?.[0] ?? '\n';
  try {
    return { encoding, opening, closing: text.slice(end), delimiter, newline, rows: splitRows(body, delimiter) };
  } catch (cause) {
    if (!(cause instanceof CsvError)) throw cause;
    damaged('table', cause.message.split('\n')[0].slice(0, 200), cause);
  }
}

export function writeTable({ encoding, opening, closing, delimiter, newline, rows }: Table): Uint8Array {
  const write = (cell: string, quoted: boolean): string =>
    quoted || cell.includes(delimiter) ? `"${cell.replaceAll('"', '""')}"` : cell;
  const lines = rows.map(({ cells, quoted }) => cells.map((cell, at) => write(cell, quoted[at])).join(delimiter));
  return encodeText(opening + lines.join(newline) + closing, encoding);
}

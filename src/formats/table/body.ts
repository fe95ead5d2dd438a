// Tells a table's header and samples from its titles, notes and totals.
import { DenoiseError } from '../../errors.js';
import { isGap, isNumeric } from './numbers.js';
import type { Row } from './table.js';

export interface Body {
  readonly header?: Row;
  /** The rows that hold samples, and the columns that are mostly numbers, by index. */
  readonly samples: number[];
  readonly numeric: number[];
}

const MOST_PREAMBLE = 100;
const SUMMARY = /^\W*(grand )?(total|sum|subtotal|mean|average|summe|gesamt|somme)s?\b/i;

export function refuse(problem: string): never {
  throw new DenoiseError('invalid-input', problem);
}

export const cellOf = ({ cells }: Row, index: number): string => cells[index] ?? '';
export const widthOf = ({ cells }: Row): number => cells.findLastIndex((cell) => cell.trim() !== '') + 1;
/** With one column, an empty cell differs from a blank line only by its quotes. */
const isBlank = (row: Row): boolean => widthOf(row) === 0 && !(row.cells.length === 1 && row.quoted[0]);
const isComment = ({ cells: [first] }: Row): boolean => /^\s*(#|\/\/)/.test(first) && !isGap(first);
const isSummary = ({ cells }: Row): boolean => cells.some((cell) => SUMMARY.test(cell));
const hasNumber = ({ cells }: Row): boolean => cells.some(isNumeric);
const isSame = (a: Row, b?: Row): boolean => a.cells.join() === b?.cells.join();
const patternOf = (cell: string): string => cell.replace(/\d+/g, '0');

/** A title's date or year does not make a column one of numbers. */
function numericColumns(rows: readonly Row[]): number[] {
  const tally: number[] = [];
  for (const { cells } of rows.filter((row) => hasNumber(row) && !isComment(row)))
    cells.forEach((cell, at) => (tally[at] = (tally[at] ?? 0) + (isNumeric(cell) ? 1 : isGap(cell) ? 0 : -1)));
  return [...tally.keys()].filter((at) => tally[at] > 0);
}

export function findBody(rows: readonly Row[]): Body {
  const numeric = numericColumns(rows);
  if (numeric.length === 0) refuse('The file is text, but has no column of numbers.');
  const cellsOf = (row: Row): string[] => (isComment(row) ? [] : numeric.map((at) => cellOf(row, at)));
  const isSample = (row: Row): boolean => cellsOf(row).some(isNumeric);
  const isWords = (row: Row): boolean => cellsOf(row).some((cell) => !isGap(cell) && !isNumeric(cell));
  const isHeading = (row: Row): boolean => isWords(row) && !cellsOf(row).some(isGap);

  let start = rows.findIndex((row) => isSample(row) && !isWords(row));
  if (start < 0) start = rows.findIndex(isSample);
  // Notes above the header may hold numbers of their own.
  const isNewHeading = (row: Row, at: number): boolean =>
    at > start &&
    isHeading(row) &&
    !/\d{2}/.test(row.cells.join()) &&
    !hasNumber(row) &&
    widthOf(row) > 1 &&
    !rows.slice(0, start).some((above) => isSame(row, above));
  const later = rows.slice(0, Math.min(MOST_PREAMBLE, rows.length / 2)).findIndex(isNewHeading);
  if (later >= 0) start = rows.findIndex((row, at) => at > later && isSample(row));
  if (start < 0) refuse('The table has no rows of numbers under its header.');

  // A row with a gap or a misspelt number must not pass for a header, or for a footnote.
  const model = rows[start];
  const resembles = (row: Row): boolean =>
    !isComment(row) &&
    !isSummary(row) &&
    (model.cells.some((cell, at) => /\d/.test(cell) && patternOf(cell) === patternOf(cellOf(row, at))) ||
      (widthOf(row) === widthOf(model) &&
        cellsOf(row).some((cell) => /^(\S+ )?\W?\d+[.,]?\d\d+\W*\S*$/.test(cell.trim()))));
  const top = rows.findIndex(isHeading);
  while (start > top + 1 && start - 1 > later && resembles(rows[start - 1])) start--;
  let end = rows.findLastIndex((row) => isSample(row) && !isSummary(row)) + 1;
  while (end < rows.length && resembles(rows[end])) end++;

  // Of several rows of headings, the first has the names and the rest have units.
  const above = rows.slice(0, start);
  let named = above.findLastIndex(isHeading);
  while (named > 0 && isHeading(above[named - 1]) && widthOf(above[named - 1]) > 1) named--;
  const header = above[named] ?? above.findLast(isWords);
  const samples = [...rows.keys()]
    .slice(start, end)
    .filter((at) => !isBlank(rows[at]) && !isComment(rows[at]) && !isSame(rows[at], header));
  if (samples.length === 0) refuse('The table has no rows of numbers under its header.');
  return { header, samples, numeric };
}

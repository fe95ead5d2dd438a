// Picks the columns to denoise, and reads their numbers.
import type { ReadOptions } from '../format.js';
import { cellOf, findBody, refuse, widthOf } from './body.js';
import { measuredColumns } from './choice.js';
import { isGap, isNumeric, markOf, readNumber, splitAffixes, type Mark } from './numbers.js';
import type { Row, Table, TableLayout } from './table.js';

const fold = (name: string): string => name.normalize('NFKC').trim().replace(/\s+/g, ' ').toLowerCase();

function findMark(table: Table, body: readonly Row[], index: number, label: string, given?: Mark): Mark {
  const own = body.map((row) => cellOf(row, index));
  const shown = given ?? own.map(markOf).find(Boolean);
  if (shown) return shown;
  // What is left is whole numbers, and those such as 1,234.
  const at = own.findIndex((cell) => isNumeric(cell) && /[.,]/.test(cell));
  const usual = table.delimiter === ';' ? ',' : '.';
  const elsewhere = body.flatMap(({ cells }) => cells.map(markOf)).find(Boolean);
  if (elsewhere || at < 0 || own[at].includes(usual)) return elsewhere ?? usual;
  refuse(
    `Line ${body[at].line} has ${own[at].trim()} in column ${label}, which may be a decimal or thousands. Give the decimal mark, '.' or ','.`,
  );
}

/** 5% beside 0.05, or dollars beside euros, cannot be one signal. A bare number among prices can. */
function checkSymbols(body: readonly Row[], index: number, label: string): void {
  const seen = new Map<string, string>();
  for (const row of body) {
    const cell = cellOf(row, index).trim();
    const { prefix, number, suffix } = splitAffixes(cell);
    const symbol = (prefix + suffix).normalize('NFKC').trim();
    if (seen.has(symbol) || !/[1-9]/.test(number) || !isNumeric(cell)) continue;
    const clash = [...seen].find(([other]) => (other && symbol) || /[%‰]/.test(other + symbol));
    if (clash)
      refuse(`Line ${row.line} has '${cell}' in column ${label}, where others are like '${clash[1]}'. Use one unit.`);
    seen.set(symbol, cell);
  }
}

export function readColumns(
  table: Table,
  { column, decimal }: ReadOptions,
): { layout: TableLayout; signals: Float64Array[]; names: string[] } {
  const { header, samples, numeric } = findBody(table.rows);
  const body = samples.map((at) => table.rows[at]);
  const names = header?.cells ?? [];
  const list = (indices: number[]): string =>
    indices.map((at) => (names[at]?.trim() ? `${at + 1} (${names[at].trim()})` : at + 1)).join(', ');

  const locate = (wanted: string | number): number => {
    const named = [...names.keys()].filter((at) => typeof wanted === 'string' && fold(names[at]) === fold(wanted));
    if (named.length > 1) refuse(`Several columns are called ${wanted}: ${list(named)}. Give a number.`);
    const index = named[0] ?? Number(wanted) - 1;
    if (!numeric.includes(index))
      refuse(`There is no column ${wanted} of numbers. Those of numbers are ${list(numeric)}.`);
    return index;
  };
  const loosely = (index: number): Float64Array => {
    const mark = decimal ?? body.map((row) => markOf(cellOf(row, index))).find(Boolean) ?? '.';
    return Float64Array.from(body, (row) => readNumber(cellOf(row, index), mark));
  };
  const measured = (): number[] => {
    const candidates = numeric.map((index) => ({ index, name: fold(names[index] ?? ''), values: loosely(index) }));
    const width = Math.max(header ? widthOf(header) : 0, widthOf(body[body.length >> 1]));
    const found = measuredColumns(candidates, width <= 1).map(({ index }) => index);
    if (found.length === 1) return found;
    const choices = `Those of numbers are ${list(numeric)}`;
    if (found.length > 1) refuse(`Say which column to denoise. ${choices}.`);
    // The measurements are likely to be there, in a spelling that is not a number.
    const others = Array.from({ length: width }, (_, at) => at).filter((at) => !numeric.includes(at));
    const suspect = others.findLast((at) => /\d/.test(cellOf(body[0], at)));
    const hint =
      suspect === undefined
        ? ''
        : ` Line ${body[0].line} has '${cellOf(body[0], suspect).slice(0, 40)}' in column ${list([suspect])}, which is not a number.`;
    refuse(`Say which column to denoise. ${choices}, and each looks like an index or a time.${hint}`);
  };
  const chosen = column ? [...new Set(column.map(locate))] : measured();

  const full = Math.max(header?.cells.length ?? 0, body[body.length >> 1].cells.length);
  const overlong = body.find((row) => widthOf(row) > full);
  if (overlong)
    refuse(
      `Line ${overlong.line} has ${widthOf(overlong)} cells and the others ${full}. Quote any cell that holds the delimiter.`,
    );
  const columns = chosen.map((index) => ({ index, mark: findMark(table, body, index, list([index]), decimal) }));
  for (const index of chosen) checkSymbols(body, index, list([index]));
  const signals = columns.map(({ index, mark }) =>
    Float64Array.from(body, (row) => {
      const cell = cellOf(row, index);
      const value = readNumber(cell, mark);
      if (Number.isFinite(value) || isGap(cell)) return value;
      refuse(
        `Line ${row.line} has '${cell.slice(0, 40)}' in column ${list([index])}, which is not a number with the decimal mark '${mark}'. Correct it, or empty it to leave a gap.`,
      );
    }),
  );
  return { layout: { table, samples, columns }, signals, names: chosen.map((at) => names[at]?.trim() || `${at + 1}`) };
}

// Picks the columns to denoise, and reads their numbers.
import type { ReadOptions } from '../format.js';
import { cellOf, findBody, refuse, widthOf } from './body.js';
import { isGap, isNumeric, markOf, readNumber, type Mark } from './numbers.js';
import type { Row, Table, TableLayout } from './table.js';

const fold = (name: string): string => name.normalize('NFKC').trim().replace(/\s+/g, ' ').toLowerCase();

function findMark(table: Table, body: readonly Row[], index: number, given?: Mark): Mark {
  const own = body.map((row) => cellOf(row, index));
  const shown = given ?? own.map(markOf).find(Boolean);
  if (shown) return shown;
  // What is left is whole numbers, and those such as 1,234.
  const at = own.findIndex((cell) => isNumeric(cell) && /[.,]/.test(cell));
  const usual = table.delimiter === ';' ? ',' : '.';
  const elsewhere = body.flatMap(({ cells }) => cells.map(markOf)).find(Boolean);
  if (elsewhere || at < 0 || own[at].includes(usual)) return elsewhere ?? usual;
  refuse(
    `Line ${body[at].line} has ${own[at].trim()}, which may be a decimal or thousands. Give the decimal mark, '.' or ','.`,
  );
}

function isMonotonic(values: Float64Array): boolean {
  const steps = values.subarray(1).map((value, at) => value - values[at]);
  return steps.every((step) => !(step < 0)) || steps.every((step) => !(step > 0));
}

export function readColumns(
  table: Table,
  { column, decimal }: ReadOptions,
): { layout: TableLayout; signals: Float64Array[] } {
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
  // A column that only rises or only falls is an index, unless there is no other to denoise.
  const hasEmpty = names.some((name, at) => name.trim() && body.every((row) => isGap(cellOf(row, at))));
  const measured = (): number[] => {
    if (numeric.length === 1 && !hasEmpty) return numeric;
    const varying = numeric.filter((at) => !isMonotonic(loosely(at)));
    return varying.length > 0 ? varying : numeric.slice(1);
  };
  const chosen = column ? [...new Set(column.map(locate))] : measured();
  if (!column && chosen.length !== 1) refuse(`Say which column to denoise. Those of numbers are ${list(numeric)}.`);

  const full = Math.max(header?.cells.length ?? 0, body[body.length >> 1].cells.length);
  const overlong = body.find((row) => widthOf(row) > full);
  if (overlong)
    refuse(
      `Line ${overlong.line} has ${widthOf(overlong)} cells and the others ${full}. Quote any cell that holds the delimiter.`,
    );
  const columns = chosen.map((index) => ({ index, mark: findMark(table, body, index, decimal) }));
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
  return { layout: { table, samples, columns }, signals };
}

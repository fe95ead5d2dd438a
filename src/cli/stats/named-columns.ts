// Tables as named columns, for the commands that read several at once or write new ones.
import { readBytes } from '../../node/disk.js';
import type { FileContents, ReadOptions } from '../../formats/format.js';
import { cellOf, findBody, refuse } from '../../formats/table/body.js';
import { readColumns } from '../../formats/table/columns.js';
import { NO_DELIMITER, readTable, type Row, type TableLayout } from '../../formats/table/table.js';
import { isText } from '../../formats/table/text.js';

export interface NamedColumns {
  readonly names: string[];
  readonly columns: Float64Array[];
}

function namesOf({ table, columns }: TableLayout): string[] {
  const { header } = findBody(table.rows);
  return columns.map(({ index }) => (header && cellOf(header, index).trim()) || `column ${index + 1}`);
}

/** The chosen columns, or else all that hold numbers. */
export async function readNamed(path: string, { column, decimal }: ReadOptions): Promise<NamedColumns> {
  const bytes = await readBytes(path);
  if (!isText(bytes)) refuse(`${path} is not a CSV or TSV table.`);
  const table = readTable(bytes, decimal);
  const { layout, signals } = readColumns(table, {
    decimal,
    column: column ?? findBody(table.rows).numeric.map((at) => at + 1),
  });
  return { names: namesOf(layout), columns: signals };
}

function blankLayout(length: number): TableLayout {
  const rows = Array.from({ length: length + 1 }, (_, at) => ({ cells: [], quoted: [], line: at + 1 }));
  const table = { encoding: 'utf8', opening: '', closing: '\n', delimiter: ',', newline: '\n', rows } as const;
  return { table, samples: Array.from({ length }, (_, at) => at + 1), columns: [] };
}

/** What to save for a table of these columns, to the right of an earlier table's if there is one. */
export function withColumns(added: Record<string, ArrayLike<number>>, earlier?: TableLayout): FileContents {
  const [names, values] = [Object.keys(added), Object.values(added)];
  const { table, samples, columns } = earlier ?? blankLayout(values[0].length);
  const header = earlier ? findBody(table.rows).header : table.rows[0];
  const widened = new Set([header, ...samples.map((at) => table.rows[at])]);
  const width = [...widened].reduce((most, row) => Math.max(most, row?.cells.length ?? 0), 0);
  const widen = (row: Row): Row => ({
    ...row,
    cells: Array.from({ length: width + names.length }, (_, at) =>
      row === header && at >= width ? names[at - width] : cellOf(row, at),
    ),
  });
  const mark = columns[0]?.mark ?? '.';
  const delimiter = table.delimiter !== NO_DELIMITER ? table.delimiter : mark === ',' ? ';' : ',';
  const layout = {
    table: { ...table, delimiter, rows: table.rows.map((row) => (widened.has(row) ? widen(row) : row)) },
    samples,
    columns: names.map((_, at) => ({ index: width + at, mark })),
  };
  return {
    rasters: values.map((each) => ({ data: Float64Array.from(each), width: each.length, height: 1, channels: 1 })),
    metadata: { table: layout },
  };
}

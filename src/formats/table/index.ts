// CSV and TSV. Each chosen column is a signal, with NaN for its gaps.
import { bandsOf, type Raster } from '../../raster/raster.js';
import type { FileContents, WritableFormat } from '../format.js';
import { unsupported } from '../limits.js';
import { areAlike, cannotHold } from '../capacity.js';
import { readColumns } from './columns.js';
import { isGap, isNumeric, readNumber, writeNumber } from './numbers.js';
import { NO_DELIMITER, readTable, writeTable, type Row, type Table, type TableLayout } from './table.js';
import { isText } from './text.js';

/** Cells take many times their bytes in memory. */
const MAX_TABLE_BYTES = 2 ** 26;

/** Whether a spreadsheet would take the cell for a formula. A signed quantity, such as -5 % or +2 °C, is safe. */
function isFormula(cell: string): boolean {
  return (
    /^\s*[-=+@]/.test(cell) &&
    !isNumeric(cell) &&
    !isGap(cell) &&
    !/^\s*(-+|[-+][\d.,\s]+[\p{L}\p{Sc}%°\s]*)$/u.test(cell)
  );
}

function signalsOf(rasters: readonly Raster[]): ArrayLike<number>[] {
  return rasters.flatMap(({ data, channels }) =>
    Array.from({ length: channels }, (_, channel) => data.filter((_, at) => at % channels === channel)),
  );
}

function plainTable(signals: ArrayLike<number>[]): Table {
  const names = signals.map((_, at) => (signals.length > 1 ? `value ${at + 1}` : 'value'));
  const lines = Array.from(signals[0], (_, at) =>
    signals.map((signal) => (Number.isNaN(signal[at]) ? 'NaN' : `${signal[at]}`)),
  );
  const rows = [names, ...lines].map((cells, at) => ({ cells, quoted: [], line: at + 1 }));
  return { encoding: 'utf8', opening: '', closing: '\n', delimiter: ',', newline: '\n', rows };
}

function fillIn({ table, samples, columns }: TableLayout, signals: ArrayLike<number>[]): Table {
  const rows = table.rows.map((row): Row => ({ ...row, cells: [...row.cells] }));
  columns.forEach(({ index, mark }, column) => {
    const values = Array.from(signals[column]);
    const finite = values.filter(Number.isFinite);
    const span = finite.reduce((a, b) => Math.max(a, b), -Infinity) - finite.reduce((a, b) => Math.min(a, b), Infinity);
    values.forEach((value, at) => {
      const { cells } = rows[samples[at]];
      if (!Object.is(readNumber(cells[index] ?? '', mark), value))
        cells[index] = Number.isFinite(value) ? writeNumber(value, span, mark, cells[index] ?? '') : '';
    });
  });
  return { ...table, rows };
}

function tableFor({ rasters, metadata: { table: layout } }: FileContents): Table {
  const signals = signalsOf(rasters);
  if (!layout) return plainTable(signals);
  if (signals.length !== layout.columns.length || signals[0].length !== layout.samples.length)
    unsupported('The table in the metadata has another number of rows or columns. Leave the metadata out.');
  return fillIn(layout, signals);
}

export const table: WritableFormat = {
  name: 'CSV',
  extensions: ['.csv', '.tsv'],
  keeps: ['table'],
  recognises: isText,
  async decode(bytes, options) {
    if (bytes.length > MAX_TABLE_BYTES)
      unsupported(`The table has ${bytes.length} bytes; the limit is ${MAX_TABLE_BYTES}. Save the signal as .npy.`);
    const { layout, signals, names } = readColumns(readTable(bytes, options.decimal), options);
    return {
      rasters: signals.map((data) => ({ data, width: data.length, height: 1, channels: 1 })),
      metadata: { table: layout, columns: names, axes: signals.length > 1 ? 'tx' : 'x' },
    };
  },
  check({ rasters }) {
    const [{ height, depth = 1, channels }] = rasters;
    if (height * depth > 1 || !areAlike(rasters) || bandsOf(rasters[0]) < channels)
      cannotHold('A table', 'images', '.tif or .npy');
  },
  async encode(contents, { extension, warn }) {
    const { rows, delimiter, opening, ...rest } = tableFor(contents);
    const guarded = rows.filter(({ cells }) => cells.some(isFormula));
    for (const { cells } of guarded) cells.forEach((cell, at) => (cells[at] = isFormula(cell) ? `'${cell}` : cell));
    if (guarded.length > 0)
      warn(
        `Text on ${guarded.length} line(s), first on line ${guarded[0].line}, would open as a formula, and so got an apostrophe.`,
      );
    const tabs = extension === '.tsv' && delimiter !== NO_DELIMITER;
    const dialect = tabs ? { delimiter: '\t', opening: opening.replace(/sep=./i, 'sep=\t') } : { delimiter, opening };
    return [writeTable({ ...rest, ...dialect, rows })];
  },
};

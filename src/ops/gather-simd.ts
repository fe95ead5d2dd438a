// Copies by table, on the SIMD backend: padding, cropping, mixing bands, averaging and shuffling are all one kernel.
import { kernel, total } from '../cpu/assembler.js';
import type { Address, Task, Kernel } from '../cpu/task.js';
import type { BandMap } from '../raster/colour.js';

export type Term = readonly [offset: number, weight: number];

/** result[line][x] = Σ weight × source[rows[line] + columns[x] + offset]. Indices are in samples. */
export interface Gather {
  readonly rows: ArrayLike<number>;
  readonly columns: ArrayLike<number>;
  readonly terms?: readonly Term[];
}

const gatherKernel = (count: number): Kernel =>
  kernel(
    `gather ${count}`,
    { ints: ['result', 'source', 'rows', 'rowsEnd', 'columns', 'columnsEnd', 'terms'] },
    (body, given) => {
      const { result, source, terms } = given;
      const each = Array.from(
        { length: count },
        (_, at) => [body.let(terms.int(8 * at)), body.let(terms.splat(8 * at + 4))] as const,
      );
      body.for(given.rows, given.rowsEnd, 4, (row) => {
        const line = body.let(source.plus(row.int()));
        body.for(given.columns, given.columnsEnd, 4, (column) => {
          const at = body.let(line.plus(column.int()));
          body.storeFirstLane(result, total(each.map(([offset, weight]) => at.plus(offset).splat().times(weight))));
          body.add(result, 4);
        });
      });
    },
  );

export function indices(length: number, index: (at: number) => number): Int32Array {
  const table = new Int32Array(length);
  for (let at = 0; at < length; at++) table[at] = index(at);
  return table;
}

export function recordGather(
  task: Task,
  result: Address,
  source: Address,
  { rows, columns, terms = [[0, 1]] }: Gather,
): void {
  const [rowTable, columnTable] = [rows, columns].map((table) =>
    task.upload(indices(table.length, (at) => 4 * table[at])),
  );
  const weights = Float32Array.from(terms.flat());
  terms.forEach(([offset], at) => (new Int32Array(weights.buffer)[2 * at] = 4 * offset));
  const shared = {
    source,
    columns: columnTable,
    columnsEnd: columnTable + 4 * columns.length,
    terms: task.upload(weights),
  };
  task.split(rows.length, 20 * columns.length * terms.length, (from, to) =>
    task.call(gatherKernel(terms.length), {
      ...shared,
      result: result + 4 * from * columns.length,
      rows: rowTable + 4 * from,
      rowsEnd: rowTable + 4 * to,
    }),
  );
}

/** The terms that make one mapped band from planes that lie `area` apart. */
export function bandTerms(map: BandMap, bands: number, band: number, area: number): Term[] {
  if (bands !== 3) return [[band * area, map[band]]];
  return [0, 1, 2]
    .map((from): Term => [from * area, map[3 * band + from]])
    .filter(([, weight], from) => weight !== 0 || from === band);
}

/** Each term as the mean of factor × factor samples, in rows that lie `pitch` apart. */
export function averaged(terms: readonly Term[], factor: number, pitch: number): Term[] {
  const square = [...indices(factor ** 2, (at) => Math.floor(at / factor) * pitch + (at % factor))];
  return terms.flatMap(([offset, weight]) => square.map((step): Term => [offset + step, weight / factor ** 2]));
}

const copyKernel = kernel('copy', { ints: ['to', 'from', 'bytes'] }, (body, { to, from, bytes }) =>
  body.copy(to, from, bytes),
);
const clearKernel = kernel('clear', { ints: ['to', 'bytes'] }, (body, { to, bytes }) => body.clear(to, bytes));

export const recordCopy = (task: Task, to: Address, from: Address, bytes: number): void =>
  task.call(copyKernel, { to, from, bytes });

export function allocateZeros(task: Task, bytes: number): Address {
  const to = task.allocate(bytes);
  task.call(clearKernel, { to, bytes });
  return to;
}

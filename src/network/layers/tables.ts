import type { Program, Table } from '../../gpu/program.js';
import { Recycler } from '../../graph/recycler.js';

const uploaded = new WeakMap<Program, Map<Float32Array, Table>>();

/** A program holds one copy of some weights, however many layers use them. */
export function tableOf(program: Program, values: Float32Array<ArrayBuffer>): Table {
  if (program instanceof Recycler) return tableOf(program.parent, values);
  const tables = uploaded.get(program) ?? new Map<Float32Array, Table>();
  uploaded.set(program, tables);
  if (!tables.has(values)) tables.set(values, program.table(new Uint8Array(values.buffer)));
  return tables.get(values)!;
}

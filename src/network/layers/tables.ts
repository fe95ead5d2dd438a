import type { Program, Resource, Table } from '../../gpu/program.js';
import { Recycler } from '../../graph/recycler.js';

const made = new WeakMap<Program, Map<object, Resource>>();

/** Makes a resource once for a whole program, however many layers and tiles use it. */
export function sharedBy<Made extends Resource>(program: Program, key: object, make: (whole: Program) => Made): Made {
  if (program instanceof Recycler) return sharedBy(program.parent, key, make);
  const resources = made.get(program) ?? new Map<object, Resource>();
  made.set(program, resources);
  if (!resources.has(key)) resources.set(key, make(program));
  return resources.get(key) as Made;
}

export const tableOf = (program: Program, values: Float32Array<ArrayBuffer>): Table =>
  sharedBy(program, values, (whole) => whole.table(new Uint8Array(values.buffer)));

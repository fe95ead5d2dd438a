// The filter banks in SIMD. Every output is a weighted sum of inputs: by the taps inside a line, and near its ends by the
// taps folded through the boundary. Vectors run along whatever is contiguous: the inner axes, or else the line itself.
import { kernel, total, Vec, type Body, type Int } from '../cpu/assembler.js';
import type { Lane } from '../cpu/lane.js';
import { Task, type Address, type Kernel } from '../cpu/task.js';
import type { Work } from '../work.js';
import { extension, modulo } from './boundary.js';
import type { Floats, FloatsType } from './pass-cpu.js';
import type { Pass } from './pass.js';
import type { Filtering, Slot } from './schedule.js';

/** An input's address for a line's first output, and its weight in each output. */
type Term = readonly [address: Address, ...weights: number[]];

/** Each term in a table is an address and two weights, in eight bytes each. */
const TERM_BYTES = 24;
const MOST_UNROLLED = 20;

// Strides and `run` are in bytes. For each line and each of `count` steps, it fills a run of samples.
const ints = [
  'first',
  'second',
  'terms',
  'termsEnd',
  'start',
  'lines',
  'lineIn',
  'lineOut',
  'count',
  'stepIn',
  'stepOut',
  'run',
] as const;

/** `unrolled` is the number of terms, or 0 for any. With `decimating`, the inputs of a run of f32 lie two apart. */
const filterKernel = (bytes: number, outputs: number, unrolled: number, decimating: boolean): Kernel =>
  kernel(`filter ${[bytes, outputs, unrolled, decimating]}`, { ints }, (body, given) => {
    const { terms, run } = given;
    const targets = [given.first, given.second].slice(0, outputs);
    const fill = (from: Int, to: Int, read: (at: Int) => Vec, store: Body['storeFirstLane']): void => {
      const sums = targets.map(() => body.let(Vec.of(0, bytes)));
      const add = (table: Int, offset: number): void => {
        const value = body.let(read(body.let(from.plus(table.int(offset)))));
        sums.forEach((sum, at) => body.set(sum, total([sum, value.times(table.splat(offset + 8 + 8 * at, bytes))])));
      };
      if (!unrolled) body.for(terms, given.termsEnd, TERM_BYTES, (term) => add(term, 0));
      for (let term = 0; term < unrolled; term++) add(terms, term * TERM_BYTES);
      sums.forEach((sum, at) => store.call(body, targets[at].plus(to), sum));
    };
    const whole = (at: Int): Vec => (decimating ? at.vector().shuffle(at.vector(16), 0, 2, 4, 6) : at.vector(0, bytes));

    body.for(0, given.lines, 1, (line) =>
      body.for(0, given.count, 1, (step) => {
        const from = body.let(given.start.plus(line.times(given.lineIn)).plus(step.times(given.stepIn)));
        const to = body.let(line.times(given.lineOut).plus(step.times(given.stepOut)));
        const at = (i: Int): [Int, Int] => [body.let(from.plus(i.times(decimating ? 2 : 1))), to.plus(i)];
        const done = body.for(0, run.minus(15), 16, (i) => fill(...at(i), whole, body.store));
        body.for(done, run, bytes, (i) => fill(...at(i), (place) => place.splat(0, bytes), body.storeFirstLane));
      }),
    );
  });

/** Outputs at `count` positions, `stepOut` apart, whose inputs lie `stepIn` apart. */
interface Stretch {
  readonly position: number;
  readonly count: number;
  readonly stepIn: number;
  readonly stepOut: number;
  readonly terms: readonly Term[];
}

/** Positions from `first` to `last`, every `stepOut`: all together where they read only inside the line, else one by one. */
function* stretchesOf(
  first: number,
  end: number,
  steps: Pick<Stretch, 'stepIn' | 'stepOut'>,
  [insideFrom, insideTo]: readonly number[],
  termsAt: (position: number) => Term[],
): Generator<Stretch> {
  for (let position = first, count: number; position < end; position += count * steps.stepOut) {
    const isInside = position >= insideFrom && position < insideTo;
    count = isInside ? Math.ceil((Math.min(insideTo, end) - position) / steps.stepOut) : 1;
    yield { position, count, ...steps, terms: termsAt(position) };
  }
}

function analysis(
  { bank, boundary, length, halves, step, spacing, phase }: Pass,
  data: Address,
  sample: number,
): Stretch[] {
  const inside = [spacing * (bank.decLo.length - 1), length].map((newest) => Math.ceil((newest - phase) / step));
  const termsAt = (k: number): Term[] =>
    bank.decLo.flatMap((low, j) =>
      extension(length, step * k + phase - spacing * j, boundary).map(([at, weight]): Term => [
        data + at * sample,
        weight * low,
        weight * bank.decHi[j],
      ]),
    );
  return [...stretchesOf(0, halves, { stepIn: step, stepOut: 1 }, inside, termsAt)];
}

function synthesis({ bank, length, halves, step, spacing, phase }: Pass, bands: Address[], sample: number): Stretch[] {
  const support = spacing * (bank.recLo.length - 1);
  const lead = support - phase;
  const termsAt = (position: number): Term[] =>
    [bank.recLo, bank.recHi].flatMap((taps, band) =>
      taps.flatMap((tap, j): Term[] => {
        const k = (position + lead - spacing * j) / step;
        return Number.isInteger(k) ? [[bands[band] + modulo(k, halves) * sample, (tap * step) / 2]] : [];
      }),
    );
  const inside = [phase, step * halves - lead];
  // After decimation, even and odd positions meet different taps.
  return [0, 1]
    .slice(0, step)
    .flatMap((first) => [...stretchesOf(first, length, { stepIn: 1, stepOut: step }, inside, termsAt)]);
}

function tableOf(terms: readonly Term[], bytes: number): DataView {
  const table = new DataView(new ArrayBuffer(TERM_BYTES * terms.length));
  terms.forEach(([address, ...weights], term) => {
    table.setInt32(TERM_BYTES * term, address, true);
    weights.forEach((weight, at) =>
      table[bytes === 4 ? 'setFloat32' : 'setFloat64'](TERM_BYTES * term + 8 + 8 * at, weight, true),
    );
  });
  return table;
}

function recordPass(task: Task, { kind, pass }: Filtering, [data, ...bands]: Address[], bytes: number): void {
  const sample = pass.inner * bytes;
  const [long, short] = [pass.length * sample, pass.halves * sample];
  const [stretches, targets, lineIn, lineOut] =
    kind === 'analyse'
      ? [analysis(pass, data, sample), bands, long, short]
      : [synthesis(pass, bands, sample), [data], short, long];
  for (const { position, count, stepIn, stepOut, terms } of stretches) {
    const decimating = count > 1 && stepIn === 2 && sample === 4;
    const isOneRun = decimating || (stepIn === 1 && stepOut === 1);
    const filter = filterKernel(
      bytes,
      targets.length,
      count > 1 && terms.length <= MOST_UNROLLED ? terms.length : 0,
      decimating,
    );
    const table = task.upload(tableOf(terms, bytes));
    const shared = {
      terms: table,
      termsEnd: table + TERM_BYTES * terms.length,
      lineIn,
      lineOut,
      stepIn: stepIn * sample,
      stepOut: stepOut * sample,
    };
    const cost = 16 * terms.length * pass.inner;
    task.split(pass.outer, count * cost, (line, lineEnd) =>
      task.split(count, cost, (from, to) => {
        const [first, second = 0] = targets.map(
          (target) => target + line * lineOut + (position + from * stepOut) * sample,
        );
        const extent = isOneRun ? { count: 1, run: (to - from) * sample } : { count: to - from, run: sample };
        task.call(filter, {
          ...shared,
          ...extent,
          first,
          second,
          start: line * lineIn + from * stepIn * sample,
          lines: lineEnd - line,
        });
      }),
    );
  }
}

/** Runs passes between arrays of these `lengths`, some of which start as `inputs`. */
export function* runPasses(
  lane: Lane,
  passes: readonly Filtering[],
  {
    lengths,
    inputs,
    outputs,
    Type,
  }: { lengths: readonly number[]; inputs: ReadonlyMap<number, Floats>; outputs: readonly Slot[]; Type: FloatsType },
): Work<Floats[]> {
  const task = new Task();
  const bytes = Type.BYTES_PER_ELEMENT;
  const addresses: Address[] = [];
  const addressOf = (slot: number): Address => {
    const input = inputs.get(slot) ?? new Type(0);
    return (addresses[slot] ??= task.upload(
      input.BYTES_PER_ELEMENT === bytes ? input : new Type(input),
      bytes * lengths[slot],
    ));
  };
  for (const each of passes) {
    recordPass(task, each, each.slots.map(addressOf), bytes);
    yield 0;
  }
  const results = yield* lane.run(
    task,
    outputs.map(([slot, length]) => [addressOf(slot), bytes * length]),
  );
  return results.map((result) => new Type(result));
}

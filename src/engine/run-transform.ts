// Carries out a wavelet schedule for callers who want the coefficients themselves.
import { loaded } from '../cpu/lane.js';
import { DenoiseError } from '../errors.js';
import { Program, type BufferSpec } from '../gpu/program.js';
import type { Copy } from '../gpu/copy.js';
import { recordPass } from '../wavelets/pass-gpu.js';
import type { Floats, FloatsType } from '../wavelets/pass-cpu.js';
import type { Pass } from '../wavelets/pass.js';
import { laneFor, recordSchedule, runSchedule } from '../wavelets/run.js';
import type { Schedule, Slot } from '../wavelets/schedule.js';
import type { Work } from '../work.js';
import { Execution, type GpuRun } from './execution.js';

export interface TransformTask {
  readonly schedule: Schedule;
  readonly inputs: ReadonlyMap<number, Floats>;
  readonly outputs: readonly Slot[];
  readonly Type: FloatsType;
}

type Checkpoint = (done: number) => void;

function hostArrays({ schedule, inputs, Type }: TransformTask): Floats[] {
  const arrays = schedule.lengths.map((length) => new Type(length));
  for (const [slot, values] of inputs) arrays[slot].set(values);
  return arrays;
}

function trimmed(arrays: Floats[], outputs: readonly Slot[]): Floats[] {
  return outputs.map(([slot, length]) =>
    arrays[slot].length === length ? arrays[slot] : arrays[slot].slice(0, length),
  );
}

export function* transformCpu(task: TransformTask): Work<Floats[]> {
  const { operations, lengths } = task.schedule;
  const lane = yield* laneFor(task.schedule, task.Type.BYTES_PER_ELEMENT);
  if (lane) {
    const passes = operations.filter((operation) => operation.kind !== 'detail');
    return yield* (yield* loaded(import('../wavelets/pass-simd.js'))).runPasses(lane, passes, { ...task, lengths });
  }
  const arrays = hostArrays(task);
  yield* runSchedule(task.schedule, arrays);
  return trimmed(arrays, task.outputs);
}

/** The part of a pass that covers `part.outer` lines and `part.inner` offsets, from the given ones on. */
function recordSlab(
  run: GpuRun,
  kind: 'analyse' | 'synthesise',
  whole: Pass,
  part: Pass,
  line: number,
  offset: number,
  arrays: Floats[],
): Execution {
  const program = new Program(run.gpu.target);
  const lengths = [part.length, part.halves, part.halves];
  const buffers = lengths.map((length) => program.buffer(4 * part.outer * length * part.inner));
  recordPass(program, kind, part, buffers[0], buffers[1], buffers[2]);
  /** The slab's contiguous pieces of one array. */
  const pieces = (at: number): Floats[] => {
    const start = line * lengths[at] * whole.inner + offset;
    if (part.inner === whole.inner) return [arrays[at].subarray(start, start + buffers[at].bytes / 4)];
    return Array.from({ length: lengths[at] }, (_, i) =>
      arrays[at].subarray(start + i * whole.inner, start + i * whole.inner + part.inner),
    );
  };
  const copy = (at: number, move: (piece: Floats, mapped: Float32Array) => void): Copy<BufferSpec> => [
    buffers[at],
    buffers[at].bytes,
    (memory, start) =>
      pieces(at).forEach((piece, i) =>
        move(piece, new Float32Array(memory, start + 4 * i * piece.length, piece.length)),
      ),
  ];
  const [from, to] = kind === 'analyse' ? [[0], [1, 2]] : [[1, 2], [0]];
  return new Execution(
    program,
    from.map((at) => copy(at, (piece, mapped) => mapped.set(piece))),
    to.map((at) => copy(at, (piece, mapped) => piece.set(mapped))),
  );
}

/** For data too large to stay on the device: each pass goes through it in slabs of whole lines. */
async function transformInSlabs(task: TransformTask, run: GpuRun, checkpoint: Checkpoint): Promise<Floats[]> {
  const { limits } = run.gpu.device;
  const arrays = hostArrays(task);
  const passes = task.schedule.operations.filter((operation) => operation.kind !== 'detail');
  for (const [index, { kind, pass, slots }] of passes.entries()) {
    const lineBytes = 4 * Math.max(pass.length, pass.halves);
    if (lineBytes > limits.maxStorageBufferBindingSize) {
      throw new DenoiseError(
        'unsupported',
        `The GPU transforms lines of up to ${limits.maxStorageBufferBindingSize / 4} samples. Use backend: 'cpu'.`,
      );
    }
    // Three arrays, and as much again for staging.
    const lines = Math.max(
      1,
      Math.floor(Math.min(run.memoryBudget / 6.2, limits.maxStorageBufferBindingSize) / lineBytes),
    );
    const [outer, inner] = [Math.max(1, Math.floor(lines / pass.inner)), Math.min(lines, pass.inner)];
    for (let line = 0; line < pass.outer; line += outer) {
      for (let offset = 0; offset < pass.inner; offset += inner) {
        const part = {
          ...pass,
          outer: Math.min(outer, pass.outer - line),
          inner: Math.min(inner, pass.inner - offset),
        };
        const slab = recordSlab(
          run,
          kind,
          pass,
          part,
          line,
          offset,
          slots.map((slot) => arrays[slot]),
        );
        await slab.run(run, () => checkpoint(index / passes.length));
      }
    }
  }
  return trimmed(arrays, task.outputs);
}

export async function transformGpu(task: TransformTask, run: GpuRun, checkpoint: Checkpoint): Promise<Floats[]> {
  const program = new Program(run.gpu.target);
  const buffers = recordSchedule(program, task.schedule);
  const results: Floats[] = [];
  const whole = new Execution(
    program,
    [...task.inputs].map(([slot, values]) => [
      buffers[slot],
      4 * values.length,
      (memory, offset) => new Float32Array(memory, offset).set(values),
    ]),
    task.outputs.map(([slot, length]) => [
      buffers[slot],
      4 * length,
      (memory, offset) => results.push(new task.Type(new Float32Array(memory, offset, length))),
    ]),
  );
  if (!program.fits(run.gpu.device.limits, run.memoryBudget)) return transformInSlabs(task, run, checkpoint);
  await whole.run(run, checkpoint);
  return results;
}

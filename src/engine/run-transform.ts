// Carries out a wavelet schedule for callers who want the coefficients themselves.
import { DenoiseError } from '../errors.js';
import { Program } from '../gpu/program.js';
import { recordPass } from '../wavelets/pass-gpu.js';
import type { Floats } from '../wavelets/pass-cpu.js';
import type { Pass } from '../wavelets/pass.js';
import { recordSchedule, runSchedule } from '../wavelets/run.js';
import type { Schedule } from '../wavelets/schedule.js';
import { drive } from '../work.js';
import { execute, execution, type Execution, type GpuRun } from './execute.js';

/** The samples at the start of one of a schedule's arrays. */
export type Slot = readonly [slot: number, length: number];

export interface TransformTask {
  readonly schedule: Schedule;
  readonly inputs: ReadonlyMap<number, Floats>;
  readonly outputs: readonly Slot[];
  readonly Type: Float32ArrayConstructor | Float64ArrayConstructor;
}

type Checkpoint = (done: number) => void;

const asFloat32 = (values: Floats): Floats => (values.BYTES_PER_ELEMENT === 4 ? values : new Float32Array(values));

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

export async function transformCpu(task: TransformTask, checkpoint: Checkpoint): Promise<Floats[]> {
  const arrays = hostArrays(task);
  await drive(runSchedule(task.schedule, arrays), checkpoint);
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
  const scatter = (at: number) => (mapped: ArrayBuffer) =>
    pieces(at).forEach((piece, i) => piece.set(new Float32Array(mapped, 4 * i * piece.length, piece.length)));
  const [from, to] = kind === 'analyse' ? [[0], [1, 2]] : [[1, 2], [0]];
  return execution(
    program,
    from.map((at) => [buffers[at], () => pieces(at).map(asFloat32)]),
    to.map((at) => [buffers[at], buffers[at].bytes, scatter(at)]),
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
    // Three arrays and a staging buffer.
    const lines = Math.max(
      1,
      Math.floor(Math.min(run.memoryBudget / 4.1, limits.maxStorageBufferBindingSize) / lineBytes),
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
        await execute(run, slab, () => checkpoint(index / passes.length));
      }
    }
  }
  return trimmed(arrays, task.outputs);
}

export async function transformGpu(task: TransformTask, run: GpuRun, checkpoint: Checkpoint): Promise<Floats[]> {
  const program = new Program(run.gpu.target);
  const buffers = recordSchedule(program, task.schedule);
  const results: Floats[] = [];
  const whole = execution(
    program,
    [...task.inputs].map(([slot, values]) => [buffers[slot], () => [asFloat32(values)]]),
    task.outputs.map(([slot, length]) => [
      buffers[slot],
      4 * length,
      (mapped) => results.push(new task.Type(new Float32Array(mapped))),
    ]),
  );
  if (!program.fits(run.gpu.device.limits, run.memoryBudget)) return transformInSlabs(task, run, checkpoint);
  await execute(run, whole, checkpoint);
  return results;
}

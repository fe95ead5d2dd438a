// Carries out a schedule on either backend.
import { currentLane, loaded, MOST_TASK_BYTES, type Lane } from '../cpu/lane.js';
import type { BufferSpec, Program } from '../gpu/program.js';
import { sum } from '../math/statistics.js';
import { within, type Work } from '../work.js';
import { analyseCpu, synthesiseCpu, type Floats, type FloatsType } from './pass-cpu.js';
import { recordPass } from './pass-gpu.js';
import type { Filtering, Schedule, Slot, Subband } from './schedule.js';

type Visit<Band> = (band: Band, subband: Subband, index: number) => void;

/** The lane to run passes in, if there is one and it can hold arrays of so many bytes. */
export function* laneFor({ lengths }: Schedule, bytes: number): Work<Lane | undefined> {
  return bytes * sum(lengths) < 0.9 * MOST_TASK_BYTES ? yield* currentLane() : undefined;
}

function* runPass(lane: Lane | undefined, filtering: Filtering, arrays: readonly Floats[]): Work {
  const { kind, pass, slots } = filtering;
  const [data, low, high] = slots.map((slot) => arrays[slot]);
  if (!lane) return yield* (kind === 'analyse' ? analyseCpu : synthesiseCpu)(pass, data, low, high);
  const used = slots.map((slot, at): Slot => [slot, pass.outer * (at === 0 ? pass.length : pass.halves) * pass.inner]);
  const [inputs, outputs] = kind === 'analyse' ? [used.slice(0, 1), used.slice(1)] : [used.slice(1), used.slice(0, 1)];
  const results = yield* (yield* loaded(import('./pass-simd.js'))).runPasses(lane, [filtering], {
    lengths: arrays.map(({ length }) => length),
    inputs: new Map(inputs.map(([slot, length]) => [slot, arrays[slot].subarray(0, length)])),
    outputs,
    Type: data.constructor as FloatsType,
  });
  outputs.forEach(([slot], at) => arrays[slot].set(results[at]));
}

export function* runSchedule<Band extends Floats>(
  schedule: Schedule,
  arrays: readonly Band[],
  visit?: Visit<Band>,
): Work {
  const { operations } = schedule;
  const lane = yield* laneFor(schedule, arrays[0].BYTES_PER_ELEMENT);
  for (const [at, operation] of operations.entries()) {
    const [from, to] = [at / operations.length, (at + 1) / operations.length];
    if (operation.kind === 'detail') visit?.(arrays[operation.subband.slot], operation.subband, operation.index);
    else yield* within(from, to, runPass(lane, operation, arrays));
    yield to;
  }
}

/** Returns the schedule's arrays. */
export function recordSchedule(
  program: Program,
  { operations, lengths }: Schedule,
  prepare?: (first: BufferSpec) => void,
  visit?: Visit<BufferSpec>,
): BufferSpec[] {
  const arrays = lengths.map((length) => program.buffer(4 * length));
  prepare?.(arrays[0]);
  for (const operation of operations) {
    if (operation.kind === 'detail') {
      visit?.(arrays[operation.subband.slot], operation.subband, operation.index);
    } else {
      const [data, low, high] = operation.slots.map((slot) => arrays[slot]);
      recordPass(program, operation.kind, operation.pass, data, low, high);
    }
  }
  return arrays;
}

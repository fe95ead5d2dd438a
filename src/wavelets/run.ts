// Carries out a schedule on either backend.
import type { BufferSpec, Program } from '../gpu/program.js';
import { within, type Work } from '../work.js';
import { analyseCpu, synthesiseCpu, type Floats } from './pass-cpu.js';
import { recordPass } from './pass-gpu.js';
import type { Schedule, Subband } from './schedule.js';

type Visit<Band> = (band: Band, subband: Subband, index: number) => void;

export function* runSchedule<Band extends Floats>(
  { operations }: Schedule,
  arrays: readonly Band[],
  visit?: Visit<Band>,
): Work {
  for (const [at, operation] of operations.entries()) {
    const [from, to] = [at / operations.length, (at + 1) / operations.length];
    if (operation.kind === 'detail') {
      visit?.(arrays[operation.subband.slot], operation.subband, operation.index);
    } else {
      const [data, low, high] = operation.slots.map((slot) => arrays[slot]);
      yield* within(
        from,
        to,
        (operation.kind === 'analyse' ? analyseCpu : synthesiseCpu)(operation.pass, data, low, high),
      );
    }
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

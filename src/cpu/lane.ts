import { loadFailure } from '../errors.js';
import { awaited, offered, type Work } from '../work.js';
import type { Span, Task } from './task.js';

/** Somewhere to run tasks, one at a time: this thread, or a worker. */
export interface Lane {
  /** Gives what the task has left in each of `outputs`. */
  run(task: Task, outputs: readonly Span[]): Work<ArrayBuffer[]>;
}

/** A task's addresses are signed 32-bit integers, and phones refuse much more than this. */
export const MOST_TASK_BYTES = 2 ** 30;

/** The lane that this work is driven with. With none, it is to take the reference form. */
export const currentLane = (): Work<Lane | undefined> => offered<Lane>();

export function loaded<Module>(loading: Promise<Module>): Work<Module> {
  return awaited(loading.catch(loadFailure('the SIMD kernels')));
}

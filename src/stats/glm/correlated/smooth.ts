// A map's posterior mean and variance, in the stationary transform. The map and its noise's variance go through it in
// step, the second by squared filters, so that each subband meets its own variances and none need be kept.
import shader from '../../../../shaders/stats/posterior.wgsl';
import { copyIn, copyOut } from '../../../engine/copies.js';
import { Execution, type GpuRun } from '../../../engine/execution.js';
import { linearGroups, Program, type BufferSpec, type Target } from '../../../gpu/program.js';
import { volumeOf } from '../../../raster/raster.js';
import { recordPass } from '../../../wavelets/pass-gpu.js';
import { runSchedule } from '../../../wavelets/run.js';
import { schedule, type Schedule } from '../../../wavelets/schedule.js';
import { within, type Work } from '../../../work.js';
import { squared } from '../levels.js';
import { MOST_POWER, shrink, type Mixture } from './mixture.js';
import type { Geometry } from './subbands.js';

/** A map and its variance. */
export type Pair = readonly [Float32Array, Float32Array];

/** For each detail subband: its prior, and its noise over that of the scaling coefficients, which the variance given has. */
export interface Priors {
  readonly mixtures: readonly Mixture[];
  readonly gains: readonly number[];
}

const schedulesOf = ({ size, bank, axesByLevel }: Geometry): Schedule[] =>
  [bank, squared(bank)].map((each) =>
    schedule(
      'edit',
      { bank: each, boundary: 'periodization', stationary: true },
      { size, planes: 1, channels: 1 },
      axesByLevel,
    ),
  );

export function* smoothCpu(geometry: Geometry, pair: Pair, { mixtures, gains }: Priors): Work<Pair> {
  const plans = schedulesOf(geometry);
  const [{ operations, lengths, result }] = plans;
  const arrays = plans.map(() => lengths.map((length) => new Float32Array(length)));
  pair.forEach((values, k) => arrays[k][0].set(values));
  for (const [at, operation] of operations.entries()) {
    const done = at / operations.length;
    if (operation.kind === 'detail') {
      const { subband, index } = operation;
      shrink(arrays[0][subband.slot], arrays[1][subband.slot], gains[index], mixtures[index]);
    }
    for (const [k, plan] of plans.entries())
      yield* within(done, done, runSchedule({ ...plan, operations: [plan.operations[at]] }, arrays[k]));
  }
  return [arrays[0][result], arrays[1][result]];
}

export function recordSmoothing(
  target: Target,
  geometry: Geometry,
  { mixtures, gains }: Priors,
): { program: Program; inputs: BufferSpec[]; outputs: BufferSpec[] } {
  const [program, plans, count] = [new Program(target), schedulesOf(geometry), volumeOf(geometry.size)];
  const [{ operations, lengths, result }] = plans;
  const arrays = plans.map(() => lengths.map((length) => program.buffer(4 * length)));
  for (const at of operations.keys()) {
    plans.forEach(({ operations: { [at]: operation } }, k) => {
      if (operation.kind !== 'detail') {
        const [data, low, high] = operation.slots.map((slot) => arrays[k][slot]);
        recordPass(program, operation.kind, operation.pass, data, low, high);
      } else if (k === 0) {
        const { subband, index } = operation;
        const { lost, logPeaks } = mixtures[index];
        program.dispatch(shader, {
          params: { lost, logPeaks, gain: gains[index], mostPower: MOST_POWER, count },
          bind: { details: arrays[0][subband.slot], variances: arrays[1][subband.slot] },
          groups: linearGroups(count),
          cost: 100 * count,
        });
      }
    });
  }
  return { program, inputs: arrays.map(([first]) => first), outputs: arrays.map((each) => each[result]) };
}

/** Undefined if the map does not fit the device. */
export async function smoothGpu(
  geometry: Geometry,
  pair: Pair,
  priors: Priors,
  run: GpuRun,
  checkpoint: (done: number) => void,
): Promise<Pair | undefined> {
  const { program, inputs, outputs } = recordSmoothing(run.gpu.target, geometry, priors);
  const result = [new Float32Array(pair[0].length), new Float32Array(pair[0].length)] as const;
  const execution = new Execution(
    program,
    inputs.map((buffer, k) => copyIn(buffer, pair[k])),
    outputs.map((buffer, k) => copyOut(buffer, result[k])),
  );
  if (!program.fits(run.gpu.device.limits, run.memoryBudget)) return undefined;
  await execution.run(run, checkpoint);
  return result;
}

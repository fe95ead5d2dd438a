// The maps stay on the device. Each step sends it the model, and reads back partial sums, which the host adds in f64.
import regressShader from '../../../../shaders/stats/regress.wgsl';
import shrinkShader from '../../../../shaders/stats/shrink.wgsl';
import { copyIn, copyOut } from '../../../engine/copies.js';
import { Execution, type GpuRun } from '../../../engine/execution.js';
import { recordCopy } from '../../../ops/copy.js';
import { bufferSpec, linearGroups, Program, type BufferSpec, type Target } from '../../../gpu/program.js';
import { sum } from '../../../math/statistics.js';
import { recordSchedule } from '../../../wavelets/run.js';
import type { Field } from './field.js';
import { firstBars, SHAPE, VAGUE, type Solver } from './model.js';

/** With more, a pixel's vectors outgrow the registers. */
export const MOST_ON_GPU = 16;
/** The coefficients or pixels that one invocation sums. */
const RUN = 16;

type State = Record<'leastSquares' | 'energy' | 'lambdas' | 'maps' | 'switches' | 'shares', BufferSpec>;

function stateOf({ regressors, pixels, shares }: Field): State {
  const [all, one] = [4 * regressors * pixels, 4 * pixels];
  return {
    leastSquares: bufferSpec(all),
    energy: bufferSpec(one),
    lambdas: bufferSpec(one),
    maps: bufferSpec(all),
    switches: bufferSpec(all),
    shares: bufferSpec(4 * sum([1, ...shares.map(({ length }) => length)])),
  };
}

function keeping(target: Target, state: State): Program {
  const program = new Program(target);
  for (const buffer of Object.values(state)) program.keep(buffer);
  return program;
}

interface Step {
  readonly program: Program;
  /** α, e, Q and the mixtures. */
  readonly model: BufferSpec;
  /** A run of partial sums for each map of each subband, four at a time, and then for each map. */
  readonly partials: BufferSpec;
  readonly runs: readonly number[];
}

export function recordStep(target: Target, field: Field, state = stateOf(field)): Step {
  const { regressors: K, pixels, schedule, shares } = field;
  const program = keeping(target, state);
  const counts = shares.map(({ length }) => length);
  const runs = [...counts, pixels].map((count) => Math.ceil(count / RUN));
  const model = program.buffer(4 * K * (2 + K + 4 * counts.length));
  const partials = program.buffer(4 * K * (4 * sum(runs) - 3 * runs.at(-1)!));
  const arrays = recordSchedule(
    program,
    schedule,
    (first) => recordCopy(program, state.maps, 0, first, 0, K * pixels),
    (details, _, index) =>
      program.dispatch(shrinkShader, {
        params: {
          count: counts[index],
          runs: runs[index],
          regressors: K,
          mixtures: K * (2 + K + 4 * index),
          shares: sum(counts.slice(0, index)),
          partials: K * sum(runs.slice(0, index)),
        },
        bind: { model, details, switches: state.switches, shares: state.shares, partials },
        groups: linearGroups(K * runs[index]),
        cost: 60 * K * counts[index],
      }),
  );
  const { leastSquares, energy, lambdas, maps } = state;
  program.dispatch(regressShader, {
    constants: { K },
    params: {
      pixels,
      runs: runs.at(-1)!,
      partials: 4 * K * sum(runs.slice(0, -1)),
      shape: SHAPE + field.scans / 2,
      rate: VAGUE,
    },
    bind: { model, leastSquares, smoothed: arrays[schedule.result], energy, lambdas, maps, partials },
    groups: linearGroups(runs.at(-1)!),
    cost: pixels * K * (8 * K + 30),
  });
  return { program, model, partials, runs };
}

/** Undefined if the field does not fit the device. */
export async function gpuSolver(field: Field, run: GpuRun): Promise<Solver | undefined> {
  const { regressors: K, pixels } = field;
  const { target, device } = run.gpu;
  const state = stateOf(field);
  const { program, model, partials, runs } = recordStep(target, field, state);
  const parts = new Float32Array(partials.bytes / 4);
  const values = new Float32Array(model.bytes / 4);
  const stepping = new Execution(program, [copyIn(model, values)], [copyOut(partials, parts)]);
  const loading = new Execution(
    keeping(target, state),
    [
      copyIn(state.leastSquares, field.leastSquares),
      copyIn(state.energy, field.energy),
      copyIn(state.lambdas, field.precision),
      copyIn(state.shares, ...field.shares),
      copyIn(state.switches, ...firstBars(field)),
    ],
    [],
  );
  recordCopy(loading.program, state.leastSquares, 0, state.maps, 0, K * pixels);
  if (![stepping, loading].every((each) => each.program.fits(device.limits, run.memoryBudget))) return undefined;
  await loading.run(run, () => {});

  return {
    async step({ alpha, stiffness, axes, mixtures }, checkpoint) {
      values.set([...alpha, ...stiffness, ...axes, ...mixtures]);
      await stepping.run(run, checkpoint);
      const [subbands, maps] = [new Float64Array(mixtures.length), new Float64Array(K)];
      let at = 0;
      for (let group = 0; group < subbands.length / 4; group++)
        for (let i = 0; i < 4 * runs[Math.floor(group / K)]; i++) subbands[4 * group + (i & 3)] += parts[at++];
      for (let k = 0; k < K; k++) for (let i = 0; i < runs.at(-1)!; i++) maps[k] += parts[at++];
      return { subbands, maps };
    },
    async read() {
      const [maps, precision] = [new Float64Array(K * pixels), new Float64Array(pixels)];
      await new Execution(
        keeping(target, state),
        [],
        [copyOut(state.maps, maps), copyOut(state.lambdas, precision)],
      ).run(run, () => {});
      return { maps, precision };
    },
  };
}

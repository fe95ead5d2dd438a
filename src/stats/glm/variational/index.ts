// The paper's own model, whose noise is white, by its variational Bayes.
import { drive, pause, within } from '../../../work.js';
import type { Posterior } from '../posterior.js';
import { refuseGpu, type SpatialGlmOptions, type Task } from '../task.js';
import { cpuSolver } from './cpu.js';
import { createField, type Field } from './field.js';
import { gpuSolver, MOST_ON_GPU } from './gpu.js';
import { mapsOf } from './maps.js';
import { FIRM, modelOf, START, updateAlpha, updateMixtures, VAGUE, type Model, type Solver } from './model.js';

/** Returns the model that the last step used. */
async function iterate(
  field: Field,
  solver: Solver,
  options: SpatialGlmOptions,
  checkpoint: (done: number) => void,
): Promise<Model> {
  const { iterations = 8, alpha: fixed, priors = 'swapped' } = options;
  const counts = field.shares.map((shares) => shares.reduce((a, b) => a + b, 0));
  const first = Float64Array.from(field.mapUnits, (unit) => (fixed === undefined ? START.alpha : fixed * unit ** 2));
  let model = modelOf(field, first, new Float64Array(4 * counts.length * field.regressors));
  for (let step = 0; ; step++) {
    const sums = await solver.step(model, (done) => checkpoint((step + done) / (iterations + 1)));
    if (step === iterations) return model;
    // A step may be too short to pause of itself.
    await pause();
    checkpoint((step + 1) / (iterations + 1));
    const alpha = step > 0 && fixed === undefined ? updateAlpha(field, sums) : model.alpha;
    const mixtures = updateMixtures(sums, counts, priors === 'swapped' ? [VAGUE, FIRM] : [FIRM, VAGUE]);
    if (step === 0) for (let at = 0; at < mixtures.length; at += 4) mixtures[at] = START.quiet;
    model = modelOf(field, alpha, mixtures);
  }
}

export async function fitVariational(task: Task): Promise<Posterior> {
  const { fitted, design, size, bank, contrasts, options, run, checkpoint } = task;
  const field = await drive(within(0, 0.15, createField(fitted, size, design, bank, options.levels ?? 3)), checkpoint);
  const onGpu = run && field.regressors <= MOST_ON_GPU ? await gpuSolver(field, run) : undefined;
  if (!onGpu && options.backend === 'gpu')
    refuseGpu(`the GPU takes up to ${MOST_ON_GPU} regressors, within memoryBudget`);
  const solver = onGpu ?? cpuSolver(field);
  const model = await iterate(field, solver, options, (done) => checkpoint(0.15 + 0.85 * done));
  return { ...mapsOf(fitted, field, model, await solver.read(), contrasts), backend: onGpu ? 'gpu' : 'cpu' };
}

// The whole search is recorded ahead and the rule applied on the GPU, so nothing is read back until the end.
import brightenShader from '../../../shaders/methods/poisson-tv/brighten.wgsl';
import gatherShader from '../../../shaders/methods/poisson-tv/gather.wgsl';
import reduceShader from '../../../shaders/methods/poisson-tv/reduce.wgsl';
import residualShader from '../../../shaders/methods/poisson-tv/residual.wgsl';
import scoreShader from '../../../shaders/methods/poisson-tv/score.wgsl';
import solveShader from '../../../shaders/methods/poisson-tv/solve.wgsl';
import transferShader from '../../../shaders/methods/poisson-tv/transfer.wgsl';
import updateShader from '../../../shaders/methods/poisson-tv/update.wgsl';
import { createGpuFft } from '../../ops/fft.js';
import { gridGroups, type Dispatch, type GpuPlanes, type Program } from '../../gpu/program.js';
import { packParams, type Constants, type Params, type Shader } from '../../gpu/shader.js';
import { recordSum } from '../../ops/sum.js';
import { createGpuFinish } from './finish.js';
import { differenceSpectra, MOST_GAIN, RELAXATION, ROWS, type Model } from './model.js';
import { KNOTS, KNOTS_PER_OCTAVE, LEAST_OCTAVE } from './rules.js';

const PARTS = 1024;

export function restoreGpu(program: Program, input: GpuPlanes, model: Model): GpuPlanes {
  const { order, weights, background, channels, search, unit, easing } = model;
  const [width, height] = input.size;
  const planes = input.buffer;
  const unknowns = order === 2 ? 2 : 1;
  const fft = createGpuFft(program, width, height, unknowns);
  const [start] = fft.buffers;
  const rows = program.planes(input.size, 2 * ROWS[order]).buffer;
  const parts = program.buffer(8 * PARTS);
  const spectra = program.table(differenceSpectra(width, height));
  const transfer = program.table(model.transfer ? new Uint8Array(new Float32Array(model.transfer).buffer) : [1, 0]);
  const recordFinish = channels[0].finish && createGpuFinish(program, input);

  channels.forEach(({ mu: first, penalty, criterion, finish }, band) => {
    // The chosen μ, whether it lay on the edge, and then the scores.
    const choice = program.buffer(4 * (2 + search.steps));
    const common = {
      size: [width, height],
      band,
      unit,
      background,
      penalty,
      thresholds: weights.map((weight) => weight / penalty),
      mu: 0,
    };
    const dispatch = (
      shader: Shader,
      bind: Dispatch['bind'],
      constants: Constants = {},
      params: Params = {},
      groups: Dispatch['groups'] = gridGroups(width, height),
    ): void =>
      program.dispatch(shader, {
        constants,
        bind: { params: program.table(packParams(shader, { ...common, ...params })), ...bind },
        groups,
        cost: 200 * width * height,
      });
    const kind = { ORDER: order, ROWS: ROWS[order] };
    /** A `mu` of 0 stands for the chosen one. */
    const iterate = (mu: number, count: number): void => {
      const before = program.dispatches.length;
      dispatch(gatherShader, { rows, unknowns: start }, kind);
      const spectrum = fft.record(start, unknowns);
      dispatch(
        solveShader,
        { spectra, transfer, spectrum, solution: fft.other(spectrum) },
        { ...kind, BLURRED: Boolean(model.transfer) },
      );
      dispatch(
        updateShader,
        { planes, choice, unknowns: fft.record(fft.other(spectrum), unknowns), rows },
        { ...kind, RELAXATION },
        { mu },
      );
      const body = program.dispatches.slice(before);
      for (let i = 1; i < count; i++) program.dispatches.push(...body);
    };

    dispatch(transferShader, { planes, rows }, { ...kind, STARTING: true });
    for (let step = 0; criterion && step < search.steps; step++) {
      const { measure, masked, unbiased, means } = criterion;
      const WHITENESS = measure === 'whiteness';
      const rule = { DIVERGENCE: measure === 'divergence', WHITENESS, MASKED: masked, UNBIASED: unbiased };
      iterate(first / search.ratio ** step, search.iterations);
      dispatch(
        residualShader,
        { planes, rows, means: program.table(means), residuals: start },
        { ...rule, KNOTS, KNOTS_PER_OCTAVE, LEAST_OCTAVE },
      );
      dispatch(reduceShader, { values: WHITENESS ? fft.record(start, 1) : start, parts }, { WHITENESS, PARTS }, {}, [
        PARTS / 64,
      ]);
      const place = { step, steps: search.steps, first: first * easing, ratio: search.ratio };
      dispatch(scoreShader, { parts, choice }, { WHITENESS, PARTS }, place, [1]);
    }
    iterate(criterion ? 0 : first * easing, model.iterations);
    const [area, totals] = [width * height, program.buffer(8)];
    if (model.keepMean) recordSum(program, planes, band * area, area, totals, 0);
    const writeMinimum = (): void => dispatch(transferShader, { planes, rows }, { ...kind, STARTING: false });
    if (finish) recordFinish!(band, finish, writeMinimum);
    else writeMinimum();
    if (model.keepMean) {
      recordSum(program, planes, band * area, area, totals, 1);
      dispatch(brightenShader, { totals, planes }, { MOST_GAIN });
    }
    program.readings.push([
      choice,
      8,
      (memory, offset) => {
        const [mu, atEdge] = new Float32Array(memory, offset, 2);
        model.report(band, criterion ? mu : first * easing, Boolean(criterion && atEdge));
      },
    ]);
  });
  return input;
}

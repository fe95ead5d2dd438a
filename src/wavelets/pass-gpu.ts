import analyseShader from '../../shaders/wavelets/analyse.wgsl';
import synthesiseShader from '../../shaders/wavelets/synthesise.wgsl';
import { linearGroups, type BufferSpec, type Program } from '../gpu/program.js';
import { floatArray } from '../gpu/shader.js';
import { BOUNDARIES } from './boundary.js';
import type { Pass } from './pass.js';

/** Records one direction of a pass. Either way an invocation steps through `run` positions of the bands. */
export function recordPass(
  program: Program,
  direction: 'analyse' | 'synthesise',
  pass: Pass,
  data: BufferSpec,
  low: BufferSpec,
  high: BufferSpec,
): void {
  const { bank, outer, length, halves, inner, step, spacing, phase } = pass;
  const taps = bank.decLo.length;
  const analysing = direction === 'analyse';
  const [lowTaps, highTaps, scale] = analysing ? [bank.decLo, bank.decHi, 1] : [bank.recLo, bank.recHi, step / 2];
  const constants = {
    TAPS: taps,
    STEP: step,
    // Compiled in, the taps need no registers, and zeros cost nothing.
    LOW: floatArray(lowTaps.map((tap) => scale * tap)),
    HIGH: floatArray(highTaps.map((tap) => scale * tap)),
    ...(analysing ? { BOUNDARY: BOUNDARIES.indexOf(pass.boundary) } : { HELD: taps / step }),
  };

  // Long runs save loads. On hardware they also set neighbouring invocations apart in memory, unless those lie along
  // another axis, and leave fewer invocations to fill the GPU with.
  const longest = program.shapeOf('wavelets').software ? 64 : inner * spacing >= 32 ? 8 : 2;
  // In synthesis the outputs of one position may straddle the start of the data, which takes one position more.
  const positions = Math.ceil((analysing ? halves : Math.ceil(length / step) + step - 1) / spacing);
  const runs = Math.ceil(positions / longest);
  const run = Math.ceil(positions / runs);
  const unitCost = (run + taps) * (60 + 2 * taps);
  program.split(outer * runs * spacing * inner, unitCost, (first, count, cost) =>
    program.dispatch(analysing ? analyseShader : synthesiseShader, {
      constants,
      params: { first, count, length, halves, inner, spacing, phase, run, runs },
      bind: { data, low, high },
      groups: linearGroups(count),
      cost,
    }),
  );
}

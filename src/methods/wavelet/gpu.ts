import fitShader from '../../../shaders/methods/wavelet/fit.wgsl';
import mediansShader from '../../../shaders/methods/wavelet/medians.wgsl';
import shrinkShader from '../../../shaders/methods/wavelet/shrink.wgsl';
import tabulateShader from '../../../shaders/methods/wavelet/tabulate.wgsl';
import tallyShader from '../../../shaders/methods/wavelet/tally.wgsl';
import { recordBandMap } from '../../ops/map-bands.js';
import { bufferSpec, linearGroups, type BufferSpec, type GpuPlanes, type Program } from '../../gpu/program.js';
import { volumeOf, type Tile } from '../../raster/raster.js';
import { recordSchedule } from '../../wavelets/run.js';
import { BINS } from './histogram.js';
import type { WaveletJob } from './job.js';
import { RULES, THRESHOLDS } from './options.js';
import { PRIORS } from './priors.js';

const SHRINK_RUN = 8;

/** The histograms and fits, which never leave the device. */
export function stateFor({ facts }: WaveletJob): BufferSpec {
  return bufferSpec(facts.length * fitShader.strides!.subbands);
}

function loader(program: Program, input: GpuPlanes, job: WaveletJob): (first: BufferSpec) => void {
  return (first) => recordBandMap(program, input, job.basis.forward, first);
}

export function recordTally(
  program: Program,
  input: GpuPlanes,
  tile: Tile,
  job: WaveletJob,
  subbands: BufferSpec,
): void {
  recordSchedule(
    program,
    job.schedule('inspect', input.size),
    loader(program, input, job),
    (coefficients, { layout }, index) => {
      const { first, count, stride } = job.lattice(index, tile);
      const points = volumeOf(count) * job.bands;
      if (points === 0) return;
      program.dispatch(tallyShader, {
        params: {
          size: layout.size,
          firstSubband: index * job.bands,
          first,
          stride,
          count: [...count, job.bands],
          gain: job.gains[index],
        },
        bind: { subbands, coefficients },
        groups: linearGroups(points),
        cost: 200 * points,
      });
    },
  );
}

export function recordFits(
  program: Program,
  { facts, shrinkage, bands, strength, growth }: WaveletJob,
  subbands: BufferSpec,
): void {
  const { rule, fdrRate, derivative, scales } = shrinkage;
  const PRIOR = Object.keys(PRIORS).indexOf(shrinkage.prior);
  const count = facts.length;
  const bind = { subbands };
  if (facts[0].sigma === 0)
    program.dispatch(mediansShader, { params: { count }, bind, groups: linearGroups(count), cost: 1e5 * count });
  const table = program.table(facts.flatMap((fact) => [fact.count, fact.sigma, fact.finer, fact.shares]));
  program.split(count, 5e7, (first, taken, cost) =>
    program.dispatch(fitShader, {
      constants: { THRESHOLD: THRESHOLDS.indexOf(shrinkage.threshold), PRIOR },
      params: { logScales: scales.map(Math.log), fdrRate, derivative, strength, growth, first },
      bind: { ...bind, facts: table },
      groups: [taken],
      cost,
    }),
  );
  if (rule !== 'median' && rule !== 'mean') return;
  program.dispatch(tabulateShader, {
    constants: { PRIOR, MEDIAN: rule === 'median' },
    bind,
    groups: [BINS / 128, bands, count / bands],
    cost: 2e6 * count,
  });
}

export function recordShrinkage(program: Program, input: GpuPlanes, job: WaveletJob, subbands: BufferSpec): GpuPlanes {
  const schedule = job.schedule('edit', input.size);
  const arrays = recordSchedule(program, schedule, loader(program, input, job), (coefficients, { layout }, index) => {
    const area = volumeOf(layout.size);
    program.dispatch(shrinkShader, {
      constants: { RULE: RULES.indexOf(job.shrinkage.rule), RUN: SHRINK_RUN },
      params: { firstSubband: index * job.bands, area, gain: job.gains[index] },
      bind: { subbands, coefficients },
      groups: [...linearGroups(128 * Math.ceil(area / 128 / SHRINK_RUN)), job.bands],
      cost: 60 * area * job.bands,
    });
  });
  recordBandMap(program, { ...input, buffer: arrays[schedule.result] }, job.basis.inverse, input.buffer);
  return input;
}

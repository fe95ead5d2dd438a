import shader from '../../../shaders/methods/stabilized/anscombe.wgsl';
import { DenoiseError } from '../../errors.js';
import { linearGroups, type GpuPlanes, type Program } from '../../gpu/program.js';
import { mean, rootMeanSquare } from '../../math/statistics.js';
import { anscombe, KNOTS, KNOTS_PER_UNIT, tabulateInverse, unbiasedInverse } from '../../noise/anscombe.js';
import { LEAST_PROPORTIONAL, OCTAVES, type PhotonNoise } from '../../noise/model.js';
import { isNumber, nonNegative, positive } from '../../options.js';
import type { Planes } from '../../raster/planes.js';
import { volumeOf } from '../../raster/raster.js';
import type { Method, Plan, Problem } from '../method.js';
import { keepingMean } from './keep-mean.js';

/** Noise is skewed where the median count, plus the read noise's variance, is below this. */
const FEW_COUNTS = 8;

function isSound(noise?: PhotonNoise): boolean {
  const { gain, offset, readSigma, proportional = 0, spectrum = Array(OCTAVES).fill(1) } = noise ?? {};
  const levels = Array.isArray(spectrum) && spectrum.length === OCTAVES && spectrum.every(nonNegative.accepts);
  return positive.accepts(gain) && isNumber(offset) && [readSigma, proportional].every(nonNegative.accepts) && levels;
}

/** `inner` runs on data whose noise has been made even, in units of its deviation times the strength. */
export function planStabilized(inner: Method, problem: Problem, photons: readonly PhotonNoise[]): Plan | undefined {
  const { size, unit, origin, strength } = problem;
  if (photons?.length !== origin.length || !Array.from(photons).every(isSound))
    throw new DenoiseError(
      'invalid-option',
      `noise.photons must have a gain, offset and readSigma for each of ${origin.length} channel(s).`,
    );
  if (problem.level === 0) return undefined;
  const bands = photons.map(({ gain, offset, readSigma, proportional = 0 }, band) => {
    const share = proportional < LEAST_PROPORTIONAL ? 0 : proportional;
    const read = (readSigma / gain) ** 2;
    return { scale: unit / gain, shift: (origin[band] - offset) / gain, read, share, ...tabulateInverse(read) };
  });

  const { stabilized } = problem.noise;
  const sigma = problem.sigma.map((value, band) => Math.sign(value) * (stabilized?.sigma[band] ?? 1));
  const spectra = photons.map(({ spectrum }) => spectrum ?? Array(OCTAVES).fill(1));
  // Three channels' spectra would be read as those of luma and chroma.
  const shared = spectra[0].map((_, octave) => mean(spectra.map((levels) => levels[octave])));
  const even = inner.plan({
    ...problem,
    sigma,
    level: rootMeanSquare(sigma.filter((value) => value > 0)),
    scales: photons.some(({ spectrum }) => spectrum)
      ? spectra.map((levels) => (spectra.length === 3 ? shared : levels))
      : stabilized?.scales,
    curve: stabilized?.curve?.map(([brightness, gain]) => [brightness / strength, gain]),
    map: stabilized?.map,
    limits: undefined,
    noise: { sigma },
    origin: origin.map(() => 0),
    unit: strength,
    peak: Math.max(...bands.map(({ scale, read, share }) => anscombe(scale * problem.peak, read, share))) / strength,
  });
  if (!even) return undefined;
  const isImage = size[2] === 1 && Math.min(size[0], size[1]) > 1;
  const isDim = bands.some(({ shift, read, share }) => share === 0 && shift + read < FEW_COUNTS);
  const plan = inner.name === 'auto' && isImage && isDim && !stabilized ? keepingMean(even) : even;

  const convert = (planes: Planes, change: (value: number, band: (typeof bands)[number]) => number): Planes => ({
    ...planes,
    bands: planes.bands.map((plane, band) => plane.map((value) => change(value, bands[band]))),
  });
  const forward = (planes: Planes): Planes =>
    convert(planes, (value, { scale, shift, read, share }) => anscombe(scale * value + shift, read, share) / strength);
  const table = bands.flatMap(({ scale, shift, read, share, dark, least, corrections }) => [
    scale,
    shift,
    read + 3 / 8,
    dark,
    least,
    share,
    anscombe(-Infinity, read, share),
    ...corrections,
  ]);
  const record = (program: Program, planes: GpuPlanes, INVERSE = false): GpuPlanes => {
    const volume = volumeOf(planes.size);
    const count = volume * planes.bands;
    program.dispatch(shader, {
      constants: { INVERSE, KNOTS, KNOTS_PER_UNIT },
      params: { volume, count, strength },
      bind: { bands: program.table(table), planes: planes.buffer },
      groups: linearGroups(count),
      cost: 50 * count,
    });
    return planes;
  };
  const { learn, survey } = plan;
  return {
    ...plan,
    // The inner method's name would not give this result.
    name: undefined,
    learn: learn && ((read) => learn((box) => forward(read(box)))),
    survey: survey && {
      cpu: (input, tile) => survey.cpu(forward(input), tile),
      gpu: (program, input, tile) => survey.gpu(program, record(program, input), tile),
    },
    *cpu(input, tile) {
      const result = yield* plan.cpu(forward(input), tile);
      return convert(
        result,
        (value, band) => (unbiasedInverse(value * strength, band.read, band, band.share) - band.shift) / band.scale,
      );
    },
    gpu: (program, input, tile) => record(program, plan.gpu(program, record(program, input), tile), true),
  };
}

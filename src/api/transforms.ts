import { DenoiseError } from '../errors.js';
import { checkOptions, integer, isObject, oneOf, rule, type Rules } from '../options.js';
import { integerRange, perAxis, sizeOf, toRaster, type Raster, type Samples, type Size } from '../raster/raster.js';
import { BOUNDARIES, type Boundary } from '../wavelets/boundary.js';
import { filterBank, waveletRule, type Wavelet } from '../wavelets/filters.js';
import type { Floats } from '../wavelets/pass-cpu.js';
import { samplesIn } from '../wavelets/pass.js';
import { schedule, type Schedule, type Subband } from '../wavelets/schedule.js';
import { transformCpu, transformGpu, type TransformTask } from '../engine/run-transform.js';
import { perform, WHERE, type WhereOptions } from '../engine/where.js';

export interface StationaryOptions extends WhereOptions {
  wavelet: Wavelet;
  /** @default as many as leave some coefficient clear of the ends, and at least 1 */
  levels?: number;
  /** The axes to transform, from 'zyx' and in that order. `'x'` makes each row a signal. @default all longer than 1 */
  axes?: string;
}

export interface DecimatedOptions extends StationaryOptions {
  /** PyWavelets' `mode`. @default 'symmetric' */
  boundary?: Boundary;
}

/** A transform's result, with all that its inverse needs. The samples may be changed in place. */
export interface Coefficients {
  approximation: Raster<Floats>;
  /** The coarsest level first. A key has 'a' (low-pass) or 'd' (high-pass) for each of `axes`: 'd', or 'ad', 'da' and 'dd'. */
  details: Record<string, Raster<Floats>>[];
  /** The width, height and depth of the data. */
  size: Size;
  wavelet: Wavelet;
  boundary: Boundary;
  axes: string;
  stationary: boolean;
}

type Form = Omit<Coefficients, 'approximation' | 'details'>;

const MOST_LEVELS = 24;
const AXES = rule(
  "'x', 'y', 'z', 'yx', 'zx', 'zy' or 'zyx'",
  (value) => typeof value === 'string' && /^(?=.)z?y?x?$/.test(value),
);
const STATIONARY: Rules<StationaryOptions> = {
  wavelet: waveletRule,
  levels: integer(1, MOST_LEVELS),
  axes: AXES,
  ...WHERE,
};
const DECIMATED: Rules<DecimatedOptions> = { ...STATIONARY, boundary: oneOf(...BOUNDARIES) };

const axisNumbers = (axes: string): number[] => [...axes].map((axis) => 'xyz'.indexOf(axis));

function scheduleOf(purpose: 'decompose' | 'reconstruct', form: Form, channels: number, levels: number): Schedule {
  const transform = { ...form, bank: filterBank(form.wavelet) };
  return schedule(
    purpose,
    transform,
    { size: form.size, planes: 1, channels },
    Array(levels).fill(axisNumbers(form.axes)),
  );
}

function rasterOf(data: Floats, [width, height, depth]: Size, channels: number): Raster<Floats> {
  return { data, width, height, ...(depth > 1 && { depth }), channels };
}

const toFloats = (data: Samples): Floats => (integerRange(data) ? new Float32Array(data) : (data as Floats));

async function carryOut(task: Omit<TransformTask, 'Type'>, where: WhereOptions): Promise<Floats[]> {
  const double = [...task.inputs.values()].some((values) => values.BYTES_PER_ELEMENT === 8);
  const typed = { ...task, Type: double ? Float64Array : Float32Array };
  return perform(where, !double, async (run, checkpoint, cpu) =>
    run && !cpu.rivals(run.gpu) ? transformGpu(typed, run, checkpoint) : cpu.drive(transformCpu(typed), checkpoint),
  );
}

async function forward(
  source: Raster | Samples,
  options: DecimatedOptions,
  stationary: boolean,
): Promise<Coefficients> {
  const raster = toRaster(source);
  const { channels } = raster;
  const size = sizeOf(raster);
  const { wavelet, boundary = stationary ? 'periodization' : 'symmetric' } = options;
  const axes = options.axes ?? ([...'zyx'].filter((_, at) => size[2 - at] > 1).join('') || 'x');
  const shortest = Math.min(...axisNumbers(axes).map((axis) => size[axis]));
  const levels =
    options.levels ?? Math.max(1, Math.floor(Math.log2(shortest / (filterBank(wavelet).decLo.length - 1))));
  if (stationary && 2 ** (levels - 1) > Math.max(...size)) {
    throw new DenoiseError(
      'invalid-option',
      `swt: ${levels} levels would space the filter's taps wider than the data.`,
    );
  }
  const form = { size, wavelet, boundary, axes, stationary };
  const plan = scheduleOf('decompose', form, channels, levels);
  const subbands = [plan.approximation, ...plan.details];
  const outputs = subbands.map(({ slot, layout }) => [slot, samplesIn(layout)] as const);
  const arrays = await carryOut({ schedule: plan, inputs: new Map([[0, toFloats(raster.data)]]), outputs }, options);

  const [approximation, ...rasters] = arrays.map((data, at) => rasterOf(data, subbands[at].layout.size, channels));
  const details = Array.from({ length: levels }, (): Record<string, Raster<Floats>> => ({}));
  plan.details.forEach(({ level, key }, at) => (details[levels - level][key] = rasters[at]));
  return { approximation, details, ...form };
}

function checkCoefficients(name: string, coefficients: Coefficients, stationary: boolean): void {
  const sound =
    isObject(coefficients) &&
    Array.isArray(coefficients.details) &&
    integer(1, MOST_LEVELS).accepts(coefficients.details.length) &&
    Array.isArray(coefficients.size) &&
    perAxis((axis) => coefficients.size[axis]).every(integer(1, 2 ** 32).accepts) &&
    (['wavelet', 'boundary', 'axes'] as const).every((field) => DECIMATED[field].accepts(coefficients[field])) &&
    coefficients.stationary === stationary;
  if (!sound)
    throw new DenoiseError(
      'invalid-input',
      `${name} takes the coefficients that ${stationary ? 'swt' : 'wavedec'} returns.`,
    );
}

async function inverse(
  name: string,
  coefficients: Coefficients,
  options: WhereOptions,
  stationary: boolean,
): Promise<Raster<Floats>> {
  const where = checkOptions(name, options, WHERE);
  checkCoefficients(name, coefficients, stationary);
  const { approximation, details, size } = coefficients;
  const { channels } = toRaster(approximation);
  const plan = scheduleOf('reconstruct', coefficients, channels, details.length);
  const load = ({ slot, layout }: Subband, band: Raster | undefined, label: string): [number, Floats] => {
    if (!band || sizeOf(toRaster(band)).join() !== layout.size.join() || band.channels !== channels) {
      throw new DenoiseError(
        'invalid-input',
        `${name}: ${label} must be ${layout.size.join('×')} with ${channels} channel(s).`,
      );
    }
    return [slot, toFloats(band.data)];
  };
  const inputs = new Map([
    load(plan.approximation, approximation, 'approximation'),
    ...plan.details.map((subband) => {
      const at = details.length - subband.level;
      return load(subband, details[at]?.[subband.key], `details[${at}].${subband.key}`);
    }),
  ]);
  const [data] = await carryOut(
    { schedule: plan, inputs, outputs: [[plan.result, samplesIn({ size, planes: 1, channels })]] },
    where,
  );
  return rasterOf(data, size, channels);
}

/**
 * The decimated wavelet transform, as PyWavelets' `wavedecn`, of data of any size. Channels are transformed apart.
 * Float64Array data gives Float64Array coefficients, and any other Float32Array.
 *
 * @example
 * const { approximation, details } = await wavedec(image, { wavelet: 'db4', levels: 3 });
 */
export async function wavedec(source: Raster | Samples, options: DecimatedOptions): Promise<Coefficients> {
  return forward(source, checkOptions('wavedec', options ?? {}, DECIMATED, ['wavelet']), false);
}

/**
 * The inverse of `wavedec`, at the data's original size.
 *
 * @example
 * coefficients.details.at(-1).dd.data.fill(0);
 * const smoother = await waverec(coefficients);
 */
export function waverec(coefficients: Coefficients, options: WhereOptions = {}): Promise<Raster<Floats>> {
  return inverse('waverec', coefficients, options, false);
}

/**
 * The stationary (undecimated) transform on a circle, as PyWavelets' `swtn` with `trim_approx`, but for any size.
 *
 * @example
 * const { details } = await swt(signal, { wavelet: 'sym4', levels: 5 });
 */
export async function swt(source: Raster | Samples, options: StationaryOptions): Promise<Coefficients> {
  return forward(source, checkOptions('swt', options ?? {}, STATIONARY, ['wavelet']), true);
}

/**
 * The inverse of `swt`: the average of the reconstructions from every shift.
 *
 * @example
 * const { data } = await iswt(coefficients);
 */
export function iswt(coefficients: Coefficients, options: WhereOptions = {}): Promise<Raster<Floats>> {
  return inverse('iswt', coefficients, options, true);
}

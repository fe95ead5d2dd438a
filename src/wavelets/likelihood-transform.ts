// The transform G: a Haar transform whose details are replaced by their test statistics, and then inverted. A box is
// halved along its longest side, unevenly if that is odd, so any size will do. It is sequential, and runs on the host.
import { DenoiseError } from '../errors.js';
import { bisect } from '../math/bisect.js';
import { checkOptions } from '../options.js';
import { bandsOf, sizeOf, toRaster, volumeOf, type Raster, type Samples, type Size } from '../raster/raster.js';
import { divergenceOf, LIKELIHOOD_RULES, type LikelihoodOptions } from './likelihood.js';

/** The mean of a block's first half in the result, from the halves' counts, their means, and the block's in the result. */
type Split = (first: number, second: number, u: number, v: number, mean: number) => number;

/** Lists the pixels so that every box is a run, and notes where each is cut, in the order that they are visited. */
function arrange(whole: Size): { order: Uint32Array; cuts: Uint32Array } {
  const [order, cuts] = [new Uint32Array(volumeOf(whole)), new Uint32Array(volumeOf(whole))];
  const strides = [1, whole[0], whole[0] * whole[1]];
  let [placed, made] = [0, 0];
  const visit = (pixel: number, size: number[]): void => {
    const axis = size.indexOf(Math.max(...size));
    if (size[axis] === 1) return void (order[placed++] = pixel);
    const [half, cut] = [Math.ceil(size[axis] / 2), made++];
    visit(pixel, size.with(axis, half));
    cuts[cut] = placed;
    visit(pixel + half * strides[axis], size.with(axis, size[axis] - half));
  };
  visit(0, [...whole]);
  return { order, cuts };
}

function redistribute(raster: Raster, split: Split): Raster<Float64Array> {
  const { order, cuts } = arrange(sizeOf(raster));
  const data = new Float64Array(raster.data);
  const means = new Float64Array(2 * order.length);
  for (let band = 0; band < bandsOf(raster); band++) {
    let made = 0;
    const gather = (from: number, to: number): number => {
      if (to - from === 1) return data[order[from] * raster.channels + band];
      const cut = made++;
      const [u, v] = [gather(from, cuts[cut]), gather(cuts[cut], to)];
      [means[2 * cut], means[2 * cut + 1]] = [u, v];
      return (u * (cuts[cut] - from) + v * (to - cuts[cut])) / (to - from);
    };
    const scatter = (from: number, to: number, mean: number): void => {
      if (to - from === 1) return void (data[order[from] * raster.channels + band] = mean);
      const cut = made++;
      const [first, second] = [cuts[cut] - from, to - cuts[cut]];
      const u = split(first, second, means[2 * cut], means[2 * cut + 1], mean);
      scatter(from, cuts[cut], u);
      scatter(cuts[cut], to, mean + (first * (mean - u)) / second);
    };
    const mean = gather(0, order.length);
    made = 0;
    scatter(0, order.length, mean);
  }
  return { ...raster, data };
}

function open(
  name: string,
  source: Raster | Samples,
  options: LikelihoodOptions,
  accepts: (value: number) => boolean,
  what: string,
): {
  raster: Raster;
  squared: (first: number, second: number, r: number, mean: number) => number;
} {
  const divergence = divergenceOf(checkOptions(name, options, LIKELIHOOD_RULES));
  const raster = toRaster(source);
  const at = raster.data.findIndex((value) => !(Number.isFinite(value) && accepts(value)));
  if (at >= 0)
    throw new DenoiseError('invalid-input', `${name}: sample ${at} is ${raster.data[at]}. Pass ${what}, with no gaps.`);
  return {
    raster,
    squared: (first, second, r, mean) => first * divergence(r, mean) + second * divergence((-r * first) / second, mean),
  };
}

/**
 * Fryzlewicz's variance-stabilising transform of counts or chi-squared data of any size. Its noise is close to Gaussian
 * with a deviation of 1, so any denoiser may work on it. With `statistic: 'fisz'` it is the Haar-Fisz transform.
 *
 * @example
 * const { image } = await denoise(likelihoodTransform(counts), { sigma: 1 });
 * const intensity = inverseLikelihoodTransform(image);
 */
export function likelihoodTransform(source: Raster | Samples, options: LikelihoodOptions = {}): Raster<Float64Array> {
  const isCounts = options?.distribution !== 'chi-squared';
  const accepts = (value: number): boolean => (isCounts ? value >= 0 : value > 0);
  const { raster, squared } = open(
    'likelihoodTransform',
    source,
    options,
    accepts,
    isCounts ? 'counts, which are never negative' : 'powers above 0',
  );
  return redistribute(raster, (first, second, u, v, mean) => {
    const own = (first * u + second * v) / (first + second);
    const statistic = own > 0 ? Math.sign(u - v) * Math.sqrt(Math.max(squared(first, second, u / own - 1, own), 0)) : 0;
    return mean + statistic * Math.sqrt(second / first / (first + second));
  });
}

/**
 * The inverse of `likelihoodTransform`, given the same options. Where smoothing has made a statistic larger than any
 * data could, the smaller half gets nothing, so the result is never negative.
 *
 * @example
 * const intensity = inverseLikelihoodTransform(smoothed, { distribution: 'chi-squared' });
 */
export function inverseLikelihoodTransform(
  source: Raster | Samples,
  options: LikelihoodOptions = {},
): Raster<Float64Array> {
  const { raster, squared } = open('inverseLikelihoodTransform', source, options, () => true, 'finite values');
  return redistribute(raster, (first, second, u, v, mean) => {
    if (mean <= 0) return 0;
    const target = ((first * second) / (first + second)) * (u - v) ** 2;
    const end = u > v ? second / first : -1;
    return mean * (1 + end * bisect(0, 1, 50, (share) => squared(first, second, share * end, mean) < target));
  });
}

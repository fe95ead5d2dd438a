import { sum } from '../../math/statistics.js';
import { volumeOf } from '../../raster/raster.js';
import { storeCore } from '../common/graphs.js';
import type { Details, Method, Plan, Problem } from '../method.js';
import { checkOptions } from '../../options.js';
import { learnedMethod } from '../common/learned.js';
import type { Model } from '../../network/model.js';
import { networkPlan } from '../common/network-plan.js';
import { CODEBOOK, COMPRESSION } from '../../network/shipped.js';
import { writeBitstream } from './bitstream.js';
import { Codec, WORKING_SIGMA, type Decoding } from './codec.js';
import { encodeSymbols } from './entropy.js';
import { COMPRESSION_RULES, settle, type CompressionOptions } from './options.js';

/** The symbols span this many deviations of the noise. Cleaner data is coded as if it had that much. */
const MOST_CONTRAST = 25;
/** The signal's range over the noise's deviation, for σ of 50 and of 10 in 255, with room for the error in measuring them. */
const TRAINED_CONTRAST = [4, 28];

function warningsOf({ peak, level, strength }: Problem): string[] {
  const contrast = (peak * strength) / level;
  if (contrast >= TRAINED_CONTRAST[0] && contrast <= TRAINED_CONTRAST[1]) return [];
  const [amount, outcome] =
    contrast > TRAINED_CONTRAST[1] ? ['weaker', 'worse than the input'] : ['stronger', 'blurred or blotchy'];
  return [
    `The noise is ${amount} than compression was trained on (σ of 10 to 50 in a range of 255), ` +
      `so the result may be ${outcome}. Use the default method instead.`,
  ];
}

/** The length that the entropy model predicts. A symbol that it has never seen counts as the coder's rarest. */
function modelledBits(symbols: Int16Array, area: number, frequencies: readonly Float32Array[]): number {
  const lengths = frequencies.map((row) => {
    const total = sum([...row]);
    return row.map((each) => Math.min(-Math.log2(each / total), 16));
  });
  return symbols.reduce((bits, symbol, at) => bits + lengths[Math.floor(at / area) % lengths.length][symbol], 0);
}

function planCompression(model: Model, problem: Problem, decoding: Decoding): Plan {
  const { size, sigma, peak, unit, origin, greyAsRgb } = problem;
  const [width, height] = size;
  const units = sigma.map((value) => (unit * Math.max(value, peak / MOST_CONTRAST)) / WORKING_SIGMA);
  const codebook = decoding.decoder === 'codebook';
  const header = { width, height, codebook, greyAsRgb, model: model.checksum, origins: origin, units };
  const codec = new Codec(model, header);
  const area = codec.size[0] * codec.size[1];
  const details: Details = {};
  let values: Int16Array | undefined;
  let stored = 0;
  const plan = networkPlan({
    bands: sigma.length,
    basis: codec.basis(sigma.map(() => unit)),
    build(picture, corner) {
      const symbols = codec.encode(picture);
      return [codec.decode(symbols, corner, decoding), symbols];
    },
    collect(planes, stride, tile) {
      storeCore((values ??= new Int16Array(codec.planes * area)), codec.size, planes, tile, { stride, planar: true });
      // Tiles may end in any order.
      if ((stored += volumeOf(tile.core.size)) < volumeOf(size)) return;
      const symbols = values.map((value) => value - codec.least);
      details.bitstream = writeBitstream(header, encodeSymbols(symbols, area, codec.distributions));
      details.modelledBits = modelledBits(symbols, area, codec.frequencies);
    },
  });
  return { ...plan, details, warnings: warningsOf(problem) };
}

/**
 * Denoises by lossy compression, since noise is what a compact code leaves out. Takes images. The result's
 * `details.bitstream` is that code, for `decompress`. **The generative decoders invent detail that was never there.**
 * The result has `warnings` if the noise is outside σ of 10 to 50 in a range of 255.
 *
 * @example
 * const { image, details } = await denoise(photo, { method: compression({ perception: 0 }) });
 */
export function compression(options: CompressionOptions = {}): Method {
  const [decoding, own] = settle(checkOptions('compression', options, COMPRESSION_RULES));
  return learnedMethod({
    name: 'compression',
    own,
    shipped: () => (decoding.decoder === 'codebook' ? CODEBOOK : COMPRESSION),
    takesGrey: true,
    plan: (model, problem) => planCompression(model, problem, decoding),
  });
}

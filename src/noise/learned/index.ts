// Measures the noise in a picture, and says no more about it than is needed: white, even noise is `sigma` alone.
import { mean, rootMeanSquare } from '../../math/statistics.js';
import type { Model } from '../../network/model.js';
import { loadShipped, type Shipped } from '../../network/shipped.js';
import { blockShape, sampleBlocks } from '../../raster/blocks.js';
import { isGreyAsRgb } from '../../raster/colour.js';
import { measureRange } from '../../raster/range.js';
import { bandsOf, type Raster } from '../../raster/raster.js';
import { awaited, type Work } from '../../work.js';
import { totalSigma, type NoiseModel } from '../model.js';
import { detectStripes } from '../stripes.js';
import { estimateWhiteNoise } from '../white.js';
import { subsetOf, surveyBlocks, type Survey } from './features.js';
import { runEstimator, type Estimate } from './networks.js';

const ESTIMATOR: Shipped = () => import('../../../weights/estimator.safetensors');

const LEAST_BLOCKS = 16;
const GLANCED_BLOCKS = 192;
/** Noise makes small steps. If even the least is so many deviations, what looked like noise is a pattern in a few inks. */
const PAINTED = 6;
/** How far each octave of white noise may read from its deviation, as a logarithm. Coarse ones have few coefficients. */
const WHITE_TOLERANCES = [0.08, 0.15, 0.25, 0.4];
/** Likewise for luma against chroma, and for one channel against another. */
const EQUAL = 0.15;
/** A curve or a map whose factors lie this near to 1, as a root mean square, is left out. */
const EVEN = 0.08;
/** A map whose typical factor is above the first is of noise in about half the frame or less: where it exceeds the second share of that. */
const [CONFINED, NOISY] = [1.4, 0.7];
/** Below this share of such noise, a block is clean, and is left exactly as it is. */
const CLEAN = 0.06;

const isNear = (a: number, b: number, tolerance: number): boolean => Math.abs(Math.log(a / b)) < tolerance;
const isEven = (gains: readonly number[]): boolean => rootMeanSquare(gains.map((gain) => gain - 1)) < EVEN;

const isFlat = (levels: readonly number[]): boolean =>
  levels.every((level, octave) => isNear(level, totalSigma(levels), WHITE_TOLERANCES[octave]));

/** Channels with white noise of their own leave as much in luma as in chroma, whatever their levels. */
function* whiteSigmas(raster: Raster, totals: number[]): Work<number[] | undefined> {
  if (!isNear(totals[0], rootMeanSquare(totals.slice(1)), EQUAL)) return undefined;
  const level = rootMeanSquare(totals);
  const sharesOf = ({ sigma }: NoiseModel): number[] => sigma.map((value) => value / rootMeanSquare(sigma));
  const areEqual = (shares: number[]): boolean =>
    shares.every((share) => Number.isNaN(share) || isNear(share, 1, EQUAL));
  // They nearly always are, which a glance can tell.
  const glance = sharesOf(yield* estimateWhiteNoise(raster, GLANCED_BLOCKS));
  const shares = areEqual(glance) ? glance : sharesOf(yield* estimateWhiteNoise(raster));
  return shares.map((share) => (areEqual(shares) ? level : share * level));
}

/** The factor where most of the noise's power lies, so that a blank sky or a clean frame does not lower `sigma`. */
const typicalGain = (gains: readonly number[]): number =>
  rootMeanSquare(gains.map((gain) => gain * gain)) / rootMeanSquare(gains);

/** A block that noise covers in part reads as faintly noisy, but that part is as noisy as the block beside it. */
function toEdges(map: readonly number[], { columns, rows }: Survey): number[] {
  const near = (at: number, count: number): number[] => [Math.max(at - 1, 0), at, Math.min(at + 1, count - 1)];
  return map.map((gain, cell) => {
    const around = near(Math.floor(cell / columns), rows).flatMap((y) =>
      near(cell % columns, columns).map((x) => map[y * columns + x]),
    );
    return Math.min(2 * gain, Math.max(...around));
  });
}

/**
 * Noise that fills only part of the frame is measured again from that part alone. The networks weigh blocks and do not count
 * them, so they misjudge a level that is diluted by many clean ones.
 */
function* estimateWhereNoisy(model: Model, survey: Survey): Work<Estimate> {
  const whole = yield* runEstimator(model, survey);
  const typical = typicalGain(whole.map);
  const blocks = [...survey.cells.keys()].filter((at) => whole.map[survey.cells[at]] > NOISY * typical);
  if (typical < CONFINED || blocks.length < LEAST_BLOCKS || whole.levels[0][0] === 0) return whole;
  const part = subsetOf(survey, blocks);
  const inner = yield* runEstimator(model, part);
  const size = rootMeanSquare(part.cells.map((cell) => whole.map[cell]));
  const map = whole.map.map((gain) => (gain < CLEAN * size ? 0 : gain / size));
  return inner.levels[0][0] > 0 ? { ...inner, map: toEdges(map, survey) } : whole;
}

/** The curve and the map that all the bands share, and the factor that this leaves on the levels. */
function variationOf(found: [Survey, Estimate][]): Pick<NoiseModel, 'curve' | 'map'> & { factor: number } {
  const [[{ columns, rows, brightness }, { curve, byBrightness, map }]] = found;
  const gains = map.map((_, cell) => mean(found.map(([, each]) => each.map[cell])));
  const [onCurve, onMap] = [byBrightness, gains].map(typicalGain);
  const [dark, light] = brightness;
  return {
    factor: onCurve * onMap,
    ...(!isEven(byBrightness) && {
      curve: curve.map((gain, at) => [dark + ((light - dark) * at) / (curve.length - 1), gain / onCurve]),
    }),
    ...(!isEven(gains) && {
      map: { width: columns, height: rows, gains: gains.map((gain) => Math.round((1000 * gain) / onMap) / 1000) },
    }),
  };
}

/** The least difference, other than none, between neighbours in a sample of the picture. */
function leastStep(raster: Raster): number {
  let least = Infinity;
  for (let band = 0; band < bandsOf(raster); band++) {
    sampleBlocks(raster, band, blockShape(raster, 4), GLANCED_BLOCKS, (block) => {
      for (let at = 1; at < block.length; at++)
        least = Math.min(least, Math.abs(block[at] - block[at - 1]) || Infinity);
    });
  }
  return least < Infinity ? least : 0;
}

/** Undefined if too little of the picture can be measured. */
export function* estimatePictureNoise(raster: Raster): Work<NoiseModel | undefined> {
  const range = measureRange(raster);
  if (range.span === 0) return undefined;
  const model = yield* awaited(loadShipped(ESTIMATOR, 'estimator'));
  const bands = [...Array(bandsOf(raster)).keys()];
  const isColour = bands.length === 3 && !isGreyAsRgb(raster);
  const found: [Survey, Estimate][] = [];
  for (const group of isColour ? [bands] : bands.length === 3 ? [[0]] : bands.map((band) => [band])) {
    const survey = yield* surveyBlocks(raster, group, range);
    if (survey.cells.length < LEAST_BLOCKS) return undefined;
    found.push([survey, yield* estimateWhereNoisy(model, survey)]);
  }
  const noisy = found.filter(([, { levels }]) => levels[0][0] > 0);
  if (noisy.length === 0) return { sigma: bands.map(() => 0) };

  const { factor, ...variation } = variationOf(noisy);
  // One band's curve would not hold for the others.
  if (found.length > 1) delete variation.curve;
  // The estimator sees grey as luma, which is √3 times as large.
  const spectra = (isColour ? found[0][1].levels : found.map(([, { levels }]) => levels[0])).map((levels) =>
    levels.map((level) => (factor * level) / (isColour ? 1 : Math.sqrt(3))),
  );
  const totals = spectra.map(totalSigma);
  const sigma = bands.map((band) => (bands.length === 3 ? rootMeanSquare(totals) : totals[band]));
  if (leastStep(raster) > PAINTED * Math.max(...sigma)) return { sigma: bands.map(() => 0) };
  yield 0;
  const stripes = detectStripes(raster, { origin: range.centre, unit: Math.max(...sigma) });
  const extras = { ...variation, ...(stripes && { stripes }) };

  yield 0;
  const isWhite = spectra.every((levels) => levels[0] === 0 || isFlat(levels));
  const white = isWhite && (isColour ? yield* whiteSigmas(raster, totals) : sigma);
  if (white) return { sigma: white, ...extras };
  const isCopied = bands.length > spectra.length;
  const scales = isCopied ? [Math.sqrt(3), 0, 0].map((gain) => spectra[0].map((level) => gain * level)) : spectra;
  return { sigma, scales, ...extras };
}

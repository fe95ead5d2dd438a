// Measures noise that is correlated and depends on brightness, as a camera's is after demosaicing and compression.
// Each 16×16 block's DCT is cut into octaves, and the noise is read from the quietest blocks. Half of a block's
// coefficients say how quiet it is and the other half are measured, so that choosing does not bias the answer.
import { blockDct } from '../math/dct.js';
import { mean, median, rootMeanSquare } from '../math/statistics.js';
import { sampleBlocks } from '../raster/blocks.js';
import { mapBands, OPPONENT } from '../raster/colour.js';
import { bandsOf, type Raster } from '../raster/raster.js';
import type { Work } from '../work.js';
import type { NoiseModel } from './model.js';

const SIDE = 16;
const MEASURED = [0, 1, 2];
const QUIET_SHARE = 0.15;
const LEAST_QUIET = 12;
/** A component is white if its second octave is less than this much louder than its first. */
const WHITE = 1.35;
/** With no chroma to go by, correlated noise must rise this much: from the very finest detail to the first octave, and on. */
const FIRST_RISE = 1.25;
const SECOND_RISE = 1.75;

/** How much louder the third octave is than the second, in simulated cameras (bench/camera-pairs.py) and in texture. */
const NOISE_RISE = 1.5;
const TEXTURE_RISE = 2.75;
/**
 * The most that those cameras' noise rises above its finest octave: in luma's second, and in chroma's third. Grain with
 * less fine detail than that has been through the lens, and so belongs to the scene.
 */
const STEEPEST_LUMA = 3.3;
const STEEPEST_CHROMA = 6.5;
/** The share of chroma's third octave that luma's second is sure to reach. */
const WITNESS = 0.55;
/** The share of blocks in which chroma is taken to be all noise, and how far that may raise the estimate. */
const TYPICAL_SHARE = 0.8;
const MOST_SPREAD = 1.3;
/** In those cameras, luma's second octave is about this share of chroma's third, times chroma's rise to this power. */
const USUAL_SHARE = 0.26;
const USUAL_POWER = 0.7;
/** The rises of chroma, from its second octave to its third, between which a camera comes to be taken as smoothing it. */
const UNSMOOTHED = 1.8;
const SMOOTHED = 3;
/** In a flat scene, the quieter half of the blocks reads up to this much above the very quietest. */
const EVEN = 1.15;
/** The power of any excess that is taken to be texture, as fitted to those cameras. */
const DOUBT = 0.4;
const LEAST_GAIN = 0.4;
const MOST_GAIN = 1.8;

interface Block {
  brightness: number;
  /** Mean squares by component, then at 3 × half + octave. */
  power: number[][];
}

function* measureBlocks(raster: Raster, unit: number): Work<Block[]> {
  const dct = blockDct([SIDE, SIDE]);
  // Gradients and upright edges gather on the axes, so those coefficients go to a seventh slot that nothing reads.
  const slots = Array.from({ length: SIDE * SIDE }, (_, at) => {
    const [u, v] = [at % SIDE, at >> 4];
    const radius = Math.hypot(u, v);
    return u * v < 2 ? 6 : 3 * ((u + v) % 2) + (radius < 4 ? 2 : radius < 8 ? 1 : 0);
  });
  const counts = slots.map((slot) => slots.filter((other) => other === slot).length);
  const samples: Float32Array[][] = [];
  for (let band = 0; band < bandsOf(raster); band++) {
    let at = 0;
    sampleBlocks(raster, band, [SIDE, SIDE, 1], 1024, (block) => {
      let repeats = 0;
      for (let i = 0; i < block.length; i++) if (block[i] === block[i - 1]) repeats++;
      dct(block);
      // Clipped and painted areas hide the noise; mark them as missing samples already are.
      if (repeats > 0.7 * block.length) block[0] = NaN;
      for (let i = 0; i < block.length; i++) block[i] /= unit;
      (samples[at++] ??= []).push(new Float32Array(block));
    });
    yield 0;
  }
  return samples.flatMap((bands) => {
    const brightness = (unit * mean(bands.map((band) => band[0]))) / SIDE;
    const components = bands.length === 3 ? mapBands({ size: [SIDE, SIDE, 1], bands }, OPPONENT).bands : bands;
    const power = components.map((coefficients) => {
      const sums = Array(7).fill(0);
      for (let at = 0; at < slots.length; at++) sums[slots[at]] += coefficients[at] ** 2 / counts[at];
      return sums;
    });
    return Number.isNaN(brightness) ? [] : { brightness, power };
  });
}

/** The noise in each measured octave of one component, once each block is divided by its gain. */
function quietLevels(
  blocks: Block[],
  component: number,
  gainOf: (block: Block) => number = () => 1,
  share = QUIET_SHARE,
): number[] {
  const halves = [0, 1].map((half) => {
    const ranked = blocks.map((block) => {
      const power = block.power[component];
      const [scale, other] = [gainOf(block) ** -2, 3 - 3 * half];
      return { power, scale, loudness: scale ** 2.5 * power[other] * power[other + 1] * Math.sqrt(power[other + 2]) };
    });
    const quiet = ranked.sort((a, b) => a.loudness - b.loudness).slice(0, Math.max(LEAST_QUIET, share * ranked.length));
    return MEASURED.map((octave) => mean(quiet.map(({ power, scale }) => scale * power[3 * half + octave])));
  });
  return MEASURED.map((octave) => Math.sqrt((halves[0][octave] + halves[1][octave]) / 2));
}

/**
 * Texture keeps growing towards coarse scales, but a camera smears noise over only a few pixels, so its spectrum levels
 * off. Any rise beyond that of noise says how much of the octave before was texture too. `witness` is a level that the
 * noise is known to reach.
 */
function withoutTexture([fine, middle, coarse]: number[], witness = 0): number[] {
  const share = (TEXTURE_RISE ** 2 - (coarse / middle) ** 2) / (TEXTURE_RISE ** 2 - NOISE_RISE ** 2);
  const second = Math.min(
    middle,
    STEEPEST_LUMA * fine,
    Math.max(middle * Math.sqrt(Math.max(share, 0)), fine, witness),
  );
  return [fine, second, Math.min(coarse, second * Math.min(Math.max(second / fine, 1), NOISE_RISE))];
}

/**
 * Three octaves of each component. Chroma holds little texture and vouches for luma,
 * since the noise in both comes from the same photosites, and cameras leave their coarse noise alone.
 */
function noiseLevels(blocks: Block[], gainOf?: (block: Block) => number): number[][] {
  const levels = blocks[0].power.map((_, component) => quietLevels(blocks, component, gainOf));
  if (levels.length !== 3) return levels.map((each) => withoutTexture(each));
  const [luma, ...others] = levels;
  const most = STEEPEST_CHROMA * Math.max(...levels.map(([fine]) => fine));
  const chroma = others.map((each) => each.map((level) => Math.min(level, most)));
  return [withoutTexture(luma, WITNESS * Math.min(...chroma.map((each) => each[2]))), ...chroma];
}

/**
 * The share of luma's levels that is likely to be noise. Texture that fills the frame adds to them, and hardly to chroma's.
 * Where a camera has smoothed chroma, the rise of its spectrum says how much, and so what luma to expect beside it.
 * Any more than that is met half way.
 */
function lumaShare([luma, ...chroma]: number[][]): number {
  if (chroma.length !== 2) return 1;
  const [middle, coarse] = [1, 2].map((octave) => Math.sqrt(chroma[0][octave] * chroma[1][octave]));
  const expected = USUAL_SHARE * coarse * (coarse / middle) ** USUAL_POWER;
  const weight = Math.min(Math.max((coarse / middle - UNSMOOTHED) / (SMOOTHED - UNSMOOTHED), 0), 1) / 2;
  return Math.min(Math.max(expected / luma[1], 0.25), 1) ** weight || 1;
}

/**
 * Texture under white noise looks much like correlated noise. Chroma, which holds little texture, settles which it is
 * if it holds any noise. The levels are in units of the white estimate, which comes from the very finest detail.
 */
function isCorrelated(levels: number[][]): boolean {
  const chroma = levels.length === 3 ? levels.slice(1) : [];
  const loud = (share: number): number[][] => chroma.filter(([fine]) => fine > share * levels[0][0]);
  if (loud(0.2).some(([fine, middle]) => middle < WHITE * fine)) return false;
  return (
    loud(0.02).some(([fine, middle]) => middle > WHITE * fine) ||
    levels.some(([fine, middle]) => fine > FIRST_RISE && middle > SECOND_RISE * fine)
  );
}

/** The share of the white estimate that is noise. Where texture shows in luma, chroma is the better guide. */
function whiteShare([[fine, middle], ...chroma]: number[][]): number {
  const level = chroma.length === 2 && middle > 1.15 * fine ? rootMeanSquare(chroma.map(([each]) => each)) : 0;
  return level > 0.2 * fine ? Math.min(level, 1) : 1;
}

/**
 * The spectrum and brightness curve of an image's noise. If it is white, or the image too small to tell, the result is
 * instead a factor on `unit`, the white estimate.
 */
export function* estimateCameraNoise(
  raster: Raster,
  unit: number,
): Work<Required<Pick<NoiseModel, 'scales' | 'curve'>> | number> {
  const blocks = (yield* measureBlocks(raster, unit)).sort((a, b) => a.brightness - b.brightness);
  if (blocks.length < 4 * LEAST_QUIET) return 1;
  const plain = blocks[0].power.map((_, component) => quietLevels(blocks, component));
  if (!isCorrelated(plain)) return whiteShare(plain);

  const count = Math.min(Math.ceil(blocks.length / 128), 5);
  const bins = Array.from({ length: count }, (_, at) =>
    blocks.slice((at * blocks.length) / count, ((at + 1) * blocks.length) / count),
  );
  const loudness = bins.map((bin) => {
    const [luma, ...others] = noiseLevels(bin);
    return Math.hypot(luma[0], luma[1], ...others.map((levels) => levels[2] / 2));
  });
  // A band of brightness with nothing but texture in it reads too loud, so the curve is drawn in a little, and bounded.
  const gains = loudness.map(
    (value) => Math.min(Math.max((value / median(loudness)) ** 0.8, LEAST_GAIN), MOST_GAIN) || 1,
  );
  const gainOf = new Map(bins.flatMap((bin, at) => bin.map((block) => [block, gains[at]])));

  const gain = (block: Block): number => gainOf.get(block)!;
  // Noise also varies with colour and place, so the quietest blocks have less than their share. Chroma shows by how much,
  // unless the scene's own grain reaches even those.
  const ratios = [1, 2].map((at) =>
    plain.length === 3 && plain[0][1] < STEEPEST_LUMA * plain[0][0]
      ? quietLevels(blocks, at, gain, TYPICAL_SHARE)[2] / quietLevels(blocks, at, gain)[2]
      : 1,
  );
  const spread = Math.min(Math.max(Math.min(...ratios), 1), MOST_SPREAD) || 1;
  const levels = noiseLevels(blocks, gain);
  // Noise is about as loud in one block as in the next, and faint texture is not. Chroma, which holds less, is doubted less.
  const evenness = (EVEN * quietLevels(blocks, 0, gain, 0.04)[1]) / quietLevels(blocks, 0, gain, 0.5)[1];
  const trust = plain.length === 3 ? Math.min(Math.max(evenness, 0.25), 1) ** DOUBT || 1 : 1;
  return {
    scales: levels.map(([fine, second, third], component) => {
      const factor = spread * unit * (component === 0 ? lumaShare(levels) * trust : Math.sqrt(trust));
      return [fine, second, third, third * (third / second) ** 0.4].map((level) => factor * level || 0);
    }),
    curve: bins.map((bin, at) => [bin[bin.length >> 1].brightness, gains[at]]),
  };
}

// Merges a frame into the history. A network decides how much of the history each quad of 2 × 2 pixels keeps.
import { clamp, sigmoid } from '../../math/scalar.js';
import { runGraph } from '../../graph/evaluate-cpu.js';
import { inputNode } from '../../graph/node.js';
import type { Box, Tile } from '../../raster/raster.js';
import type { Work } from '../../work.js';
import { gatesOf } from '../settings.js';
import { Grid, meanOf } from './grid.js';
import { gainAt, type Verdict } from './judge.js';
import type { Field } from './motion.js';

/** The variance, over the noise's, of a history that does not exist. */
const UNKNOWN = 4;
/** The most of the history that is kept, so that slow changes get through. */
const MOST_KEPT = 0.94;
/** In deviations. A frozen square is left alone only if the history is this near to it. */
const [MOST_RESIDUAL, MOST_FROZEN_RESIDUAL] = [1000, 5];
/** A frozen quad that the history matches this well never had noise: it is a caption or a bar, and its variance falls away. */
const PAINTED = 0.1;
/** For each quad: four residuals for each component, and then these. */
const [PRIOR, NOVELTY, CONTRAST, FROZEN, STRIDE] = [12, 13, 14, 15, 16];

export interface History {
  /** Luma and chroma, merged over the frames so far; and the last frame's own luma. */
  readonly planes: readonly Grid[];
  /** Of each quad, over the noise's. */
  readonly variances: Grid;
}

const bounded = (deviations: number): number => clamp(deviations, -MOST_RESIDUAL, MOST_RESIDUAL);
const createQuads = (count: number): Float32Array[] => Array.from({ length: count }, () => new Float32Array(4));

/** Whether a square of 4 × 4 pixels is just as it was, and so brings nothing new. */
function isFrozen(
  frame: readonly Grid[],
  { planes }: History,
  left: number,
  top: number,
  { noise, units }: Verdict,
): boolean {
  for (let at = 0; at < 16; at++) {
    const x = left + (at & 3);
    const y = top + (at >> 2);
    const luma = frame[0].at(x, y);
    if (Math.abs(luma - planes[3].at(x, y)) > 1e-6 * Math.abs(luma)) return false;
    const most = MOST_FROZEN_RESIDUAL * gainAt(noise, luma);
    if (frame.some((plane, band) => Math.abs(plane.at(x, y) - planes[band].at(x, y)) > most * units[band]))
      return false;
  }
  return true;
}

/** The frame less the moved history, in deviations. */
function* predict(
  frame: readonly Grid[],
  moved: readonly Grid[],
  motion: Field,
  history: History,
  verdict: Verdict,
): Work<Float32Array> {
  const { noise, units, gain, offsets, repeated } = verdict;
  const { width, height } = history.variances;
  const residuals = new Float32Array(STRIDE * width * height);
  const [own, before] = createQuads(2);
  for (let y = 0; y < height; y++) {
    for (let x = 0, at = STRIDE * y * width; x < width; x++, at += STRIDE) {
      const frozen = isFrozen(frame, history, 4 * (x >> 1), 4 * (y >> 1), verdict);
      const fromX = frozen ? x : x + Math.round(motion[0].at(x >> 2, y >> 2) / 2);
      const fromY = frozen ? y : y + Math.round(motion[1].at(x >> 2, y >> 2) / 2);
      const known = fromX >= 0 && fromY >= 0 && fromX < width && fromY < height;
      const local = gainAt(noise, meanOf(frame[0].read(2 * x, 2 * y, 2, own)));
      let most = 0;
      for (let plane = 0; plane < 4; plane++) {
        const band = plane % 3;
        const scale = 1 / (units[band] * local);
        frame[band].read(2 * x, 2 * y, 2, own);
        (frozen ? history.planes : moved)[plane].read(2 * x, 2 * y, 2, before);
        for (let i = 0; i < 4; i++) {
          const residual = bounded((own[i] - (frozen ? before[i] : gain * before[i] + offsets[band])) * scale);
          if (plane === 3) residuals[at + NOVELTY] += (residual * residual) / 4;
          else if (known) most = Math.max(most, Math.abs((residuals[at + 4 * plane + i] = residual)));
          if (plane === 0)
            residuals[at + CONTRAST] += bounded((frozen ? 1 : gain) * (before[i] - meanOf(before)) * scale) ** 2 / 4;
        }
      }
      residuals[at + PRIOR] = known ? history.variances.at(fromX, fromY) : UNKNOWN;
      residuals[at + FROZEN] = !frozen ? 0 : !repeated && most < PAINTED ? 0.25 : 1;
    }
    if (y % 8 === 0) yield 0;
  }
  return residuals;
}

const meanAt = (values: Float32Array, at: number): number =>
  (values[at] + values[at + 1] + values[at + 2] + values[at + 3]) / 4;
const compress = (energy: number): number => Math.log(1 + Math.min(energy, MOST_RESIDUAL));

/** What the network sees of a window. */
function evidenceOf(
  residuals: Float32Array,
  { width, height }: Grid,
  { corner, size }: Box,
  { shape }: Verdict,
): Float32Array {
  const area = size[0] * size[1];
  const evidence = new Float32Array(12 * area);
  for (let to = 0; to < area; to++) {
    const y = Math.min(corner[1] + Math.floor(to / size[0]), height - 1);
    const at = STRIDE * (y * width + Math.min(corner[0] + (to % size[0]), width - 1));
    let [detail, chroma] = [0, 0];
    for (let band = 0; band < 3; band++) {
      const mean = 2 * meanAt(residuals, at + 4 * band);
      evidence[band * area + to] = mean / (1 + Math.abs(mean) / 4);
      if (band > 0) chroma += (mean * mean) / 2;
    }
    const mean = meanAt(residuals, at);
    for (let i = 0; i < 4; i++) detail += (residuals[at + i] - mean) ** 2 / 4;
    evidence[3 * area + to] = Math.sqrt(residuals[at + PRIOR]);
    evidence[4 * area + to] = compress(4 * mean * mean);
    evidence[5 * area + to] = compress(detail);
    evidence[6 * area + to] = compress(chroma);
    evidence[7 * area + to] = compress(residuals[at + NOVELTY]);
    evidence[8 * area + to] = compress(residuals[at + CONTRAST]);
  }
  [0, 2, 6].forEach((level, at) => evidence.fill(shape[level] / 2, (9 + at) * area, (10 + at) * area));
  return evidence;
}

function mergeTile(
  frame: readonly Grid[],
  residuals: Float32Array,
  gates: Float32Array,
  { window, core }: Tile,
  { planes, variances }: History,
  { noise, units }: Verdict,
): void {
  const { width, height } = variances;
  const area = window.size[0] * window.size[1];
  const [own] = createQuads(1);
  const kept = [0, 0, 0];
  for (let y = core.corner[1]; y < Math.min(core.corner[1] + core.size[1], height); y++) {
    for (let x = core.corner[0]; x < Math.min(core.corner[0] + core.size[0], width); x++) {
      const at = STRIDE * (y * width + x);
      if (residuals[at + FROZEN] > 0) {
        variances.values[y * width + x] *= residuals[at + FROZEN];
        continue;
      }
      const gate = (y - window.corner[1]) * window.size[0] + x - window.corner[0];
      const prior = residuals[at + PRIOR];
      // With nothing from the network, this is about a Kalman filter's share.
      const bias = 0.5 - Math.log(prior + 0.01);
      for (let i = 0; i < 3; i++) kept[i] = prior < UNKNOWN ? MOST_KEPT * sigmoid(gates[i * area + gate] + bias) : 0;
      const share = (kept[0] + kept[1]) / 2;
      const shared = 2 * sigmoid(gates[3 * area + gate] - 3) * share * Math.sqrt(prior);
      variances.values[y * width + x] = share * share * prior + (1 - share) * (1 - share + shared);

      planes[3].write(2 * x, 2 * y, 2, frame[0].read(2 * x, 2 * y, 2, own));
      const local = gainAt(noise, meanOf(own));
      for (let band = 0; band < 3; band++) {
        const ofDetail = kept[band > 0 ? 2 : 1];
        const mean = (kept[band > 0 ? 2 : 0] - ofDetail) * meanAt(residuals, at + 4 * band);
        frame[band].read(2 * x, 2 * y, 2, own);
        for (let i = 0; i < 4; i++) own[i] -= units[band] * local * (ofDetail * residuals[at + 4 * band + i] + mean);
        planes[band].write(2 * x, 2 * y, 2, own);
      }
    }
  }
}

export function* merge(
  frame: readonly Grid[],
  moved: readonly Grid[],
  motion: Field,
  history: History,
  verdict: Verdict,
  tiles: readonly Tile[],
): Work {
  const residuals = yield* predict(frame, moved, motion, history, verdict);
  for (const tile of tiles) {
    const input = inputNode(tile.window.size[0], tile.window.size[1], 12);
    const evidence = evidenceOf(residuals, history.variances, tile.window, verdict);
    const [gates] = yield* runGraph(input, evidence, [gatesOf(input)]);
    mergeTile(frame, residuals, gates, tile, history, verdict);
  }
}

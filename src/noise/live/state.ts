// The noise of a stream, which is measured again in every frame. shaders/noise/state.wgsl is the same.
import { loadedShipped, loadShipped, type Shipped } from '../../network/shipped.js';
import type { Model } from '../../network/model.js';
import { gridOf } from '../learned/features.js';
import { AREA, BLOCK } from '../learned/reading.js';
import { totalSigma } from '../model.js';

const ESTIMATOR: Shipped = () => import('../../../weights/video-estimator.safetensors');
export const loadEstimator = (): Promise<Model> => loadShipped(ESTIMATOR, 'estimator');
export const loadedEstimator = (): Model => loadedShipped(ESTIMATOR);

/** For each block: luma, two of chroma, and luma less the last frame's. */
export const BLOCK_SAMPLES = 4 * AREA;
const [LEAST_SAMPLED, MOST_SAMPLED, PIXELS_FOR_EACH] = [128, 192, 4096];
/** A reading that differs from the last by this share is a change. Any other is mixed in at this rate. */
const [JUMP, RATE] = [0.22, 0.35];

export interface LiveNoise {
  /** Four octaves of luma, and four of chroma. */
  readonly levels: readonly number[];
  /** A factor on them at even steps of luma, over `range`: its start and its length. */
  readonly curve: readonly number[];
  readonly range: readonly number[];
  /** The frames that it was read from: 0, 1 or 2. */
  readonly evidence: number;
}

/** The columns and rows of the blocks that are sampled. */
export function samplingGrid(width: number, height: number): [number, number] {
  const most = Math.min(Math.max(Math.floor((width * height) / PIXELS_FOR_EACH), LEAST_SAMPLED), MOST_SAMPLED);
  return gridOf(Math.max(width, BLOCK), Math.max(height, BLOCK), most);
}

export function followNoise(old: LiveNoise | undefined, fresh: LiveNoise): LiveNoise {
  if (!old || old.evidence < fresh.evidence) return fresh;
  const [before, now] = [old, fresh].map(({ levels }) => totalSigma(levels.slice(0, 4)));
  if (Math.abs(now - before) > JUMP * Math.max(now, before)) return fresh;
  const mixed = (key: 'levels' | 'curve' | 'range'): number[] =>
    old[key].map((value, at) => value + RATE * (fresh[key][at] - value));
  return { levels: mixed('levels'), curve: mixed('curve'), range: mixed('range'), evidence: fresh.evidence };
}

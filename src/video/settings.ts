// What both forms of the temporal filter start from.
import { planTiles } from '../engine/tiling.js';
import type { Node } from '../graph/node.js';
import { applyNetwork } from '../network/network.js';
import { loadedShipped, loadShipped, type Shipped } from '../network/shipped.js';
import { loadEstimator } from '../noise/live/state.js';
import { createBasis, type Basis } from '../raster/colour.js';
import type { Tile } from '../raster/raster.js';

export interface StreamSettings {
  readonly sigma?: number;
  readonly strength: number;
  /** For frames that are already luma and chroma: the pixels that share each sample of chroma. Absent: red, green, blue. */
  readonly chromaArea?: number;
  readonly memoryBudget?: number;
}

const WEIGHTS: Shipped = () => import('../../weights/video.safetensors');
/** In quads of 2 × 2 pixels: how far the smoother looks, and the side of its coarsest sample. */
const [REACH, ALIGNMENT] = [20, 4];
/** Repeating chroma moves its noise out of the finest octave. These are the powers of the repeat that each octave gains. */
const REPEATED_CHROMA = [-0.3, 0.3, 0.45, 0.5];

export async function loadTemporal(): Promise<void> {
  await Promise.all([loadShipped(WEIGHTS, 'temporal'), loadEstimator()]);
}

/** For each quad, how much to keep of the history's mean, its detail and its chroma; and how far it shares the frame's noise. */
export const gatesOf = (evidence: Node): Node => applyNetwork(loadedShipped(WEIGHTS), 'gate', [evidence], [4])[0];

/** For each quad, the change to its four lumas and to its two means of chroma, and a threshold for chroma's detail. */
export const changesOf = (fine: Node, coarse: Node): Node =>
  applyNetwork(loadedShipped(WEIGHTS), 'smoother', [fine, coarse], [8])[0];

/** To luma and chroma. */
export const basisOf = ({ chromaArea }: StreamSettings): Basis => createBasis([1, 1, 1], chromaArea ? undefined : 1);

export function statedLevels({ sigma, chromaArea = 1 }: StreamSettings): number[] | undefined {
  if (sigma === undefined) return undefined;
  return [...Array<number>(4).fill(sigma), ...REPEATED_CHROMA.map((power) => sigma * chromaArea ** power)];
}

/** The networks run on tiles of at most so many quads. All are of one size, and so share their memory. */
export function tilesOf(width: number, height: number, mostQuads: number): Tile[] {
  const [across, down] = [width, height].map((length) => ALIGNMENT * Math.ceil(length / 2 / ALIGNMENT));
  const geometry = { reach: [REACH, REACH, 0], alignment: [ALIGNMENT, ALIGNMENT, 1] } as const;
  const tiles = planTiles([across, down, 1], geometry, ({ window: { size } }) => size[0] * size[1] <= mostQuads);
  const { size } = tiles[0].window;
  return tiles.map(({ window: { corner }, core }) => ({
    window: { size, corner: [Math.min(corner[0], across - size[0]), Math.min(corner[1], down - size[1]), 0] },
    core,
  }));
}

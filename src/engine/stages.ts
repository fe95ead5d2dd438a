import type { Plan } from '../methods/method.js';
import type { Tile } from '../raster/raster.js';

/** One visit to a tile. */
export interface Stage {
  readonly tile: Tile;
  /** A survey leaves no result to store. */
  readonly surveying: boolean;
  /** Its stretch of the job's progress. */
  readonly from: number;
  readonly to: number;
}

const SURVEY_SHARE = 0.35;

/** Every tile is surveyed, if the method asks for that, before any is denoised. */
export function stagesOf({ survey }: Pick<Plan, 'survey'>, tiles: readonly Tile[]): Stage[] {
  const split = survey ? SURVEY_SHARE : 0;
  const sweep = (surveying: boolean, start: number, share: number): Stage[] =>
    tiles.map((tile, at) => ({
      tile,
      surveying,
      from: start + (share * at) / tiles.length,
      to: start + (share * (at + 1)) / tiles.length,
    }));
  return [...(survey ? sweep(true, 0, split) : []), ...sweep(false, split, 1 - split)];
}

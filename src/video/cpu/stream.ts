// The temporal filter on the CPU. Its networks run in SIMD, where there is a lane; all else is the reference.
import { totalSigma } from '../../noise/model.js';
import { mapBands } from '../../raster/colour.js';
import type { Tile } from '../../raster/raster.js';
import type { Work } from '../../work.js';
import { basisOf, tilesOf, type StreamSettings } from '../settings.js';
import { Grid } from './grid.js';
import { judge, type Verdict } from './judge.js';
import { merge, type History } from './merge.js';
import { fieldOf, findMotion, move, reduce, type Field } from './motion.js';
import { smoothTile } from './smooth.js';

const MOST_QUADS = 150_000;

export class CpuStream {
  private readonly history: History;
  private readonly vectors: Field;
  private readonly tiles: Tile[];
  private last?: Verdict & { reduced: Grid };

  constructor(
    private readonly width: number,
    private readonly height: number,
    private readonly settings: StreamSettings,
  ) {
    const planes = [0, 1, 2, 3].map(() => new Grid(width, height));
    this.history = { planes, variances: planes[0].reduced(2) };
    this.vectors = fieldOf(planes[0], 16);
    this.tiles = tilesOf(width, height, MOST_QUADS);
  }

  /** The noise in the last frame's luma. */
  get sigma(): number {
    return totalSigma(this.last?.noise.levels.slice(0, 4) ?? []);
  }

  /** Filters the next frame's three bands in place. */
  *filter(bands: readonly Float32Array[]): Work {
    const { width, height, history, last, tiles, settings } = this;
    const [basis, size] = [basisOf(settings), [width, height, 1] as const];
    const components = mapBands({ size, bands }, basis.forward);
    const frame = components.bands.map((values) => new Grid(width, height, values));
    const reduced = reduce(frame[0]);
    const frames = { luma: frame[0], history: history.planes[0], reduced, variances: history.variances };
    const motion =
      last && (yield* findMotion({ ...frames, lastReduced: last.reduced }, this.vectors, last.noise.levels[1]));
    const moved = motion && (yield* move(history.planes, motion));
    const verdict = yield* judge(frame, moved, last, settings);
    this.last = { ...verdict, reduced };

    if (moved && !verdict.cut) yield* merge(frame, moved, motion, history, verdict, tiles);
    else {
      history.planes.forEach(({ values }, at) => values.set(frame[at % 3].values));
      history.variances.values.fill(1);
    }
    if (verdict.units[0] === 0) return;
    for (const tile of tiles) yield* smoothTile(history, tile, verdict, frame);
    mapBands(components, basis.inverse).bands.forEach((values, at) => bands[at].set(values));
  }
}

import atlasShader from '../../shaders/patches/atlas.wgsl';
import matchShader from '../../shaders/patches/match.wgsl';
import { gridGroups, type BufferSpec, type GpuPlanes, type Program, type TextureSpec } from '../gpu/program.js';
import type { Size } from '../raster/raster.js';
import { PATCH, referenceGrid, type Matching } from './matching.js';

const MARGIN = 8;
const LARGEST_F32 = 3.4e38;
/** lavapipe ends a shader's loops after 65,535 turns in all. */
const MOST_TURNS = 60_000;

/** How many candidates to score at a time. Each run takes two loads for the reference, and two more than it has fours. */
function runFor(side: number): number {
  const loads = (run: number): number => Math.ceil(side / run) * (run / 4 + 4);
  return loads(20) < loads(16) ? 20 : 16;
}

/** Bands laid out so that one load fetches four pixels of a patch. */
export interface Atlas {
  readonly atlas: TextureSpec;
  readonly bands: number;
  /** Bands in a row. */
  readonly across: number;
}

export function createAtlas(program: Program, size: Size, bands: number): Atlas {
  const [width, height] = [size[0] + MARGIN, size[1]];
  const across = Math.min(Math.ceil(Math.sqrt((bands * height) / width)), bands);
  return { atlas: program.texture(across * width, Math.ceil(bands / across) * height), bands, across };
}

export function recordAtlas(program: Program, planes: GpuPlanes, { atlas, across, bands }: Atlas): void {
  const [width, height] = planes.size;
  const count = Math.min(bands, planes.bands);
  program.dispatch(atlasShader, {
    params: { size: [width, height], across },
    bind: { planes: planes.buffer, atlas },
    groups: gridGroups(width + MARGIN, height, count),
    cost: 100 * width * height * count,
  });
}

/** Memory that several matchings of one size can use in turn. Each leaves its guide in the atlas. */
export interface MatchingSpace extends Atlas {
  readonly matches: BufferSpec;
}

export function matchingSpace(
  program: Program,
  size: Size,
  matchings: readonly Matching[],
  leastBands = 1,
): MatchingSpace {
  const entries = matchings.map(({ step, group, shift }) =>
    referenceGrid(size, step, shift).reduce((a, b) => a * b, group),
  );
  const bands = Math.max(leastBands, ...matchings.map((matching) => matching.bands));
  return { ...createAtlas(program, size, bands), matches: program.buffer(4 * Math.max(...entries)) };
}

export function recordMatching(
  program: Program,
  guide: GpuPlanes,
  { group, step, searchRadius, bands, shift = [0, 0], limit = LARGEST_F32 }: Matching,
  space: MatchingSpace,
): void {
  const { atlas, across, matches } = space;
  const [width, height] = guide.size;
  recordAtlas(program, guide, space);
  const references = referenceGrid(guide.size, step, shift);
  const side = 2 * searchRadius + 1;
  const run = runFor(side);
  // Software pays most for loads, and has memory to spill to.
  const down = program.shapeOf('matching').software ? 3 : 1;
  const blockTurns = bands * (PATCH + 2) + group + 3;
  const sweep = Math.min(down * Math.max(Math.floor(MOST_TURNS / (Math.ceil(side / run) * blockTurns)), 1), side);
  for (let from = -searchRadius; from <= searchRadius; from += sweep) {
    program.split(
      references[1],
      references[0] * side * sweep * (150 * bands + 2 * (group + run)),
      (firstRow, rows, cost) =>
        program.dispatch(matchShader, {
          constants: { GROUP: group, RUN: run, DOWN: down, LOADS: run / 4 + 2, RESUMES: sweep < side },
          params: {
            last: [width - PATCH, height - PATCH],
            references,
            shift,
            sweep: [from, Math.min(from + sweep - 1, searchRadius)],
            firstRow,
            step,
            search: searchRadius,
            bands,
            across,
            rows: PATCH,
            limit,
          },
          bind: { atlas, matches },
          groups: [Math.ceil(references[0] / 64), rows],
          cost,
        }),
    );
  }
}

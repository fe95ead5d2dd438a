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

/** Memory that several matchings of one size can use in turn. */
export interface MatchingSpace {
  readonly atlas: TextureSpec;
  /** Bands in a row of the atlas. */
  readonly across: number;
  readonly matches: BufferSpec;
}

export function matchingSpace(program: Program, size: Size, matchings: readonly Matching[]): MatchingSpace {
  const entries = matchings.map(({ step, group, shift }) =>
    referenceGrid(size, step, shift).reduce((a, b) => a * b, group),
  );
  const bands = Math.max(...matchings.map((matching) => matching.bands));
  const [width, height] = [size[0] + MARGIN, size[1]];
  const across = Math.min(Math.ceil(Math.sqrt((bands * height) / width)), bands);
  return {
    atlas: program.texture(across * width, Math.ceil(bands / across) * height),
    across,
    matches: program.buffer(4 * Math.max(...entries)),
  };
}

export function recordMatching(
  program: Program,
  guide: GpuPlanes,
  { group, step, searchRadius, bands, shift = [0, 0], limit = LARGEST_F32 }: Matching,
  { atlas, across, matches }: MatchingSpace,
): void {
  const [width, height] = guide.size;
  program.dispatch(atlasShader, {
    params: { size: [width, height], across },
    bind: { planes: guide.buffer, atlas },
    groups: gridGroups(width + MARGIN, height, bands),
    cost: 100 * width * height * bands,
  });
  const references = referenceGrid(guide.size, step, shift);
  const side = 2 * searchRadius + 1;
  const run = runFor(side);
  const sweep = Math.min(
    Math.max(Math.floor(MOST_TURNS / (Math.ceil(side / run) * (bands * (PATCH + 2) + run + 2))), 1),
    side,
  );
  for (let from = -searchRadius; from <= searchRadius; from += sweep) {
    program.split(references[1], references[0] * side * sweep * (150 * bands + 2 * group), (firstRow, rows, cost) =>
      program.dispatch(matchShader, {
        constants: { GROUP: group, RUN: run, LOADS: run / 4 + 2, RESUMES: sweep < side },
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

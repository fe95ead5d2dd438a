import matchShader from '../../shaders/patches/match.wgsl';
import spreadShader from '../../shaders/patches/spread.wgsl';
import { gridGroups, type BufferSpec, type GpuPlanes, type Program, type TextureSpec } from '../gpu/program.js';
import type { Size } from '../raster/raster.js';
import { PATCH, referenceGrid, type Matching } from './matching.js';

/** Memory that several matchings of one size can use in turn. */
export interface MatchingSpace {
  readonly padded: TextureSpec;
  readonly matches: BufferSpec;
}

export function matchingSpace(program: Program, size: Size, matchings: readonly Matching[]): MatchingSpace {
  const entries = matchings.map(({ step, group }) => referenceGrid(size, step).reduce((a, b) => a * b, group));
  return {
    padded: program.texture(size[0] + 2 * Math.max(...matchings.map(({ searchRadius }) => searchRadius)), size[1]),
    matches: program.buffer(4 * Math.max(...entries)),
  };
}

export function recordMatching(
  program: Program,
  guide: GpuPlanes,
  { group, step, searchRadius, limit }: Matching,
  { padded, matches }: MatchingSpace,
): void {
  const [width, height] = guide.size;
  program.dispatch(spreadShader, {
    constants: { BANDS: 1 },
    params: { size: [width, height], margin: [searchRadius, 0] },
    bind: { planes: guide.buffer, bandMap: program.table([1]), padded },
    groups: gridGroups(width + 2 * searchRadius, height),
    cost: 100 * width * height,
  });
  const references = referenceGrid(guide.size, step);
  program.split(
    references[1],
    references[0] * (2 * searchRadius + 1) ** 2 * (150 + 2 * group),
    (firstRow, rows, cost) =>
      program.dispatch(matchShader, {
        constants: { GROUP: group },
        params: {
          last: [width - PATCH, height - PATCH],
          references,
          firstRow,
          step,
          search: searchRadius,
          limit,
          rows: PATCH,
        },
        bind: { padded, matches },
        groups: [Math.ceil(references[0] / 64), rows],
        cost,
      }),
  );
}

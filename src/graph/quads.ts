// Convolutions keep their planes in array textures, four channels to a texel. These move samples in and out.
import fromShader from '../../shaders/graph/from-quads.wgsl';
import toShader from '../../shaders/graph/to-quads.wgsl';
import { gridGroups, type Program, type Resource, type TextureSpec } from '../gpu/program.js';

/** Where a texel's samples lie in a buffer. */
export interface QuadLayout {
  /** Of the first, along x, y and the layers. */
  readonly strides: readonly number[];
  /** Of the four from the first. */
  readonly offsets: readonly number[];
  /** The buffer's length, which may end within the last layer. */
  readonly end: number;
}

/** Each layer holds four planes. */
export function planarLayout({ width, height }: TextureSpec, channels: number): QuadLayout {
  const area = width * height;
  return { strides: [1, width, 4 * area], offsets: [0, area, 2 * area, 3 * area], end: channels * area };
}

/** Each layer holds the 2 × 2 cells of one plane of twice the size. */
export function cellLayout({ width, height, layers = 1 }: TextureSpec): QuadLayout {
  const layer = 4 * width * height;
  return { strides: [2, 4 * width, layer], offsets: [0, 1, 2 * width, 2 * width + 1], end: layers * layer };
}

export function recordQuads(
  program: Program,
  direction: 'to' | 'from',
  quads: TextureSpec,
  samples: Resource,
  layout: QuadLayout,
): void {
  const { width, height, layers } = quads;
  program.dispatch(direction === 'to' ? toShader : fromShader, {
    params: { ...layout, size: [width, height] },
    bind: { samples, quads },
    groups: gridGroups(width, height, layers),
    cost: 10 * layout.end,
  });
}

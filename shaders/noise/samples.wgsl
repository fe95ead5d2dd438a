// The blocks of a frame that its noise is measured in.

const BLOCK = 16;
const AREA = BLOCK * BLOCK;

struct Samples {
  // 1 if there was a frame before, and else 0.
  hasLast: f32,
  // For each block, four planes: luma, two of chroma, and luma less the last frame's.
  values: array<f32>,
}

// As placeOf() in src/noise/learned/features.ts.
fn sampledCorner(which: i32, grid: vec2i, size: vec2i) -> vec2i {
  return BLOCK * ((2 * vec2i(which % grid.x, which / grid.x) + 1) * (size / BLOCK) / (2 * grid));
}

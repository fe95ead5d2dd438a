// Shared by the three passes that handle one row of shifts at a time through memory, for data with too many bands or
// too wide a patch for registers. Each pass has one invocation per element that it writes.
// #include "../raster/border.wgsl"
// #include "weight.wgsl"

struct Params {
  weighting: Weighting,
  size: vec2i,
  search: vec2i,
  radius: i32,
  shiftY: i32,
}

@group(0) @binding(0) var<uniform> params: Params;

fn shiftOf(index: i32) -> vec2i {
  return vec2i(index - params.search.x, params.shiftY);
}

fn mirroredPixel(at: vec2i) -> i32 {
  return mirror(at.y, params.size.y) * params.size.x + mirror(at.x, params.size.x);
}

// Squared differences cover the image and the margin that its patches reach.
fn paddedIndex(at: vec2i, shift: i32) -> i32 {
  let size = params.size + 2 * params.radius;
  return (shift * size.y + at.y) * size.x + at.x;
}

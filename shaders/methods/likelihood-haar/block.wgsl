// The corners of the block at a position (src/methods/likelihood-haar/smoother.ts). Each kernel has an invocation per
// position.
// #include "../../gpu/linear.wgsl"

const DIMENSIONS = 2;
const CORNERS = 4;

struct Params {
  size: vec3i,
  step: i32,
  axes: vec3i,
  limit: f32,
  degrees: f32,
}

@group(0) @binding(0) var<uniform> params: Params;

fn positions() -> i32 {
  return params.size.x * params.size.y * params.size.z;
}

fn alongAxes(values: vec3i) -> vec3i {
  return vec3i(values[params.axes.x], values[params.axes.y], values[params.axes.z]);
}

fn placeOf(index: i32) -> vec3i {
  let row = index / params.size.x;
  let slice = row / params.size.y;
  return alongAxes(vec3i(index - row * params.size.x, row - slice * params.size.y, slice));
}

// The change of index for a step along each of the level's axes, wrapping round.
fn movesFrom(place: vec3i, step: i32) -> vec3i {
  let lengths = alongAxes(params.size);
  let wrap = select(vec3i(), lengths, place + step < vec3i()) - select(vec3i(), lengths, place + step >= lengths);
  return (step + wrap) * alongAxes(vec3i(1, params.size.x, params.size.x * params.size.y));
}

fn bitsOf(corner: i32) -> vec3i {
  return (vec3i(corner) >> vec3u(0, 1, 2)) & vec3i(1);
}

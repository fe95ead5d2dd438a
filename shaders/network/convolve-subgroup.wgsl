// A convolution layer for software adapters with subgroups. There every load is slow, so the lanes each read different
// weights and pass them round by shuffles.
enable subgroups;
// #include "convolve.wgsl"

// It divides ROW.
const LANES = 8;
const HELD = 6;

@group(0) @binding(4) var weights: texture_2d_array<f32>;

fn holdTaps(part: i32, row: i32, lane: i32) -> array<vec4f, HELD> {
  var held: array<vec4f, HELD>;
  // #unroll
  for (var k = 0; k < HELD; k++) {
    held[k] = textureLoad(weights, vec2i(LANES * k + lane % LANES, row), part, 0);
  }
  return held;
}

fn tapOf(held: array<vec4f, HELD>, tap: i32) -> vec4f {
  return subgroupShuffle(held[tap / LANES], u32(tap % LANES));
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(workgroup_id) group: vec3u, @builtin(subgroup_invocation_id) lane: u32) {
  convolve(i32(id.x), i32(group.z), i32(lane));
}

// A convolution layer for software adapters, where a texel costs no more to load than one float of a buffer.
// #include "convolve.wgsl"

@group(0) @binding(4) var weights: texture_2d_array<f32>;

fn holdTaps(part: i32, row: i32, lane: i32) -> vec2i {
  return vec2i(row, part);
}

fn tapOf(held: vec2i, tap: i32) -> vec4f {
  return textureLoad(weights, vec2i(tap, held.x), held.y, 0);
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(workgroup_id) group: vec3u) {
  convolve(i32(id.x), i32(group.z), 0);
}

// A convolution layer for hardware, which reads a buffer's weights once for a whole wave.
// #include "convolve.wgsl"

@group(0) @binding(4) var<storage> weights: array<vec4f>;

fn holdTaps(part: i32, row: i32, lane: i32) -> i32 {
  return (part * (1 + params.rows * params.inputs) + row) * ROW;
}

fn tapOf(held: i32, tap: i32) -> vec4f {
  return weights[held + tap];
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(workgroup_id) group: vec3u) {
  convolve(i32(id.x), i32(group.z), 0);
}

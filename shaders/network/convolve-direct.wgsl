// A convolution layer in which each invocation reads the weights for itself. Hardware broadcasts such reads.
// #include "convolve.wgsl"

alias Weight = vec4f;

fn holdTaps(first: i32, lane: i32) -> i32 {
  return first;
}

fn tapOf(held: i32, quad: i32) -> vec4f {
  return weights[held + quad];
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(workgroup_id) group: vec3u) {
  convolve(i32(id.x), i32(group.z), 0);
}

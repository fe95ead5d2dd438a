// The noise's gain at each brightness. One invocation per sample.
// #include "../../gpu/linear.wgsl"
// #include "../common/curve.wgsl"

struct Params {
  curve: vec2f,
  count: u32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> noise: array<f32>;
@group(0) @binding(2) var<storage> source: array<f32>;
@group(0) @binding(3) var<storage, read_write> result: array<f32>;

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let index = linearIndex(id, groups);
  if (index < params.count) {
    result[index] = gainAt(source[index]);
  }
}

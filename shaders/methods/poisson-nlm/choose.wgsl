// Step 2: the smoothed estimate takes the first one's place where the neighbourhood is dim. One invocation per pixel.
// #include "../../gpu/linear.wgsl"

struct Params {
  area: u32,
  below: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> means: array<f32>;
@group(0) @binding(2) var<storage> smoothed: array<f32>;
@group(0) @binding(3) var<storage, read_write> estimate: array<f32>;

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let at = linearIndex(id, groups);
  if (at < params.area && means[at] < params.below) {
    estimate[at] = smoothed[at];
  }
}

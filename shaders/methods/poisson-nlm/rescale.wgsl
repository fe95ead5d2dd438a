// Scales the estimate by the data's local mean over its own, into one band of the result. One invocation per pixel.
// #include "../../gpu/linear.wgsl"

struct Params {
  area: u32,
  band: u32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> estimate: array<f32>;
@group(0) @binding(2) var<storage> wanted: array<f32>;
@group(0) @binding(3) var<storage> found: array<f32>;
@group(0) @binding(4) var<storage, read_write> planes: array<f32>;

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let at = linearIndex(id, groups);
  if (at < params.area) {
    planes[params.band * params.area + at] = estimate[at] * (wanted[at] / max(found[at], 1e-20));
  }
}

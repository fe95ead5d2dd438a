// How far a fusion should move from the mean of its two results: see sureStep() in src/methods/fuse/index.ts.
// One invocation per sample.
// #include "../../gpu/linear.wgsl"

struct Params {
  doubt: f32,
  area: u32,
  count: u32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> difference: array<f32>;
// One plane each.
@group(0) @binding(2) var<storage> lead: array<f32>;
@group(0) @binding(3) var<storage> energy: array<f32>;
@group(0) @binding(4) var<storage, read_write> result: array<f32>;

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let index = linearIndex(id, groups);
  if (index < params.count) {
    let square = energy[index % params.area];
    result[index] = difference[index] * clamp(lead[index % params.area] * square / (square * square + params.doubt), -0.5, 0.5);
  }
}

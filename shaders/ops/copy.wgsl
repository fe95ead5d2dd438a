// Copies a run of samples from one buffer to another. One invocation per sample.
// #include "../gpu/linear.wgsl"

struct Params {
  source: u32,
  destination: u32,
  count: u32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> source: array<f32>;
@group(0) @binding(2) var<storage, read_write> destination: array<f32>;

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let index = linearIndex(id, groups);
  if (index < params.count) {
    destination[params.destination + index] = source[params.source + index];
  }
}

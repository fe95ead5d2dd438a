// Adds a lattice of one subband's coefficients to its histogram. Counts are integers, so the order in which invocations
// and tiles arrive cannot matter. One invocation per lattice point and band.
// #include "../../gpu/linear.wgsl"
// #include "subband.wgsl"

alias Count = atomic<u32>;

struct Params {
  size: vec3u,
  firstSubband: u32,
  first: vec3u,
  stride: u32,
  // Lattice points along x, y and z, then bands.
  count: vec4u,
  gain: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(2) var<storage> coefficients: array<f32>;

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let index = linearIndex(id, groups);
  let count = params.count;
  let row = index / count.x;
  let slice = row / count.y;
  let band = slice / count.z;
  if (band >= count.w) {
    return;
  }
  let at = params.first + params.stride * vec3u(index - row * count.x, row - slice * count.y, slice - band * count.z);
  let size = params.size;
  let magnitude = abs(coefficients[((band * size.z + at.z) * size.y + at.y) * size.x + at.x]) / params.gain;
  atomicAdd(&subbands[params.firstSubband + band].counts[u32(positionOf(magnitude))], 1);
}

// The median of five samples along one axis. One invocation per sample.
// #include "../../gpu/linear.wgsl"
// #include "../../raster/border.wgsl"

struct Params {
  // Of the axis.
  length: i32,
  stride: i32,
  count: i32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> source: array<f32>;
@group(0) @binding(2) var<storage, read_write> result: array<f32>;

fn along(index: i32, shift: i32) -> f32 {
  let place = index / params.stride % params.length;
  return source[index + (mirror(place + shift, params.length) - place) * params.stride];
}

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let index = i32(linearIndex(id, groups));
  if (index < params.count) {
    let before = vec2f(along(index, -2), along(index, -1));
    let after = vec2f(along(index, 1), along(index, 2));
    // The middle two of the four neighbours.
    let a = max(min(before.x, before.y), min(after.x, after.y));
    let b = min(max(before.x, before.y), max(after.x, after.y));
    result[index] = clamp(source[index], min(a, b), max(a, b));
  }
}

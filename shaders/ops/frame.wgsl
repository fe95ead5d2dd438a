// Copies a plane into a larger frame, mirroring, or back. One invocation per sample of the result.
// #include "../gpu/linear.wgsl"
// #include "../raster/border.wgsl"

const REPEAT_EDGE = false;

struct Params {
  sourceSize: vec3i,
  size: vec3i,
  shift: vec3i,
  gain: f32,
  // Where the plane starts in the source and in the result.
  starts: vec2i,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> source: array<f32>;
@group(0) @binding(2) var<storage, read_write> result: array<f32>;

fn fold(index: i32, length: i32) -> i32 {
  return select(mirror(index, length), mirror(2 * index + 1, 2 * length + 1) / 2, REPEAT_EDGE);
}

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let index = i32(linearIndex(id, groups));
  let row = index / params.size.x;
  let slice = row / params.size.y;
  if (slice >= params.size.z) {
    return;
  }
  let at = vec3i(index - row * params.size.x, row - slice * params.size.y, slice) + params.shift;
  let size = params.sourceSize;
  let pixel = (fold(at.z, size.z) * size.y + fold(at.y, size.y)) * size.x + fold(at.x, size.x);
  result[params.starts.y + index] = params.gain * source[params.starts.x + pixel];
}

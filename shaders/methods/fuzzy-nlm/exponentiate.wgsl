// Turns each pixel's logarithms into weights, of which the largest is 1, since all could otherwise underflow.
// One invocation per pixel.

struct Params {
  size: vec2i,
  shifts: i32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read_write> weights: array<f32>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (any(vec2i(id.xy) >= params.size)) {
    return;
  }
  let area = params.size.x * params.size.y;
  let pixel = i32(id.y) * params.size.x + i32(id.x);
  var most = weights[pixel];
  for (var at = pixel; at < params.shifts * area; at += area) {
    most = max(most, weights[at]);
  }
  for (var at = pixel; at < params.shifts * area; at += area) {
    weights[at] = exp(max(weights[at] - most, -80.0));
  }
}

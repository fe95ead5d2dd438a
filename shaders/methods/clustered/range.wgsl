// The range kernel about the centres of a batch of clusters. With the first batch, also each pixel's nearest centre.
// One invocation per pixel.

struct Params {
  size: vec2i,
  dimensions: i32,
  first: i32,
  batch: i32,
  count: i32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> guide: array<f32>;
@group(0) @binding(2) var<storage> centres: array<f32>;
@group(0) @binding(3) var<storage, read_write> labels: array<i32>;
@group(0) @binding(4) var<storage, read_write> weights: array<f32>;

// To four clusters from `first` on, of which any past the last stand for the last.
fn distances(pixel: i32, first: i32) -> vec4f {
  let rows = min(first + vec4i(0, 1, 2, 3), vec4i(params.count - 1)) * params.dimensions;
  var total = vec4f();
  for (var d = 0; d < params.dimensions; d++) {
    let centre = vec4f(centres[rows.x + d], centres[rows.y + d], centres[rows.z + d], centres[rows.w + d]);
    let difference = guide[d * params.size.x * params.size.y + pixel] - centre;
    total += difference * difference;
  }
  return total;
}

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (any(vec2i(id.xy) >= params.size)) {
    return;
  }
  let area = params.size.x * params.size.y;
  let pixel = i32(id.y) * params.size.x + i32(id.x);
  let kernel = exp(-min(distances(pixel, params.first), vec4f(80.0)));
  // #unroll
  for (var i = 0; i < 4; i++) {
    weights[i * area + pixel] = kernel[i];
  }
  if (params.first > 0) {
    return;
  }
  var nearest = 3e38;
  var label = 0;
  for (var first = 0; first < params.count; first += 4) {
    let four = distances(pixel, first);
    // #unroll
    for (var i = 0; i < 4; i++) {
      label = select(label, first + i, four[i] < nearest);
      nearest = min(nearest, four[i]);
    }
  }
  labels[pixel] = label;
}

// For a batch of four clusters: the range kernel about each centre, and each one's share in the pixel (clusters.ts).
// One invocation per pixel.

struct Params {
  size: vec2i,
  dimensions: i32,
  batch: i32,
  batches: i32,
  spread: f32,
  ridge: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> guide: array<f32>;
// By batch, then dimension.
@group(0) @binding(2) var<storage> centres: array<vec4f>;
// By batch, then the batch that it draws on.
@group(0) @binding(3) var<storage> blend: array<mat4x4f>;
@group(0) @binding(4) var<storage, read_write> weights: array<f32>;
@group(0) @binding(5) var<storage, read_write> shares: array<vec4f>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (any(vec2i(id.xy) >= params.size)) {
    return;
  }
  let area = params.size.x * params.size.y;
  let pixel = i32(id.y) * params.size.x + i32(id.x);
  var nearest = 3e38;
  var own = vec4f();
  var total = vec4f();
  for (var batch = 0; batch < params.batches; batch++) {
    var distances = vec4f();
    for (var d = 0; d < params.dimensions; d++) {
      let difference = guide[d * area + pixel] - centres[batch * params.dimensions + d];
      distances += difference * difference;
    }
    let kernel = exp(-min(distances, vec4f(80.0)));
    let matrix = blend[params.batch * params.batches + batch];
    total += matrix * kernel;
    // #unroll
    for (var i = 0; i < 4; i++) {
      own = select(own, matrix[i], distances[i] < nearest);
      nearest = min(nearest, distances[i]);
      if (batch == params.batch) {
        weights[i * area + pixel] = kernel[i];
      }
    }
  }
  shares[pixel] = params.spread * total + params.ridge * own;
}

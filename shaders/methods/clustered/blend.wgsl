// Adds a batch of clusters' convolutions to up to three bands' sums, each by its share. One invocation per pixel.

struct Params {
  size: vec2i,
  batch: i32,
  // The clusters in this batch.
  members: i32,
  band: i32,
  bands: i32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> convolved: array<vec4f>;
@group(0) @binding(2) var<storage> shares: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> sums: array<f32>;

fn add(index: i32, value: f32) {
  sums[index] = select(0.0, sums[index], params.batch > 0) + value;
}

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (any(vec2i(id.xy) >= params.size)) {
    return;
  }
  let area = params.size.x * params.size.y;
  let pixel = i32(id.y) * params.size.x + i32(id.x);
  let share = shares[pixel];
  var total = vec4f();
  // #unroll
  for (var i = 0; i < 4; i++) {
    if (i < params.members) {
      total += share[i] * convolved[i * area + pixel];
    }
  }
  // #unroll
  for (var i = 0; i < 3; i++) {
    if (params.band + i < params.bands) {
      add((params.band + i) * area + pixel, total[i]);
    }
  }
  if (params.band == 0) {
    add(params.bands * area + pixel, total.w);
  }
}

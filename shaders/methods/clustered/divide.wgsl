// Divides the sums by their weights, in place. A pixel far from its cluster's centre has next to none, and is filtered
// directly instead. One invocation per sample.
// #include "../../raster/border.wgsl"

struct Params {
  size: vec2i,
  bands: i32,
  dimensions: i32,
  radius: i32,
  stride: i32,
  least: f32,
  firstRow: i32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> planes: array<f32>;
@group(0) @binding(2) var<storage> guide: array<f32>;
@group(0) @binding(3) var<storage> taps: array<f32>;
@group(0) @binding(4) var<storage, read_write> sums: array<f32>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let at = vec3i(id) + vec3i(0, params.firstRow, 0);
  let size = params.size;
  if (any(at.xy >= size)) {
    return;
  }
  let area = size.x * size.y;
  let pixel = at.y * size.x + at.x;
  var total = vec2f(sums[at.z * area + pixel], sums[params.bands * area + pixel]);
  if (total.y < params.least) {
    total = vec2f();
    let stride = params.stride;
    let reach = params.radius / stride * stride;
    for (var dy = -reach; dy <= reach; dy += stride) {
      for (var dx = -reach; dx <= reach; dx += stride) {
        let other = mirror(at.y + dy, size.y) * size.x + mirror(at.x + dx, size.x);
        var distance = 0.0;
        for (var d = 0; d < params.dimensions; d++) {
          let difference = guide[d * area + pixel] - guide[d * area + other];
          distance += difference * difference;
        }
        let weight = taps[params.radius + dx] * taps[params.radius + dy] * exp(-min(distance, 80.0));
        total += weight * vec2f(planes[at.z * area + other], 1.0);
      }
    }
  }
  sums[at.z * area + pixel] = total.x / total.y;
}

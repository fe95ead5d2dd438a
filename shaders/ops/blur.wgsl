// Convolves the mean of some planes with a window, along one axis. One invocation per pixel.
// #include "../raster/border.wgsl"

struct Params {
  size: vec2i,
  direction: vec2i,
  radius: i32,
  first: i32,
  bands: i32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> taps: array<f32>;
@group(0) @binding(2) var<storage> planes: array<f32>;
@group(0) @binding(3) var<storage, read_write> result: array<f32>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let size = params.size;
  if (any(vec2i(id.xy) >= size)) {
    return;
  }
  var total = 0.0;
  for (var t = 0; t <= 2 * params.radius; t++) {
    let at = vec2i(id.xy) + (t - params.radius) * params.direction;
    let pixel = mirror(at.y, size.y) * size.x + mirror(at.x, size.x);
    for (var band = params.first; band < params.first + params.bands; band++) {
      total += taps[t] * planes[band * size.x * size.y + pixel];
    }
  }
  result[i32(id.y) * size.x + i32(id.x)] = total / f32(params.bands);
}

// The median of a small window, as the sample that has as many others below it as above. One invocation per sample.
// #include "../../raster/border.wgsl"

const ACROSS = 3;
const DOWN = 3;
const COUNT = ACROSS * DOWN;

struct Params {
  size: vec2i,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> source: array<f32>;
@group(0) @binding(2) var<storage, read_write> result: array<f32>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let pixel = vec2i(id.xy);
  let size = params.size;
  if (any(pixel >= size)) {
    return;
  }
  let plane = i32(id.z) * size.x * size.y;
  var window: array<f32, COUNT>;
  // #unroll
  for (var i = 0; i < COUNT; i++) {
    let at = pixel + vec2i(i % ACROSS - ACROSS / 2, i / ACROSS - DOWN / 2);
    window[i] = source[plane + mirror(at.y, size.y) * size.x + mirror(at.x, size.x)];
  }
  var median = -3e38;
  // #unroll
  for (var i = 0; i < COUNT; i++) {
    var below = 0;
    // #unroll
    for (var j = 0; j < COUNT; j++) {
      below += i32(window[j] < window[i]);
    }
    median = max(median, select(-3e38, window[i], below <= COUNT / 2));
  }
  result[plane + pixel.y * size.x + pixel.x] = median;
}

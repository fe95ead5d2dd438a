// Replaces a pixel that is far brighter than its neighbours: see src/methods/auto/render.ts. One invocation per pixel.
// #include "../../raster/border.wgsl"

struct Params {
  size: vec2i,
  channels: i32,
}

@group(0) @binding(0) var<uniform> params: Params;
// Each band's zero, and the square of the margin above it as a polynomial.
@group(0) @binding(1) var<storage> laws: array<vec4f>;
@group(0) @binding(2) var<storage> samples: array<f32>;
@group(0) @binding(3) var<storage, read_write> result: array<f32>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let at = vec2i(id.xy);
  let size = params.size;
  if (any(at >= size)) {
    return;
  }
  let area = size.x * size.y;
  let pixel = at.y * size.x + at.x;
  var isFirefly = false;
  for (var band = 0; band < params.channels; band++) {
    var total = 0.0;
    var first = -3e38f;
    var second = -3e38f;
    for (var k = 0; k < 9; k++) {
      if (k != 4) {
        let value = samples[band * area + mirror(at.y + k / 3 - 1, size.y) * size.x + mirror(at.x + k % 3 - 1, size.x)];
        second = max(second, min(first, value));
        total += select(min(first, value), 0.0, k == 0);
        first = max(first, value);
      }
    }
    let law = laws[band];
    let level = max(second - law.x, 0.0);
    isFirefly |= samples[band * area + pixel] > second + sqrt(law.y + level * (law.z + level * law.w));
    result[band * area + pixel] = total / 7.0;
  }
  if (!isFirefly) {
    for (var band = 0; band < params.channels; band++) {
      result[band * area + pixel] = samples[band * area + pixel];
    }
  }
}

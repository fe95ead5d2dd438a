// Reduces luma four times for search.wgsl, and keeps the last frame's beside it. One invocation per reduced pixel.
// #include "stream.wgsl"

@group(0) @binding(4) var<storage, read_write> reduced: array<vec2f>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let cell = vec2i(id.xy);
  if (any(4 * cell >= params.size)) {
    return;
  }
  var luma = 0.0;
  for (var i = 0; i < 16; i++) {
    luma += pixelAt(4 * cell + vec2i(i % 4, i / 4)).x / 16;
  }
  reduced[squareIndex(cell, 4)] = vec2f(luma, reduced[squareIndex(cell, 4)].x);
}

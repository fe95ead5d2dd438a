// Puts the frame into luma and chroma, and reduces its luma and the history's four times, for search.wgsl.
// One invocation per reduced pixel.
// #include "stream.wgsl"
// #include "../raster/basis.wgsl"

const BANDS = 3;

@group(0) @binding(1) var<storage> planes: array<f32>;
@group(0) @binding(2) var<storage> bandMap: array<f32>;
@group(0) @binding(3) var history: texture_2d<f32>;
@group(0) @binding(4) var current: texture_storage_2d<rgba32float, write>;
@group(0) @binding(5) var reduced: texture_storage_2d<rgba32float, write>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let corner = 4 * vec2i(id.xy);
  if (any(corner >= params.size)) {
    return;
  }
  let area = params.size.x * params.size.y;
  var lumas = vec2f();
  for (var i = 0; i < 16; i++) {
    let own = corner + vec2i(i % 4, i / 4);
    let at = min(own, params.size - 1);
    let pixel = at.y * params.size.x + at.x;
    let value = vec3f(component(0, pixel, area), component(1, pixel, area), component(2, pixel, area));
    if (all(at == own)) {
      textureStore(current, at, vec4f(value, 0.0));
    }
    lumas += vec2f(value.x, load(history, at).x) / 16.0;
  }
  textureStore(reduced, id.xy, vec4f(lumas, 0.0, 0.0));
}

// Lays planes out for shift-block.wgsl: mirrored margins, a change of bands, and in each texel the next four
// interleaved values, so that one load fetches four grey pixels. One invocation per texel.
// #include "../raster/border.wgsl"
// #include "../raster/basis.wgsl"

const BANDS = 1;

struct Params {
  size: vec2i,
  margin: vec2i,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> planes: array<f32>;
@group(0) @binding(2) var<storage> bandMap: array<f32>;
@group(0) @binding(3) var padded: texture_storage_2d<rgba32float, write>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let size = params.size;
  let at = vec2i(id.xy) - params.margin;
  if (any(at >= size + params.margin)) {
    return;
  }
  let row = mirror(at.y, size.y) * size.x;
  var texel = vec4f();
  // #unroll
  for (var i = 0; i < 4; i++) {
    if (i < BANDS * (4 / BANDS)) {
      texel[i] = component(i % BANDS, row + mirror(at.x + i / BANDS, size.x), size.x * size.y);
    }
  }
  textureStore(padded, id.xy, texel);
}

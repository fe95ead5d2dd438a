// Lays features out for shift-block.wgsl: slices side by side with mirrored margins, and in each texel the next four
// interleaved values, so that one load fetches four grey pixels. One invocation per texel.
// #include "feature.wgsl"

const BANDS = 1;

struct Params {
  size: vec3i,
  margin: vec3i,
  // Slices in a row of the texture.
  abreast: i32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(4) var padded: texture_storage_2d<rgba32float, write>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let at = vec3i(id);
  let pitch = params.size.xy + 2 * params.margin.xy;
  if (any(at.xy >= pitch)) {
    return;
  }
  var texel = vec4f();
  // #unroll
  for (var i = 0; i < 4; i++) {
    if (i < BANDS * (4 / BANDS)) {
      texel[i] = feature(i % BANDS, at - params.margin + vec3i(i / BANDS, 0, 0));
    }
  }
  textureStore(padded, at.xy + pitch * vec2i(at.z % params.abreast, at.z / params.abreast), texel);
}

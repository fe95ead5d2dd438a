// The same at half that size, with the coarser noise. One invocation for each four quads.
// #include "stream.wgsl"

@group(0) @binding(4) var fine: texture_2d_array<f32>;
@group(0) @binding(5) var result: texture_storage_2d_array<rgba32float, write>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let at = vec2i(id.xy);
  if (any(2 * at >= params.window.zw)) {
    return;
  }
  var luma = 0.0;
  var rest = vec4f();
  // #unroll
  for (var i = 0; i < 4; i++) {
    luma += meanOf(textureLoad(fine, 2 * at + vec2i(i % 2, i / 2), 0, 0)) / 4;
    rest += textureLoad(fine, 2 * at + vec2i(i % 2, i / 2), 1, 0) / 4;
  }
  let gain = (rest.z + rest.w) / max(state.luma.x + state.luma.y, 1e-6);
  textureStore(result, at, 0, vec4f(luma, rest.xy, gain * state.luma.y));
  textureStore(result, at, 1, gain * vec4f(state.luma.zw, state.chroma.yz));
}

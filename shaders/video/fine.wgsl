// What the smoother's network sees of a tile: luma, the means of chroma, and the finest noise. One invocation per quad.
// #include "stream.wgsl"

@group(0) @binding(4) var<storage> variances: array<f32>;
@group(0) @binding(5) var result: texture_storage_2d_array<rgba32float, write>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let at = vec2i(id.xy);
  if (any(at >= params.window.zw)) {
    return;
  }
  let quad = min(params.window.xy + at, (params.size - 1) / 2);
  let values = historyQuad(quad);
  let gain = gainAt(meanOf(values[0])) * sqrt(variances[squareIndex(quad, 2)]);
  textureStore(result, at, 0, (values[0] - state.noise.range.x) * state.reciprocals.x);
  textureStore(result, at, 1, vec4f(vec2f(meanOf(values[1]), meanOf(values[2])) * state.reciprocals.y, gain * state.luma.xy));
}

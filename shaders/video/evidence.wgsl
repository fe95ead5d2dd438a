// What the gate's network sees of a tile. One invocation per quad.
// #include "stream.wgsl"

@group(0) @binding(4) var residuals: texture_2d_array<f32>;
@group(0) @binding(5) var result: texture_storage_2d_array<rgba16float, write>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let at = vec2i(id.xy);
  if (any(at >= params.window.zw)) {
    return;
  }
  let quad = min(params.window.xy + at, (params.size - 1) / 2);
  let luma = textureLoad(residuals, quad, 0, 0);
  let notes = textureLoad(residuals, quad, 3, 0);
  let means = 2 * vec3f(meanOf(luma), meanOf(textureLoad(residuals, quad, 1, 0)), meanOf(textureLoad(residuals, quad, 2, 0)));
  let detail = luma - meanOf(luma);
  let energies = vec4f(means.x * means.x, meanOf(detail * detail), dot(means.yz, means.yz) / 2, notes.y);
  textureStore(result, at, 0, vec4f(means / (1 + abs(means) / 4), sqrt(notes.x)));
  textureStore(result, at, 1, log(1 + min(energies, vec4f(MOST_RESIDUAL))));
  textureStore(result, at, 2, vec4f(log(1 + notes.z), state.luma.xz / 2, state.chroma.z / 2));
}

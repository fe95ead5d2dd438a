// Adds the smoother's change to the history, and writes that over the frame. One invocation per quad of a tile's core.
// #include "stream.wgsl"

const MOST_CHANGE = 8.0;

@group(0) @binding(4) var fine: texture_2d_array<f32>;
@group(0) @binding(5) var changes: texture_2d_array<f32>;

fn fineAt(at: vec2i) -> vec4f {
  return textureLoad(fine, clamp(at, vec2i(), params.window.zw - 1), 1, 0);
}

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let quad = params.core.xy + vec2i(id.xy);
  if (any(vec2i(id.xy) >= params.core.zw) || any(2 * quad >= params.size) || state.units.x == 0) {
    return;
  }
  let at = quad - params.window.xy;
  let gain = dot(fineAt(at).zw, vec2f(1)) / max(state.luma.x + state.luma.y, 1e-6);
  let most = vec4f(MOST_CHANGE * gain);
  let rest = textureLoad(changes, at, 1, 0);
  var values = historyQuad(quad);
  values[0] += state.units.x * clamp(textureLoad(changes, at, 0, 0), -most, most);

  let across = (fineAt(at + vec2i(1, 0)) - fineAt(at - vec2i(1, 0))) / 8;
  let down = (fineAt(at + vec2i(0, 1)) - fineAt(at - vec2i(0, 1))) / 8;
  var rough: mat2x4f;
  // #unroll
  for (var i = 0; i < 2; i++) {
    let slopes = across[i] * vec4f(-1, 1, -1, 1) + down[i] * vec4f(-1, -1, 1, 1);
    rough[i] = (values[1 + i] - meanOf(values[1 + i])) * state.reciprocals.y - slopes;
  }
  let threshold = gain * gain * state.chroma.x * state.chroma.x * exp(4 * clamp(rest.z, -1, 1) + 2);
  let removed = threshold / (threshold + meanOf(rough[0] * rough[0] + rough[1] * rough[1]) / 2 + 1e-12);
  // #unroll
  for (var i = 0; i < 2; i++) {
    values[1 + i] += state.units.y * (clamp(rest[i], -most.x, most.x) - removed * rough[i]);
  }
  let pixels = transpose(values * params.rotation);
  // #unroll
  for (var i = 0; i < 4; i++) {
    let pixel = 2 * quad + vec2i(i % 2, i / 2);
    if (all(pixel < params.size)) {
      let index = dot(pixel, vec2i(1, params.size.x)) + params.size.x * params.size.y * vec3i(0, 1, 2);
      planes[index.x] = pixels[i].x;
      planes[index.y] = pixels[i].y;
      planes[index.z] = pixels[i].z;
    }
  }
}

// Merges the frame into the history, as far as the gate allows. One invocation per quad of a tile's core.
// #include "stream.wgsl"

const MOST_KEPT = 0.94;

@group(0) @binding(4) var residuals: texture_2d_array<f32>;
@group(0) @binding(5) var gates: texture_2d_array<f32>;
@group(0) @binding(6) var merged: texture_storage_2d<rgba32float, write>;
@group(0) @binding(7) var<storage, read_write> variances: array<f32>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let quad = params.core.xy + vec2i(id.xy);
  if (any(vec2i(id.xy) >= params.core.zw) || any(2 * quad >= params.size)) {
    return;
  }
  let notes = textureLoad(residuals, quad, 3, 0);
  if (notes.w > 0) {
    variances[squareIndex(quad, 2)] *= notes.w;
    return;
  }
  let prior = notes.x;
  let logits = textureLoad(gates, quad - params.window.xy, 0, 0) + vec4f(vec3f(0.5 - log(prior + 0.01)), -3);
  let odds = 1 / (1 + exp(-clamp(logits, vec4f(-30), vec4f(30))));
  let kept = MOST_KEPT * f32(prior < UNKNOWN) * odds.xyz;
  let share = (kept.x + kept.y) / 2;
  variances[squareIndex(quad, 2)] = share * share * prior + (1 - share) * (1 - share + 2 * odds.w * share * sqrt(prior));

  let frame = frameQuad(quad);
  let scale = state.units * gainAt(meanOf(frame[0]));
  var result = mat4x4f(frame[0], frame[1], frame[2], frame[0]);
  // #unroll
  for (var component = 0; component < 3; component++) {
    let residual = textureLoad(residuals, quad, component, 0);
    let shares = select(kept.zz, kept.xy, component == 0);
    result[component] -= scale[component] * (shares.y * residual + (shares.x - shares.y) * meanOf(residual));
  }
  let pixels = transpose(result);
  // #unroll
  for (var i = 0; i < 4; i++) {
    let at = 2 * quad + vec2i(i % 2, i / 2);
    if (all(at < params.size)) {
      textureStore(merged, at, pixels[i]);
    }
  }
}

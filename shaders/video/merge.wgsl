// A Kalman update of the history at each pixel. Whatever the residual around it holds beyond noise counts as error in
// the prediction, which is what keeps moving things from leaving trails. One invocation per pixel.
// #include "stream.wgsl"

// The history never outweighs a frame by more than this, so that slow changes get through.
const MOST_FRAMES = 12.0;

@group(0) @binding(1) var current: texture_2d<f32>;
@group(0) @binding(2) var residual: texture_2d<f32>;
@group(0) @binding(3) var<storage> state: State;
@group(0) @binding(4) var history: texture_storage_2d<rgba32float, write>;
@group(0) @binding(5) var<storage, read_write> planes: array<f32>;
@group(0) @binding(6) var<storage, read_write> variance: array<f32>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let at = vec2i(id.xy);
  if (any(at >= params.size)) {
    return;
  }
  let own = load(residual, at);
  let scale = 1.0 / max(params.strength * state.sigma.xyy, vec3f(LEAST_SIGMA));
  // Means of the residual and of its square, in deviations, over 5 x 5 pixels and over 3 x 3.
  var mean = vec3f();
  var wide = vec3f();
  var narrow = vec3f();
  var expected = 1.0;
  // #unroll
  for (var i = 0; i < 25; i++) {
    let offset = vec2i(i % 5, i / 5) - 2;
    let texel = load(residual, at + offset);
    let z = clamp(scale * texel.xyz, vec3f(-1e3), vec3f(1e3));
    mean += z / 25.0;
    wide += z * z / 25.0;
    narrow += select(vec3f(), z * z / 9.0, all(abs(offset) < vec2i(2)));
    expected += min(texel.w, 1.0) / 25.0;
  }
  // Each statistic must pass what noise gives it by a margin, which is wider where the noise is correlated.
  let rise = state.coarse.xyy;
  let excess = max(wide - expected * (1.0 + 0.4 * rise), vec3f())
    + max(narrow - expected * (1.0 + 1.4 * rise), vec3f())
    + 2.0 * max(mean * mean - expected * 0.2 * rise * rise, vec3f());
  let error = own.w + dot(excess, vec3f(1.0));

  var value = load(current, at).xyz;
  var remaining = 1.0;
  if (state.cut == 0.0 && own.w < UNKNOWN && params.strength * state.sigma.x > LEAST_SIGMA) {
    let gain = max(error / (error + 1.0), 1.0 / MOST_FRAMES);
    value -= (1.0 - gain) * own.xyz;
    remaining = gain * gain + (1.0 - gain) * (1.0 - gain) * own.w;
  }
  textureStore(history, at, vec4f(value, remaining));
  let area = params.size.x * params.size.y;
  let pixel = at.y * params.size.x + at.x;
  planes[pixel] = value.x;
  planes[area + pixel] = value.y;
  planes[2 * area + pixel] = value.z;
  variance[pixel] = remaining;
}

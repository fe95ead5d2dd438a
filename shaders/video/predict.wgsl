// Moves the history along the vectors, and writes the frame less that prediction, with the prediction's variance over
// the noise's in the fourth channel. One invocation per pixel.
// #include "stream.wgsl"

// Keys's cubic, a little sharper than Catmull and Rom's, since the history is interpolated again in every frame.
const SHARPNESS = -0.65;

@group(0) @binding(1) var current: texture_2d<f32>;
@group(0) @binding(2) var history: texture_2d<f32>;
@group(0) @binding(3) var<storage> vectors: array<vec2f>;
@group(0) @binding(4) var residual: texture_storage_2d<rgba32float, write>;

fn cubic(t: f32) -> vec4f {
  let s = 1.0 - t;
  let outer = SHARPNESS * t * s * vec2f(s, t);
  let near = s * s * (1.0 + 2.0 * t) - outer.y;
  return vec4f(outer.x, near, 1.0 - near - outer.x - outer.y, outer.y);
}

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let at = vec2i(id.xy);
  if (any(at >= params.size)) {
    return;
  }
  let vector = vectors[blockIndex(at / BLOCK)];
  let corner = at + vec2i(floor(vector)) - 1;
  let across = cubic(fract(vector.x));
  let down = cubic(fract(vector.y));
  var predicted = vec3f();
  // #unroll
  for (var i = 0; i < 16; i++) {
    predicted += across[i % 4] * down[i / 4] * load(history, corner + vec2i(i % 4, i / 4)).xyz;
  }
  let nearest = at + vec2i(round(vector));
  let inside = all(nearest >= vec2i()) && all(nearest < params.size);
  textureStore(residual, at, vec4f(load(current, at).xyz - predicted, select(UNKNOWN, load(history, nearest).w, inside)));
}

// Between a caller's texels and working values, for filters.

// sRGB formats decode to linear light when read, but their noise is even in the stored values.
const SRGB = false;
// What a texel of 1.0 is in the data's own units.
const FULL_SCALE = 255.0;
const ALPHA = true;

struct Params {
  // The tile that the planes cover, and the part of it to store, in the texture's coordinates.
  window: vec4i,
  core: vec4i,
  unit: f32,
  limit: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var source: texture_2d<f32>;

fn toWorking(texel: vec3f) -> vec3f {
  var value = texel;
  if (SRGB) {
    value = select(1.055 * pow(max(texel, vec3f(1e-9)), vec3f(1.0 / 2.4)) - 0.055, 12.92 * texel, texel <= vec3f(0.0031308));
  }
  return value * (FULL_SCALE / params.unit);
}

fn fromWorking(working: vec3f) -> vec3f {
  let value = working * (params.unit / FULL_SCALE);
  if (SRGB) {
    return select(pow((max(value, vec3f()) + 0.055) / 1.055, vec3f(2.4)), value / 12.92, value <= vec3f(0.04045));
  }
  return value;
}

// Compared as bits, which orders NaN and infinity above every number: shaders may assume that neither occurs.
fn isHole(texel: vec4f) -> vec3<bool> {
  let magnitude = bitcast<vec3u>(texel.rgb) & vec3u(0x7fffffff);
  return (magnitude > vec3u(bitcast<u32>(params.limit))) | vec3(ALPHA && texel.a == 0.0);
}

fn planeIndex(at: vec2i) -> vec3i {
  let local = at - params.window.xy;
  return local.y * params.window.z + local.x + vec3i(0, 1, 2) * params.window.z * params.window.w;
}

// Puts some of the luma that was removed back on skin, as restoreGrain() in src/methods/collaborative/grain.ts.

struct Params {
  size: vec2i,
  hue: vec2f,
  near: vec2f,
  pale: vec2f,
  vivid: vec2f,
  offset: vec3f,
  share: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> noisy: array<f32>;
@group(0) @binding(2) var<storage, read_write> result: array<f32>;

fn ramp(ends: vec2f, value: f32) -> f32 {
  return saturate((value - ends.x) / (ends.y - ends.x));
}

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let p = params;
  if (any(vec2i(id.xy) >= p.size)) {
    return;
  }
  let at = i32(id.y) * p.size.x + i32(id.x);
  let area = p.size.x * p.size.y;
  let luma = result[at];
  let colour = vec3f(luma, result[area + at], result[2 * area + at]) + p.offset;
  let chroma = length(colour.yz) + 1e-6;
  let saturation = chroma / max(colour.x, 1e-6);
  let likeness = ramp(p.near, dot(p.hue, colour.yz) / chroma) * ramp(p.pale, saturation) * ramp(p.vivid, saturation);
  result[at] = luma + p.share * likeness * (noisy[at] - luma);
}

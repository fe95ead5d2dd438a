// Mixes a frame's noise into a filter's, and sets the working unit from it. One invocation.
// #include "state.wgsl"

struct Params {
  strength: f32,
  // The largest working value.
  limit: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> measured: Noise;
@group(0) @binding(2) var<storage, read_write> followed: Noise;
// The same with strength, in working units.
@group(0) @binding(3) var<storage, read_write> live: Noise;
// `unit` and `limit` of texel.wgsl.
@group(0) @binding(4) var<storage, read_write> units: vec2f;

@compute @workgroup_size(1)
fn main() {
  followed = follow(followed, measured);
  // The white noise that acts like correlated noise lies half way to its middle octaves.
  let total = totalSigma(followed.luma);
  let white = max(total, sqrt(total) * sqrt(sqrt(followed.luma.y) * sqrt(followed.luma.z)));
  let unit = params.strength * white;
  let isNoisy = unit > 1e-12;
  units = select(vec2f(1, 0), vec2f(unit, min(unit, 1e28) * params.limit), isNoisy);
  live = followed;
  live.luma /= select(1, white, isNoisy);
  live.chroma /= select(1, white, isNoisy);
  live.range /= units.x;
}

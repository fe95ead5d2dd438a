// Adds the network's change to the picture, within bounds that follow the noise's gain, which has half the resolution.
// One invocation per sample; z is the band.

struct Params {
  size: vec2i,
  most: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> picture: array<f32>;
@group(0) @binding(2) var<storage> change: array<f32>;
@group(0) @binding(3) var<storage> gain: array<f32>;
@group(0) @binding(4) var<storage, read_write> result: array<f32>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let at = vec3i(id);
  let size = params.size;
  if (all(at.xy < size)) {
    let most = params.most * gain[(at.y >> 1) * (size.x >> 1) + (at.x >> 1)];
    let index = (at.z * size.y + at.y) * size.x + at.x;
    result[index] = picture[index] + clamp(change[index], -most, most);
  }
}

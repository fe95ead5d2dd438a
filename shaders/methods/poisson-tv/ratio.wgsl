// The counts over what a picture expects of them: see src/methods/poisson-tv/finish.ts. One invocation per pixel.

struct Params {
  size: vec2u,
  background: f32,
  most: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> counts: array<f32>;
@group(0) @binding(2) var<storage> picture: array<f32>;
@group(0) @binding(3) var<storage, read_write> result: array<f32>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (all(id.xy < params.size)) {
    let at = id.y * params.size.x + id.x;
    result[at] = counts[at] / max(max(picture[at] + params.background, counts[at] / params.most), 1e-30);
  }
}

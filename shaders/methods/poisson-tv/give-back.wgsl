// Adds a scale of what the picture lacks, by its Wiener gain: see src/methods/poisson-tv/finish.ts. One invocation per pixel.

struct Params {
  size: vec2u,
  noise: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> detail: array<f32>;
@group(0) @binding(2) var<storage> energy: array<f32>;
@group(0) @binding(3) var<storage> brightness: array<f32>;
@group(0) @binding(4) var<storage, read_write> picture: array<f32>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (all(id.xy < params.size)) {
    let at = id.y * params.size.x + id.x;
    let noise = params.noise * brightness[at];
    let gain = 1.0 - noise / max(max(energy[at], noise), 1e-30);
    picture[at] = max(picture[at] + gain * detail[at], 0.0);
  }
}

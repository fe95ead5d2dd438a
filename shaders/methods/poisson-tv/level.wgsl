// Gives the picture the local mean of its counts, less their background. One invocation per pixel.
// #include "admm.wgsl"

@group(0) @binding(1) var<storage> picture: array<f32>;
@group(0) @binding(2) var<storage> wanted: array<f32>;
@group(0) @binding(3) var<storage> found: array<f32>;
@group(0) @binding(4) var<storage, read_write> planes: array<f32>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (all(vec2i(id.xy) < params.size)) {
    let at = i32(id.y) * params.size.x + i32(id.x);
    planes[params.band * area() + at] = max(picture[at] + wanted[at] - found[at] - params.background / params.unit, 0.0);
  }
}

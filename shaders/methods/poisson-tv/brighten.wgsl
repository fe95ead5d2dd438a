// Scales a band to the total that its counts had, less their background. One invocation per pixel.
// #include "admm.wgsl"

const MOST_GAIN = 2.0;

// The band's total before and after.
@group(0) @binding(1) var<storage> totals: array<f32>;
@group(0) @binding(2) var<storage, read_write> planes: array<f32>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let at = vec2i(id.xy);
  if (all(at < params.size)) {
    let wanted = totals[0] - f32(area()) * params.background / params.unit;
    let gain = clamp(wanted / max(totals[1], 1e-20), 1.0 / MOST_GAIN, MOST_GAIN);
    planes[params.band * area() + at.y * params.size.x + at.x] *= gain;
  }
}

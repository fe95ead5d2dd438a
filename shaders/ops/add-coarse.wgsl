// Adds the change that was made to a reduced copy back to the full planes, bilinearly. One invocation per pixel; z is
// the band.

const FACTOR = 4;

struct Params {
  size: vec2i,
  coarse: vec2i,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> before: array<f32>;
@group(0) @binding(2) var<storage> after: array<f32>;
@group(0) @binding(3) var<storage, read_write> planes: array<f32>;

fn change(x: i32, y: i32, band: i32) -> f32 {
  let at = (band * params.coarse.y + y) * params.coarse.x + x;
  return after[at] - before[at];
}

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let at = vec3i(id);
  if (any(at.xy >= params.size)) {
    return;
  }
  let position = max((vec2f(at.xy) + 0.5) / FACTOR - 0.5, vec2f());
  let low = vec2i(position);
  let high = min(low + 1, params.coarse - 1);
  let along = fract(position);
  let top = mix(change(low.x, low.y, at.z), change(high.x, low.y, at.z), along.x);
  let bottom = mix(change(low.x, high.y, at.z), change(high.x, high.y, at.z), along.x);
  planes[(at.z * params.size.y + at.y) * params.size.x + at.x] += mix(top, bottom, along.y);
}

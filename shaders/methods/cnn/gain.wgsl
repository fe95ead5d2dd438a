// The factor on the noise at each sample, as gainNode() in src/methods/cnn/gain.ts. One invocation per sample.
// #include "../common/curve.wgsl"

struct Params {
  curve: vec2f,
  size: vec2i,
  // The tile's corner, the map's cells per sample, and the map's size.
  corner: vec2i,
  density: vec2f,
  cells: vec2i,
}

@group(0) @binding(0) var<uniform> params: Params;
// The curve's knots, and then the map.
@group(0) @binding(1) var<storage> noise: array<f32>;
@group(0) @binding(2) var<storage> source: array<f32>;
@group(0) @binding(3) var<storage, read_write> result: array<f32>;

fn mapRow(y: i32, low: i32, high: i32, share: f32) -> f32 {
  return mix(noise[KNOTS + y * params.cells.x + low], noise[KNOTS + y * params.cells.x + high], share);
}

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let at = vec2i(id.xy);
  let size = params.size;
  if (any(at >= size)) {
    return;
  }
  var brightness = 0.0;
  for (var i = 0; i < 9; i++) {
    let near = clamp(at + vec2i(i % 3, i / 3) - 1, vec2i(0), size - 1);
    brightness += source[near.y * size.x + near.x];
  }
  let position = clamp((vec2f(params.corner + at) + 0.5) * params.density - 0.5, vec2f(0), vec2f(params.cells - 1));
  let low = vec2i(position);
  let high = min(low + 1, params.cells - 1);
  let share = position - vec2f(low);
  let byPlace = mix(mapRow(low.y, low.x, high.x, share.x), mapRow(high.y, low.x, high.x, share.x), share.y);
  result[at.y * size.x + at.x] = gainAt(brightness / 9, params.curve) * byPlace;
}

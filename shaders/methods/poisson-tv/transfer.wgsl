// Starts the iteration from the counts, or writes its picture over them.
// #include "admm.wgsl"

const STARTING = true;

@group(0) @binding(1) var<storage, read_write> planes: array<f32>;
@group(0) @binding(2) var<storage, read_write> rows: array<vec2f>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (any(vec2i(id.xy) >= params.size)) {
    return;
  }
  let at = i32(id.y) * params.size.x + i32(id.x);
  if (!STARTING) {
    planes[params.band * area() + at] = dot(rows[at], vec2f(0.5)) / params.unit;
    return;
  }
  let start = max(planes[params.band * area() + at] * params.unit - params.background, 0.0);
  for (var row = 0; row < ROWS; row++) {
    rows[row * area() + at] = vec2f(select(0.0, start, row < 2));
  }
}

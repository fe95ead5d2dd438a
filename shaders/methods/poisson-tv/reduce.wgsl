// Partial sums of the residuals, or of their spectrum's power and its square. An invocation takes every PARTS-th.

const WHITENESS = false;
const PARTS = 1024;

struct Params {
  size: vec2i,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> values: array<vec2f>;
@group(0) @binding(2) var<storage, read_write> parts: array<vec2f>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let area = params.size.x * params.size.y;
  var total = vec2f();
  for (var at = i32(id.x); at < area; at += PARTS) {
    let power = dot(values[at], values[at]) / f32(area);
    total += select(values[at], vec2f(power, power * power), WHITENESS);
  }
  parts[id.x] = total / f32(area);
}

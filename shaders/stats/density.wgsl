// The square of a sum of scaling functions, as evaluateCpu() in src/stats/density/evaluate.ts. One invocation per point.
// #include "../gpu/linear.wgsl"

const DIMENSIONS = 2;
const DEPTH = 11;

struct Params {
  first: u32,
  count: u32,
  side: i32,
  support: i32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> phi: array<f32>;
@group(0) @binding(2) var<storage> coefficients: array<f32>;
// For each axis of each point: its cell, and its step within that.
@group(0) @binding(3) var<storage> points: array<vec2f>;
@group(0) @binding(4) var<storage, read_write> values: array<f32>;

struct Span {
  first: i32,
  last: i32,
  step: i32,
}

// The shifts that cover a point. An axis that the data lacks has just one.
fn spanOf(point: u32, axis: u32) -> Span {
  if (axis >= DIMENSIONS) {
    return Span();
  }
  let place = vec2i(points[point * DIMENSIONS + axis]);
  return Span(max(place.x - params.support + 1, 0), min(place.x, params.side - 1), (place.x << DEPTH) + place.y);
}

fn factorOf(span: Span, shift: i32, axis: u32) -> f32 {
  return select(1.0, phi[span.step - (shift << DEPTH)], axis < DIMENSIONS);
}

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  if (linearIndex(id, groups) >= params.count) {
    return;
  }
  let point = params.first + linearIndex(id, groups);
  let across = spanOf(point, 0);
  let down = spanOf(point, 1);
  let deep = spanOf(point, 2);
  var total = 0.0;
  for (var z = deep.first; z <= deep.last; z++) {
    for (var y = down.first; y <= down.last; y++) {
      var row = 0.0;
      for (var x = across.first; x <= across.last; x++) {
        row += factorOf(across, x, 0) * coefficients[(z * params.side + y) * params.side + x];
      }
      total += factorOf(deep, z, 2) * factorOf(down, y, 1) * row;
    }
  }
  values[point] = total * total;
}

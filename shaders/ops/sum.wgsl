// Sums a run of samples into `parts` partial sums. An invocation takes every `parts`th, so that neighbours read neighbours.

struct Params {
  first: u32,
  count: u32,
  parts: u32,
  // Where the first sum goes.
  slot: u32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> source: array<f32>;
@group(0) @binding(2) var<storage, read_write> sums: array<f32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= params.parts) {
    return;
  }
  var total = 0.0;
  for (var at = id.x; at < params.count; at += params.parts) {
    total += source[params.first + at];
  }
  sums[params.slot + id.x] = total;
}

// The steps of telling impulses from texture: see src/methods/impulse/index.ts. One invocation per sample.
// #include "../../gpu/linear.wgsl"

struct Params {
  terms: vec2f,
  formula: u32,
  count: u32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> first: array<f32>;
@group(0) @binding(2) var<storage> second: array<f32>;
@group(0) @binding(3) var<storage, read_write> result: array<f32>;

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let index = linearIndex(id, groups);
  if (index < params.count) {
    let a = first[index];
    let b = second[index];
    let exceeds = f32(abs(a) > params.terms.x + params.terms.y * b * b);
    let weight = max(1.0 - a, 0.0);
    let quotient = a / (abs(b) + params.terms.x + 1e-20);
    result[index] = vec4f(sqrt(abs(a)), exceeds, weight, quotient)[params.formula];
  }
}

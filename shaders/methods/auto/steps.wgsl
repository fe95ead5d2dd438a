// The steps in src/methods/auto/steps.ts.
// One invocation per sample.
// #include "../../gpu/linear.wgsl"

const RAMP = 0;
const MASK = 1;
const EXCESS = 2;
const RAISE = 3;

struct Params {
  terms: vec2f,
  step: i32,
  count: u32,
  // The second source repeats after this many samples.
  period: u32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> first: array<f32>;
@group(0) @binding(2) var<storage> second: array<f32>;
@group(0) @binding(3) var<storage, read_write> result: array<f32>;

fn evaluate(a: f32, b: f32) -> f32 {
  let p = params.terms.x;
  let q = params.terms.y;
  switch (params.step) {
    case RAMP: {
      return saturate((a - p) / (q - p));
    }
    case MASK: {
      return a * min(p * b, 1.0);
    }
    case EXCESS: {
      return clamp((a - b) / max(b - p, q), -1.0, 7.0);
    }
    case RAISE: {
      return a + b * max(a - p, q);
    }
    default: {
      return saturate((a / max(b, 1e-12) - p) / (q - p));
    }
  }
}

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let index = linearIndex(id, groups);
  if (index < params.count) {
    result[index] = evaluate(first[index], second[index % params.period]);
  }
}

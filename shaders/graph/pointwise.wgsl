// The nodes that treat each sample by itself: see src/graph/pointwise.ts. One invocation per sample.
// #include "../gpu/linear.wgsl"

const COMBINE = 0;
const MULTIPLY = 1;
const SIGMOID = 2;
const QUANTISE = 3;
const FORMULA = 0;

struct Params {
  terms: vec3f,
  count: u32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> first: array<f32>;
@group(0) @binding(2) var<storage> second: array<f32>;
@group(0) @binding(3) var<storage, read_write> result: array<f32>;

fn evaluate(a: f32, b: f32) -> f32 {
  let terms = params.terms;
  switch (FORMULA) {
    case COMBINE: {
      return terms.x * a + terms.y * b + terms.z;
    }
    case MULTIPLY: {
      return a * b;
    }
    case SIGMOID: {
      return 1.0 / (1.0 + exp(min(-a, 80.0)));
    }
    default: {
      return clamp(floor(a + 0.5), terms.x, terms.y);
    }
  }
}

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let index = linearIndex(id, groups);
  if (index < params.count) {
    result[index] = evaluate(first[index], second[index]);
  }
}

// Turns the eigenvalues of Gram matrices into the share of each singular value that is kept, as singularGain() in
// src/ops/singular/cpu.ts. One invocation per value.
// #include "../gpu/linear.wgsl"

const LAPLACE_STEPS = 8;

struct Params {
  order: u32,
  parts: u32,
  count: u32,
  // 0 for the nuclear norm, 1 for the weighted one and 2 for the Laplace penalty.
  penalty: u32,
  gamma: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> cuts: array<f32>;
@group(0) @binding(2) var<storage, read_write> matrices: array<f32>;

fn gainOf(ratio: f32) -> f32 {
  if (params.penalty == 1) {
    return (1.0 + sqrt(max(1.0 - 1.0 / (ratio * ratio), 0.0))) / 2.0;
  }
  var kept = ratio - 1.0;
  for (var step = 1; step < LAPLACE_STEPS && params.penalty == 2; step++) {
    kept = ratio - exp(-min(kept / params.gamma, 80.0));
  }
  return kept / ratio;
}

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let index = linearIndex(id, groups);
  let n = params.order;
  if (index < params.count) {
    let at = ((index / n * (n + 1) + n) * n + index % n) * params.parts;
    let ratio = sqrt(max(matrices[at], 0.0)) / max(cuts[index / n], 1e-9);
    matrices[at] = select(0.0, gainOf(max(ratio, 1.0)), ratio > 1.0);
  }
}

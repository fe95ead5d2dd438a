// The sparse and dual steps of robust PCA, which give the next matrix to shrink: see solve() in
// src/methods/impulse/cpu.ts. One invocation per entry of a batch.
// #include "patch.wgsl"

@group(0) @binding(2) var<storage> patches: array<Patch>;
@group(0) @binding(3) var<storage> noisy: array<f32>;
@group(0) @binding(4) var<storage> weights: array<f32>;
@group(0) @binding(5) var<storage> shrunk: array<f32>;
@group(0) @binding(6) var<storage, read_write> matrices: array<f32>;
@group(0) @binding(7) var<storage, read_write> cuts: array<f32>;

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let p = params;
  let side = 2 * p.radius + 1;
  let index = i32(linearIndex(id, groups));
  let inBatch = index / (p.rows * side);
  if (inBatch >= p.count) {
    return;
  }
  let known = patches[p.first + inBatch];
  let at = sampleOf(p.first + inBatch, i32(known.angle), index / p.rows % side, index % p.rows);
  // The first iteration starts from nothing.
  let low = select(0.0, shrunk[index], p.shrinking > 0.0);
  let dual = select(0.0, p.shrinking * (matrices[index] - low), p.shrinking > 0.0);
  let bound = p.lambda * p.cut * weights[at];
  let next = low + clamp(noisy[at] - known.mean - low + dual, -bound, bound);
  matrices[index] = select(0.0, next, index % p.rows < side && known.doubted > 0.0);
  if (index % (p.rows * side) == 0) {
    cuts[inBatch] = p.cut;
  }
}

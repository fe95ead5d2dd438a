// Picks each patch's angle, and finds its mean and whether it needs solving. One invocation per patch.
// #include "patch.wgsl"

// A later angle must win by this much, so that rounding does not settle ties.
const MARGIN = 0.999;

@group(0) @binding(2) var<storage> scores: array<f32>;
@group(0) @binding(3) var<storage> guide: array<f32>;
@group(0) @binding(4) var<storage> weights: array<f32>;
@group(0) @binding(5) var<storage, read_write> patches: array<Patch>;

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let p = params;
  let cell = p.first + i32(linearIndex(id, groups));
  if (cell >= p.first + p.count) {
    return;
  }
  var best = 0;
  for (var angle = 1; angle < p.angles; angle++) {
    best = select(best, angle, scores[cell * p.angles + angle] < MARGIN * scores[cell * p.angles + best]);
  }
  let side = 2 * p.radius + 1;
  var sum = 0.0;
  var least = 1.0;
  for (var at = 0; at < side * side; at++) {
    let index = sampleOf(cell, best, at / side, at % side);
    sum += guide[index];
    least = min(least, weights[index]);
  }
  patches[cell] = Patch(f32(best), sum / f32(side * side), f32(least < 1.0 || p.skipping == 0));
}

// The mean of each block.
// #include "block.wgsl"

@group(0) @binding(1) var<storage> means: array<f32>;
@group(0) @binding(2) var<storage, read_write> coarser: array<f32>;

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let index = i32(linearIndex(id, groups));
  if (index >= positions()) {
    return;
  }
  let moves = movesFrom(placeOf(index), params.step);
  var total = 0.0;
  // #unroll
  for (var corner = 0; corner < CORNERS; corner++) {
    total += means[index + dot(bitsOf(corner), moves)];
  }
  coarser[index] = total / f32(CORNERS);
}

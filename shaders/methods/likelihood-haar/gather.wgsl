// A position's estimate: the mean of what the blocks that hold it say, or what the one on the dyadic grid says.
// #include "block.wgsl"

const STATIONARY = true;

@group(0) @binding(1) var<storage> corners: array<f32>;
@group(0) @binding(2) var<storage, read_write> means: array<f32>;

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let index = i32(linearIndex(id, groups));
  if (index >= positions()) {
    return;
  }
  let place = placeOf(index);
  let moves = movesFrom(place, -params.step);
  if (!STATIONARY) {
    let own = dot(select(vec3i(), vec3i(1, 2, 4), (place & vec3i(params.step)) != vec3i()), vec3i(1)) % CORNERS;
    means[index] = corners[own * positions() + index + dot(bitsOf(own), moves)];
    return;
  }
  var total = 0.0;
  // #unroll
  for (var corner = 0; corner < CORNERS; corner++) {
    total += corners[corner * positions() + index + dot(bitsOf(corner), moves)];
  }
  means[index] = total / f32(CORNERS);
}

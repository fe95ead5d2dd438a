// The paper's Eq. 4: how far a patch is from being the same along every line. One invocation per patch and angle.
// #include "patch.wgsl"

@group(0) @binding(2) var<storage> guide: array<f32>;
@group(0) @binding(3) var<storage, read_write> scores: array<f32>;

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let p = params;
  let index = p.first * p.angles + i32(linearIndex(id, groups));
  let cell = index / p.angles;
  if (cell >= p.first + p.count) {
    return;
  }
  let side = 2 * p.radius + 1;
  var score = 0.0;
  for (var place = 0; place < side; place++) {
    let middle = guide[sampleOf(cell, index % p.angles, p.radius, place)];
    var sum = 0.0;
    for (var line = 0; line < side; line++) {
      let value = guide[sampleOf(cell, index % p.angles, line, place)] - middle;
      sum += value;
      score += value * value;
    }
    score -= sum * sum / f32(side);
  }
  scores[index] = score;
}

// Rebuilds each block's corners, a plane for each, from its estimated mean and the details that pass the test.
// #include "block.wgsl"

const POISSON = true;
const FISZ = false;
const NON_NEGATIVE = true;

@group(0) @binding(1) var<storage> means: array<f32>;
@group(0) @binding(2) var<storage> coarser: array<f32>;
@group(0) @binding(3) var<storage, read_write> corners: array<f32>;

alias Corners = array<f32, CORNERS>;

fn walsh(given: Corners) -> Corners {
  var values = given;
  // #unroll
  for (var bit = 0; bit < DIMENSIONS; bit++) {
    let before = values;
    // #unroll
    for (var i = 0; i < CORNERS; i++) {
      let other = i ^ (1 << u32(bit));
      values[i] = before[other] + select(-before[i], before[i], other > i);
    }
  }
  return values;
}

// The squared statistic over the block's samples, where the halves' means are (1 +- r) times `mean`. The logarithms
// cancel for small r, so a series takes over there.
fn statistic(r: f32, mean: f32) -> f32 {
  let s = r * r;
  if (FISZ) {
    return s * select(params.degrees / 2.0, mean, POISSON);
  }
  let sides = max(1.0 + vec2f(r, -r), vec2f(1e-30));
  if (POISSON) {
    return mean * select(dot(sides, log(sides)), s * (1.0 + s * (1.0 / 6.0 + s * (1.0 / 15.0 + s / 28.0))), s < 0.05);
  }
  return params.degrees / 2.0 * select(-log(sides.x * sides.y), s * (1.0 + s * (0.5 + s * (1.0 / 3.0 + s / 4.0))), s < 0.05);
}

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let index = i32(linearIndex(id, groups));
  if (index >= positions()) {
    return;
  }
  let moves = movesFrom(placeOf(index), params.step);
  var values: Corners;
  // #unroll
  for (var corner = 0; corner < CORNERS; corner++) {
    values[corner] = means[index + dot(bitsOf(corner), moves)] / f32(CORNERS);
  }
  values = walsh(values);
  let mean = max(values[0], 1e-30);
  // #unroll
  for (var i = 1; i < CORNERS; i++) {
    values[i] = select(0.0, values[i], statistic(clamp(values[i] / mean, -1.0, 1.0), mean) > params.limit);
  }
  let centre = coarser[index];
  values[0] = 0.0;
  values = walsh(values);
  // Scaling the details, where clamping would add light, keeps the block's mean.
  var deepest = 1e-30;
  // #unroll
  for (var corner = 0; corner < CORNERS; corner++) {
    deepest = max(deepest, -values[corner]);
  }
  let kept = select(1.0, clamp(centre, 0.0, deepest) / deepest, NON_NEGATIVE);
  // #unroll
  for (var corner = 0; corner < CORNERS; corner++) {
    corners[corner * positions() + index] = max(centre + kept * values[corner], select(-3e38, 0.0, NON_NEGATIVE));
  }
}

// Coarse motion: an exhaustive search on the reduced frames. One invocation per square of 32 pixels.
// #include "stream.wgsl"
// #include "compare.wgsl"

const DISTANCE_PENALTY = 0.06;

@group(0) @binding(4) var<storage> reduced: array<vec2f>;
@group(0) @binding(5) var<storage, read_write> guesses: array<vec2i>;

fn ownAt(at: vec2i) -> f32 {
  return reduced[squareIndex(at, 4)].x;
}

fn lastAt(at: vec2i) -> f32 {
  return reduced[squareIndex(at, 4)].y;
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let square = vec2i(id.xy);
  if (any(32 * square >= params.size)) {
    return;
  }
  let corner = max(min(8 * square, params.size / 4 - 8), vec2i());
  var least = 3e38;
  var best = vec2i();
  for (var window = 0; window < 9; window++) {
    let centre = 5 * vec2i(window % 3 - 1, window / 3 - 1);
    let costs = compare(corner, centre, 2);
    // #unroll
    for (var i = 0; i < SHIFTS; i++) {
      let cost = costs[i] * (1 + DISTANCE_PENALTY * length(vec2f(centre + shiftOf(i))));
      best = select(best, centre + shiftOf(i), cost < least);
      least = min(least, cost);
    }
  }
  guesses[squareIndex(square, 32)] = best;
}

// Fine motion. One invocation per block of 16 pixels.
// #include "stream.wgsl"
// #include "compare.wgsl"

const DOUBT = 0.12;
const CHANCE_GAIN = 1.0;

@group(0) @binding(4) var<storage> reduced: array<vec2f>;
@group(0) @binding(5) var<storage> guesses: array<vec2i>;
@group(0) @binding(6) var<storage> variances: array<f32>;
@group(0) @binding(7) var<storage, read_write> vectors: array<vec2f>;

fn ownAt(at: vec2i) -> f32 {
  return pixelAt(at).x;
}

fn lastAt(at: vec2i) -> f32 {
  return historyAt(at).x;
}

// The best of the guesses of the four nearest squares.
fn guessFor(square: vec2i) -> vec2i {
  var least = 3e38;
  var best = vec2i();
  for (var i = 0; i < 4; i++) {
    let guess = guesses[squareIndex(square / 2 + vec2i(i % 2, i / 2) * (square % 2 * 2 - 1), 32)];
    var sums = vec2f();
    for (var j = 0; j < 16; j++) {
      let at = 4 * square + vec2i(j % 4, j / 4);
      let difference = reduced[squareIndex(at, 4)].x - reduced[squareIndex(at + guess, 4)].y;
      sums += vec2f(difference * difference, difference);
    }
    let cost = (sums.x - OFFSET_FORGIVEN * sums.y * sums.y / 16) * select(1.3, 1, i == 0);
    best = select(best, guess, cost < least);
    least = min(least, cost);
  }
  return 4 * best;
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let square = vec2i(id.xy);
  if (any(16 * square >= params.size)) {
    return;
  }
  if (state.hasLast == 0) {
    vectors[squareIndex(square, 16)] = vec2f();
    return;
  }
  let corner = max(min(16 * square, params.size - 16), vec2i());
  let before = vec2i(floor(vectors[squareIndex(square, 16)] + 0.5));
  let guess = guessFor(square);
  let doubt = DOUBT * sqrt(min(variances[squareIndex(corner / 2 + 4, 2)], 1));

  var least = 3e38;
  var best = vec2i();
  var isInside = false;
  // Of the cost at the best shift: its slopes, and its curvatures across, down and diagonally.
  var slope = vec2f();
  var curvature = vec3f();
  for (var window = 0; window < 3; window++) {
    if (window > 0 && isInside && (window == 2 || all(abs(guess - best) <= vec2i(2)))) {
      break;
    }
    let centre = select(select(best, guess, window == 1), before, window == 0);
    let costs = compare(corner, centre, 4);
    // #unroll
    for (var i = 0; i < SHIFTS; i++) {
      let vector = centre + shiftOf(i);
      let cost = costs[i] * (1 + doubt * select(select(1, 0.5, all(vector == before)), 0, all(vector == vec2i())));
      let inside = all(abs(shiftOf(i)) < vec2i(2));
      // The same shift is worth more where its neighbours are known.
      let wins = select(cost < least, inside, (least < 3e38) & all(vector == best));
      let at = clamp(i, 6, 18);
      let lower = vec2f(costs[at - 1], costs[at - 5]);
      let upper = vec2f(costs[at + 1], costs[at + 5]);
      let twist = (costs[at - 6] + costs[at + 6] - costs[at - 4] - costs[at + 4]) / 4;
      slope = select(slope, (upper - lower) / 2, wins);
      curvature = select(curvature, vec3f(upper + lower - 2 * costs[i], twist), wins);
      best = select(best, vector, wins);
      isInside = select(isInside, inside, wins);
      least = select(least, cost, wins);
    }
  }

  let size = max(max(curvature.xy, abs(slope)), vec2f(1e-20));
  let deviation = sqrt(size);
  let twist = clamp(curvature.z / deviation.x / deviation.y, -0.8, 0.8);
  let downhill = -slope / deviation;
  let fraction = clamp((downhill - twist * downhill.yx) / (1 - twist * twist) / deviation, vec2f(-0.75), vec2f(0.75));
  let chance = CHANCE_GAIN * state.noise.luma.y * state.noise.luma.y;
  let gain = max(-dot(slope, fraction) / 2, 1e-20);
  vectors[squareIndex(square, 16)] = vec2f(best) + f32(isInside) * max(min(gain, least) - chance, 0) / gain * fraction;
}

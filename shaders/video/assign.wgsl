// Gives each cell of 8 pixels the best of its four nearest blocks' vectors, evened out with those that agree with it.
// #include "stream.wgsl"

const AGREEING = 0.75;
const LOYALTY = 1.2;

@group(0) @binding(4) var<storage> vectors: array<vec2f>;
@group(0) @binding(5) var<storage, read_write> motion: array<vec2f>;

fn nearVector(cell: vec2i, i: i32) -> vec2f {
  return vectors[squareIndex(cell / 2 + vec2i(i % 2, i / 2) * (cell % 2 * 2 - 1), 16)];
}

fn agree(a: vec2f, b: vec2f) -> bool {
  return all(abs(a - b) < vec2f(AGREEING));
}

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let cell = vec2i(id.xy);
  if (any(8 * cell >= params.size)) {
    return;
  }
  let own = nearVector(cell, 0);
  let others = array(nearVector(cell, 1), nearVector(cell, 2), nearVector(cell, 3));
  var best = own;
  if (!(agree(own, others[0]) && agree(own, others[1]) && agree(own, others[2]))) {
    var costs = vec4f();
    for (var j = 0; j < 64; j++) {
      let at = 8 * cell + vec2i(j % 8, j / 8);
      var differences = vec4f(pixelAt(at).x);
      // #unroll
      for (var i = 0; i < 4; i++) {
        differences[i] -= historyAt(at + vec2i(floor(select(others[max(i - 1, 0)], own, i == 0) + 0.5))).x;
      }
      costs += differences * differences;
    }
    var least = costs.x / LOYALTY;
    // #unroll
    for (var i = 1; i < 4; i++) {
      best = select(best, others[i - 1], costs[i] < least);
      least = min(least, costs[i]);
    }
  }
  var total = vec3f();
  // #unroll
  for (var i = 0; i < 4; i++) {
    let vector = select(others[max(i - 1, 0)], own, i == 0);
    total += vec4f(9, 3, 3, 1)[i] * f32(agree(vector, best)) * vec3f(vector - best, 1);
  }
  motion[squareIndex(cell, 8)] = best + total.xy / total.z;
}

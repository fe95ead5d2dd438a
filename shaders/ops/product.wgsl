// Products of a batch of small real or quaternion matrices, which are stored column by column:
// result(i, j) = sum over k of left(i, k) x right(k, j). Each invocation keeps a tile of DOWN x ACROSS entries in
// registers, and neighbouring invocations take neighbouring rows.
// #include "../gpu/linear.wgsl"

// The floats in an entry.
const PARTS = 1;
const DOWN = 4;
const ACROSS = 8;
const OWN = DOWN * PARTS;
const SUMS = OWN * ACROSS;
// Bit 4p + q is set where the product of units p and q, which is unit p ^ q, is negative.
const NEGATIVE = 0xc6a0;

struct Params {
  // The rows and columns of the result, and the length of the sums.
  shape: vec3i,
  count: i32,
  // The entries from one matrix to the next, of left, right and result.
  strides: vec3i,
  // Whether right is read as its conjugate transpose.
  adjoint: i32,
  // Whether each column of left has a real weight, after the matrix.
  weighted: i32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> left: array<f32>;
@group(0) @binding(2) var<storage> right: array<f32>;
@group(0) @binding(3) var<storage, read_write> result: array<f32>;

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let shape = params.shape;
  let tiles = (shape.xy + vec2i(DOWN, ACROSS) - 1) / vec2i(DOWN, ACROSS);
  let index = i32(linearIndex(id, groups));
  let matrix = index / (tiles.x * tiles.y);
  if (matrix >= params.count) {
    return;
  }
  let corner = vec2i(index % tiles.x, index / tiles.x % tiles.y * ACROSS);
  let starts = matrix * params.strides;
  let steps = select(vec2i(1, shape.z), vec2i(shape.y, 1), params.adjoint != 0);
  let imaginary = select(1.0, -1.0, params.adjoint != 0);
  var sums: array<f32, SUMS>;
  for (var k = 0; k < shape.z; k++) {
    let weight = select(1.0, left[(starts.x + select(0, shape.x * shape.z + k, params.weighted != 0)) * PARTS], params.weighted != 0);
    if (weight == 0.0) {
      continue;
    }
    var own: array<f32, OWN>;
    // #unroll
    for (var o = 0; o < OWN; o++) {
      own[o] = weight * left[(starts.x + k * shape.x + corner.x + o / PARTS * tiles.x) * PARTS + o % PARTS];
    }
    // #unroll
    for (var j = 0; j < ACROSS; j++) {
      // #unroll
      for (var q = 0; q < PARTS; q++) {
        let other = right[(starts.y + k * steps.x + min(corner.y + j, shape.y - 1) * steps.y) * PARTS + q] * select(imaginary, 1.0, q == 0);
        // #unroll
        for (var o = 0; o < OWN; o++) {
          sums[j * OWN + (o ^ q)] += own[o] * select(other, -other, ((NEGATIVE >> u32(4 * (o % PARTS) + q)) & 1) == 1);
        }
      }
    }
  }
  // One column at a time, which keeps the code short: the rest then move down.
  for (var j = corner.y; j < min(corner.y + ACROSS, shape.y); j++) {
    // #unroll
    for (var o = 0; o < OWN; o++) {
      // The rows are a multiple of DOWN.
      result[(starts.z + j * shape.x + corner.x + o / PARTS * tiles.x) * PARTS + o % PARTS] = sums[o];
    }
    // #unroll
    for (var s = OWN; s < SUMS; s++) {
      sums[s - OWN] = sums[s];
    }
  }
}

// Eigenvectors of a batch of symmetric N x N matrices, in place, as symmetricEigen() in src/math/eigen.ts. A workgroup
// takes one matrix, and each lane keeps one row of it and one row of the transform in registers. The reduction shares
// two vectors per step. Every lane then runs the same QL steps on its own copy of the tridiagonal matrix, and so turns
// its row with no barrier and no memory traffic.

const N = 30;
const MOST_STEPS = 30;

alias Row = array<f32, N>;

// Each matrix is followed by its N eigenvalues. Row j becomes the vector of value j.
@group(0) @binding(0) var<storage, read_write> matrices: array<f32>;

var<workgroup> first: Row;
var<workgroup> second: Row;

// Registers cannot be indexed by a variable.
fn entry(row: ptr<function, Row>, index: i32) -> f32 {
  var value = 0.0;
  // #unroll
  for (var i = 0; i < N; i++) {
    value = select(value, (*row)[i], i == index);
  }
  return value;
}

@compute @workgroup_size(N)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(num_workgroups) groups: vec3u, @builtin(local_invocation_index) index: u32) {
  let lane = i32(index);
  let start = i32(group.y * groups.x + group.x) * N * (N + 1);
  var a: Row;
  var q: Row;
  var scale = 1e-30;
  // #unroll
  for (var i = 0; i < N; i++) {
    a[i] = matrices[start + i * N + lane];
    q[i] = f32(i == lane);
    scale = max(scale, abs(a[i]));
  }
  first[lane] = scale;
  workgroupBarrier();
  for (var i = 0; i < N; i++) {
    scale = max(scale, first[i]);
  }
  // #unroll
  for (var i = 0; i < N; i++) {
    a[i] /= scale;
  }

  for (var k = 0; k < N - 2; k++) {
    workgroupBarrier();
    var own = select(0.0, entry(&a, k), lane > k);
    first[lane] = own;
    workgroupBarrier();
    var v: Row;
    var square = 0.0;
    // #unroll
    for (var i = 0; i < N; i++) {
      v[i] = first[i];
      square += v[i] * v[i];
    }
    let lead = first[k + 1];
    let alpha = select(1.0, -1.0, lead > 0.0) * sqrt(square);
    let beta = select(0.0, 1.0 / max(square - alpha * lead, 1e-24), square > 1e-24);
    own -= select(0.0, alpha, lane == k + 1);
    var product = 0.0;
    var overlap = 0.0;
    // #unroll
    for (var i = 0; i < N; i++) {
      v[i] -= select(0.0, alpha, i == k + 1);
      product += a[i] * v[i];
      overlap += q[i] * v[i];
    }
    second[lane] = beta * product;
    workgroupBarrier();
    var along = 0.0;
    // #unroll
    for (var i = 0; i < N; i++) {
      let p = second[i];
      along += p * v[i];
      a[i] -= own * p;
      q[i] -= beta * overlap * v[i];
    }
    // #unroll
    for (var i = 0; i < N; i++) {
      a[i] -= beta * (product - along * own) * v[i];
    }
  }

  workgroupBarrier();
  first[lane] = entry(&a, lane);
  second[lane] = entry(&a, lane + 1);
  workgroupBarrier();
  var d = first;
  var e = second;
  // The rows that have converged are shifted out, so that the work is always at index 0.
  var steps = 0;
  for (var done = 0; done < N;) {
    if (done == N - 1 || abs(e[0]) < 1e-8 || steps == MOST_STEPS) {
      matrices[start + done * N + lane] = q[0];
      if (lane == 0) {
        matrices[start + N * N + done] = d[0] * scale;
      }
      // #unroll
      for (var i = 1; i < N; i++) {
        d[i - 1] = d[i];
        e[i - 1] = e[i];
        q[i - 1] = q[i];
      }
      done++;
      steps = 0;
      continue;
    }
    steps++;
    let slope = (d[1] - d[0]) / (2.0 * e[0]);
    let shift = d[0] - e[0] / (slope + select(1.0, -1.0, slope < 0.0) * sqrt(slope * slope + 1.0));
    var p = entry(&d, N - 1 - done) - shift;
    var c = 1.0;
    var s = 0.0;
    // #unroll
    for (var up = 2; up < N + 1; up++) {
      let i = N - up;
      if (up - 2 >= done) {
        let g = c * e[i];
        let h = c * p;
        let square = p * p + e[i] * e[i];
        let reciprocal = inverseSqrt(max(square, 1e-30));
        e[i + 1] = s * square * reciprocal;
        s = select(0.0, e[i] * reciprocal, square > 1e-30);
        c = select(1.0, p * reciprocal, square > 1e-30);
        p = c * (d[i] - shift) - s * g;
        d[i + 1] = h + s * (c * g + s * (d[i] - shift)) + shift;
        let below = q[i + 1];
        q[i + 1] = s * q[i] + c * below;
        q[i] = c * q[i] - s * below;
      }
    }
    e[0] = s * p;
    d[0] = c * p + shift;
  }
}

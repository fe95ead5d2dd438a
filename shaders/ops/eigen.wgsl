// Eigenvectors of a batch of Hermitian N x N matrices, in place, as in src/math/eigen.ts. A workgroup takes one matrix,
// and each lane keeps ROWS rows of it and of the transform in registers. The reduction shares two vectors per step.
// Every lane then runs the same QL steps on its own copy of the tridiagonal matrix, and so turns its rows with no barrier
// and no memory traffic. The including shader says what an Entry is.

const N = 30;
const LANES = 30;
const ROWS = 1;
const PADDED = LANES * ROWS;
const ALL = ROWS * N;
const MOST_STEPS = 30;

alias Row = array<Entry, N>;

// Each matrix, column by column, is followed by its N eigenvalues. Column j becomes the vector of value j.
@group(0) @binding(0) var<storage, read_write> matrices: array<Entry>;

var<workgroup> first: array<Entry, PADDED>;
var<workgroup> second: array<Entry, PADDED>;

// Registers cannot be indexed by a variable.
fn entry(row: Row, index: i32) -> Entry {
  var value = Entry();
  // #unroll
  for (var i = 0; i < N; i++) {
    value = select(value, row[i], i == index);
  }
  return value;
}

fn phaseOf(value: Entry) -> Entry {
  let square = inner(value, value);
  return select(fromReal(1.0), value * inverseSqrt(max(square, 1e-30)), square > 1e-30);
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
  // Rows past the end repeat the last.
  var rows: array<i32, ROWS>;
  let start = i32(group.x) * N * (N + 1);
  var scale = 1e-30;
  var a: array<Row, ROWS>;
  var q: array<Row, ROWS>;
  // #unroll
  for (var r = 0; r < ROWS; r++) {
    rows[r] = min(i32(index) + r * LANES, N - 1);
    // #unroll
    for (var i = 0; i < N; i++) {
      a[r][i] = matrices[start + i * N + rows[r]];
      q[r][i] = fromReal(f32(i == rows[r]));
      scale = max(scale, inner(abs(a[r][i]), Entry(1)));
    }
  }
  first[index] = fromReal(scale);
  workgroupBarrier();
  for (var lane = 0; lane < LANES; lane++) {
    scale = max(scale, toReal(first[lane]));
  }
  // #unroll
  for (var at = 0; at < ALL; at++) {
    a[at / N][at % N] /= scale;
  }

  for (var k = 0; k < N - 2; k++) {
    workgroupBarrier();
    var own: array<Entry, ROWS>;
    // #unroll
    for (var r = 0; r < ROWS; r++) {
      own[r] = select(Entry(), entry(a[r], k), rows[r] > k);
      first[i32(index) + r * LANES] = own[r];
    }
    workgroupBarrier();
    var v: Row;
    var square = 0.0;
    // #unroll
    for (var i = 0; i < N; i++) {
      v[i] = first[i];
      square += inner(v[i], v[i]);
    }
    let lead = first[k + 1];
    let push = phaseOf(lead) * sqrt(square);
    let beta = select(0.0, 1.0 / max(square + inner(push, lead), 1e-24), square > 1e-24);
    // #unroll
    for (var i = 0; i < N; i++) {
      v[i] += select(Entry(), push, i == k + 1);
    }
    var products: array<Entry, ROWS>;
    // #unroll
    for (var r = 0; r < ROWS; r++) {
      own[r] += select(Entry(), push, rows[r] == k + 1);
      var product = Entry();
      var overlap = Entry();
      // #unroll
      for (var i = 0; i < N; i++) {
        product += times(a[r][i], v[i]);
        overlap += times(q[r][i], v[i]);
      }
      products[r] = beta * product;
      second[i32(index) + r * LANES] = products[r];
      // #unroll
      for (var i = 0; i < N; i++) {
        q[r][i] -= times(beta * overlap, conjugate(v[i]));
      }
    }
    workgroupBarrier();
    var along = 0.0;
    // #unroll
    for (var i = 0; i < N; i++) {
      let p = second[i];
      along += inner(p, v[i]);
      // #unroll
      for (var r = 0; r < ROWS; r++) {
        a[r][i] -= times(own[r], conjugate(p));
      }
    }
    // #unroll
    for (var r = 0; r < ROWS; r++) {
      let rest = products[r] - beta * along * own[r];
      // #unroll
      for (var i = 0; i < N; i++) {
        a[r][i] -= times(rest, conjugate(v[i]));
      }
    }
  }

  workgroupBarrier();
  storageBarrier();
  // #unroll
  for (var r = 0; r < ROWS; r++) {
    first[i32(index) + r * LANES] = entry(a[r], rows[r]);
    second[i32(index) + r * LANES] = conjugate(entry(a[r], rows[r] + 1));
  }
  workgroupBarrier();
  // Turning each column of the transform makes the tridiagonal matrix real.
  var d: array<f32, N>;
  var e: array<f32, N>;
  var turn = fromReal(1.0);
  // #unroll
  for (var i = 0; i < N; i++) {
    // #unroll
    for (var r = 0; r < ROWS; r++) {
      q[r][i] = times(q[r][i], turn);
    }
    let below = second[i];
    d[i] = toReal(first[i]);
    e[i] = sqrt(inner(below, below));
    turn = phaseOf(times(below, turn));
  }

  // The rows that have converged are shifted out, so that the work is always at index 0.
  for (var done = 0; done < N; done++) {
    for (var steps = 0; steps < MOST_STEPS && done < N - 1 && abs(e[0]) >= 1e-8; steps++) {
      let slope = (d[1] - d[0]) / (2.0 * e[0]);
      let shift = d[0] - e[0] / (slope + select(1.0, -1.0, slope < 0.0) * sqrt(slope * slope + 1.0));
      var p = 0.0;
      var c = 1.0;
      var s = 0.0;
      // #unroll
      for (var i = 0; i < N; i++) {
        p = select(p, d[i] - shift, i == N - 1 - done);
      }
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
          // #unroll
          for (var r = 0; r < ROWS; r++) {
            let below = q[r][i + 1];
            q[r][i + 1] = s * q[r][i] + c * below;
            q[r][i] = c * q[r][i] - s * below;
          }
        }
      }
      e[0] = s * p;
      d[0] = c * p + shift;
    }
    if (index == 0) {
      matrices[start + N * N + done] = fromReal(d[0] * scale);
    }
    // #unroll
    for (var r = 0; r < ROWS; r++) {
      if (i32(index) + r * LANES < N) {
        matrices[start + done * N + rows[r]] = q[r][0];
      }
      // #unroll
      for (var i = 1; i < N; i++) {
        q[r][i - 1] = q[r][i];
      }
    }
    // #unroll
    for (var i = 1; i < N; i++) {
      d[i - 1] = d[i];
      e[i - 1] = e[i];
    }
  }
}

// Compares a block with the last frame at 5 x 5 shifts at once, so that each sample that is loaded serves many. The
// including shader declares `ownAt` and `lastAt`.

const SHIFTS = 25;
const OFFSET_FORGIVEN = 0.99;

fn shiftOf(index: i32) -> vec2i {
  return vec2i(index % 5, index / 5) - 2;
}

// The block has so many squares of 4 x 4 along each side.
fn compare(corner: vec2i, centre: vec2i, squares: i32) -> array<f32, SHIFTS> {
  var sums = array<vec2f, SHIFTS>();
  for (var square = 0; square < squares * squares; square++) {
    let start = corner + 4 * vec2i(square % squares, square / squares);
    var own: array<vec4f, 4>;
    // #unroll
    for (var i = 0; i < 16; i++) {
      own[i / 4][i % 4] = ownAt(start + vec2i(i % 4, i / 4));
    }
    // #unroll
    for (var y = 0; y < 8; y++) {
      var row: array<f32, 8>;
      // #unroll
      for (var x = 0; x < 8; x++) {
        row[x] = lastAt(start + centre + vec2i(x, y) - 2);
      }
      // #unroll
      for (var line = 0; line < 4; line++) {
        if (y >= line && y - line < 5) {
          // #unroll
          for (var x = 0; x < 5; x++) {
            let difference = own[line] - vec4f(row[x], row[x + 1], row[x + 2], row[x + 3]);
            sums[clamp(y - line, 0, 4) * 5 + x] += vec2f(dot(difference, difference), dot(difference, vec4f(1)));
          }
        }
      }
    }
  }
  var costs: array<f32, SHIFTS>;
  // #unroll
  for (var i = 0; i < SHIFTS; i++) {
    costs[i] = sums[i].x - OFFSET_FORGIVEN * sums[i].y * sums[i].y / f32(16 * squares * squares) + 1e-20;
  }
  return costs;
}

// Moves the history along the motion.

@group(0) @binding(4) var<storage> motion: array<vec2f>;

// The weights of the samples at -2 to 3.
fn taps(t: f32) -> mat2x3f {
  let gaps = mat2x3f(t + vec3f(2, 1, 0), t - vec3f(1, 2, 3));
  let lower = gaps[0].yzx * gaps[0].zxy * (gaps[1].x * gaps[1].y * gaps[1].z) / vec3f(-120, 24, -12);
  let upper = gaps[1].yzx * gaps[1].zxy * (gaps[0].x * gaps[0].y * gaps[0].z) / vec3f(12, -24, 120);
  let sharpening = t * (1 - t) * 5 / 64 * vec3f(1, -3, 2);
  return mat2x3f(lower + sharpening, upper + sharpening.zyx);
}

// The rows of a square of 4 x 4, with a column for each pixel.
fn moveSquare(corner: vec2i, vector: vec2f) -> array<mat4x4f, 4> {
  let start = corner + vec2i(floor(vector)) - 2;
  let across = taps(fract(vector.x));
  var pending = taps(fract(vector.y));
  var down = vec4f();
  var rows = array<mat4x4f, 4>();
  for (var y = 0; y < 9; y++) {
    down = vec4f(pending[0].x, down.xyz);
    pending = mat2x3f(vec3f(pending[0].yz, pending[1].x), vec3f(pending[1].yz, 0));
    var line = mat4x4f();
    // #unroll
    for (var x = 0; x < 9; x++) {
      let texel = historyAt(start + vec2i(x, y));
      // #unroll
      for (var i = 0; i < 4; i++) {
        if (x >= i && x - i < 6) {
          line[i] += across[clamp(x - i, 0, 5) / 3][clamp(x - i, 0, 5) % 3] * texel;
        }
      }
    }
    // #unroll
    for (var i = 0; i < 4; i++) {
      rows[i] += down[i] * line;
    }
  }
  return rows;
}

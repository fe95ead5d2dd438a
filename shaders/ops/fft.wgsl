// One step of a Fourier transform along the rows or the columns of planes (src/math/fft.ts). An invocation does one
// butterfly in registers; or, with a RADIX of 1, rescales one sample. x runs along rows either way, so reads coalesce.
// #include "../math/complex.wgsl"

const RADIX = 2;
// The cosines and sines of the butterfly's own roots of unity.
const ROOTS = array(1f, 0f, -1f, 0f);
// RADIX / 2, rounded down.
const HALF = 1;
const DOWN = false;

struct Params {
  // The number of lines, their length before and after, and the samples transformed already.
  lines: i32,
  before: i32,
  after: i32,
  done: i32,
  // -1 to conjugate before rescaling.
  sign: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> factors: array<vec2f>;
@group(0) @binding(2) var<storage> source: array<vec2f>;
@group(0) @binding(3) var<storage, read_write> result: array<vec2f>;

fn indexOf(plane: i32, line: i32, at: i32, span: i32) -> i32 {
  return plane * params.lines * span + select(line * span + at, at * params.lines + line, DOWN);
}

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let at = vec3i(select(id, id.yxz, DOWN));
  let count = params.after / RADIX;
  if (at.x >= count || at.y >= params.lines) {
    return;
  }
  if (RADIX == 1) {
    let kept = min(at.x, params.before - 1);
    let value = times(source[indexOf(at.z, at.y, kept, params.before)] * vec2f(1.0, params.sign), factors[kept]);
    result[indexOf(at.z, at.y, at.x, params.after)] = select(vec2f(), value, kept == at.x);
    return;
  }
  let k = at.x % params.done;
  let turn = factors[k * (count / params.done)];
  var twiddle = vec2f(1.0, 0.0);
  var turned: array<vec2f, RADIX>;
  // #unroll
  for (var r = 0; r < RADIX; r++) {
    turned[r] = times(source[indexOf(at.z, at.y, at.x + r * count, params.before)], twiddle);
    twiddle = times(twiddle, turn);
  }
  // Opposite samples share a cosine, and so do opposite frequencies.
  let first = (at.x - k) * RADIX + k;
  // #unroll
  for (var q = 0; q < HALF + 1; q++) {
    var even = turned[0];
    var odd = vec2f();
    // #unroll
    for (var r = 1; r < HALF + 1; r++) {
      let root = 2 * (q * r % RADIX);
      even += ROOTS[root] * select(turned[r] + turned[RADIX - r], turned[r], 2 * r == RADIX);
      odd += ROOTS[root + 1] * (turned[r] - turned[RADIX - r]);
    }
    let quarter = vec2f(-odd.y, odd.x);
    result[indexOf(at.z, at.y, first + q * params.done, params.after)] = even + quarter;
    if ((q > 0) & (2 * q < RADIX)) {
      result[indexOf(at.z, at.y, first + (RADIX - q) * params.done, params.after)] = even - quarter;
    }
  }
}

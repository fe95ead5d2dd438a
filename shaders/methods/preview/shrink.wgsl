// One level of the preview filter, as shrinkLevel() in src/methods/preview/cpu.ts: 4 x 4 cosine blocks at every other
// pixel, shrunk and averaged. An invocation makes SIDE x SIDE pixels from all the blocks that cover them, in registers,
// so there are no atomics, no barriers and no workgroup memory.
// #include "../../raster/border.wgsl"
// #include "../curve.wgsl"

const BANDS = 3;
const SIDE = 2;
// Blocks along each axis: SIDE / 2 + 1.
const BLOCKS = 2;
// The finest level writes the picture, in its own bands. The others write the change that they would make.
const FINEST = true;
// Whether `variance` scales the noise from pixel to pixel.
const MAPPED = false;

const SPAN = SIDE + 4;
const COSINES = vec2f(0.6532815, 0.2705981);

struct Params {
  size: vec2i,
  fullSize: vec2i,
  curve: vec2f,
  // Thresholds in deviations, for luma and for the other bands.
  thresholds: vec2f,
  level: i32,
  // The factor on the thresholds of the three lowest harmonics, and how much of the coarser level's change they take.
  low: f32,
  blend: f32,
  // The weight of the coarser level's change: 0 where there is none.
  coarse: f32,
  context: f32,
  edge: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> planes: array<f32>;
@group(0) @binding(2) var<storage> coarser: array<f32>;
// The gain curve's knots, then the noise in the low and the high harmonics, by level and band.
@group(0) @binding(3) var<storage> noise: array<f32>;
@group(0) @binding(4) var<storage> variance: array<f32>;
@group(0) @binding(5) var<storage> bandMap: array<f32>;
@group(0) @binding(6) var<storage, read_write> result: array<f32>;

// Each of these transforms one axis and transposes, so that twice does both.
fn forward(m: mat4x4f) -> mat4x4f {
  let sums = array(m[0] + m[3], m[1] + m[2]);
  let steps = array(m[0] - m[3], m[1] - m[2]);
  return transpose(mat4x4f(
    0.5 * (sums[0] + sums[1]),
    COSINES.x * steps[0] + COSINES.y * steps[1],
    0.5 * (sums[0] - sums[1]),
    COSINES.y * steps[0] - COSINES.x * steps[1],
  ));
}

// The window is applied on the way. Its overlapping halves add up to 1.
fn backward(m: mat4x4f) -> mat4x4f {
  let even = array(0.5 * (m[0] + m[2]), 0.5 * (m[0] - m[2]));
  let odd = array(COSINES.x * m[1] + COSINES.y * m[3], COSINES.y * m[1] - COSINES.x * m[3]);
  let middle = 1.0 - params.edge;
  return transpose(mat4x4f(
    params.edge * (even[0] + odd[0]),
    middle * (even[1] + odd[1]),
    middle * (even[1] - odd[1]),
    params.edge * (even[0] - odd[0]),
  ));
}

// The change to a block's coefficients. `quad` is the coarser level's change under it.
fn shrink(spectrum: mat4x4f, quad: vec4f, reciprocals: vec2f) -> mat4x4f {
  let harmonics = params.blend * vec3f(0.9238795, 0.9238795, 0.8535534) * vec3f(
    quad.x - quad.y + quad.z - quad.w,
    quad.x + quad.y - quad.z - quad.w,
    quad.x - quad.y - quad.z + quad.w,
  );
  let correction = mat4x4f(
    vec4f(quad.x + quad.y + quad.z + quad.w, harmonics.x, 0.0, 0.0),
    vec4f(harmonics.yz, 0.0, 0.0),
    vec4f(),
    vec4f(),
  );
  var corrected = spectrum + correction;
  corrected[0][0] = 0.0;
  var energy: mat4x4f;
  var total = 0.0;
  // #unroll
  for (var v = 0; v < 4; v++) {
    let z = corrected[v] * select(reciprocals.yyyy, reciprocals.xxyy, v < 2);
    energy[v] = min(z * z, vec4f(1e6));
    total += dot(energy[v], vec4f(1.0));
  }
  var change = correction;
  // #unroll
  for (var v = 0; v < 4; v++) {
    let e = energy[v] + params.context / 16.0 * total;
    change[v] -= corrected[v] / (1.0 + e * e);
  }
  return change;
}

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let size = params.size;
  let corner = SIDE * vec2i(id.xy);
  if (any(corner >= size)) {
    return;
  }
  let halfSize = (size + 1) / 2;
  var gains: array<f32, BLOCKS * BLOCKS>;
  var mixed: array<vec3f, SIDE * SIDE>;

  for (var band = 0; band < BANDS; band++) {
    var samples: array<f32, SPAN * SPAN>;
    // #unroll
    for (var i = 0; i < SPAN * SPAN; i++) {
      let at = corner - 2 + vec2i(i % SPAN, i / SPAN);
      samples[i] = planes[(band * size.y + mirror(at.y, size.y)) * size.x + mirror(at.x, size.x)];
    }
    var below: array<f32, (BLOCKS + 1) * (BLOCKS + 1)>;
    // #unroll
    for (var i = 0; i < BLOCKS * BLOCKS + 2 * BLOCKS + 1; i++) {
      let at = clamp(corner / 2 - 1 + vec2i(i % (BLOCKS + 1), i / (BLOCKS + 1)), vec2i(), halfSize - 1);
      below[i] = params.coarse * coarser[(band * halfSize.y + at.y) * halfSize.x + at.x];
    }
    var values: array<f32, SIDE * SIDE>;
    // #unroll
    for (var i = 0; i < SIDE * SIDE; i++) {
      values[i] = select(0.0, samples[(i / SIDE + 2) * SPAN + i % SIDE + 2], FINEST);
    }
    let entry = KNOTS + 2 * (params.level * BANDS + band);
    let threshold = select(params.thresholds.x, params.thresholds.y, BANDS == 3 && band > 0);
    let thresholds = threshold * vec2f(params.low * noise[entry], noise[entry + 1]);

    // #unroll
    for (var b = 0; b < BLOCKS * BLOCKS; b++) {
      let cell = vec2i(b % BLOCKS, b / BLOCKS);
      var square: mat4x4f;
      // #unroll
      for (var i = 0; i < 16; i++) {
        square[i / 4][i % 4] = samples[(2 * cell.y + i / 4) * SPAN + 2 * cell.x + i % 4];
      }
      let spectrum = forward(forward(square));
      if (band == 0) {
        gains[b] = gainAt(spectrum[0][0] / 4.0);
        if (MAPPED) {
          let at = min((corner + 2 * cell) << vec2u(u32(params.level)), params.fullSize - 1);
          gains[b] *= sqrt(variance[at.y * params.fullSize.x + at.x]);
        }
      }
      let first = cell.y * (BLOCKS + 1) + cell.x;
      let quad = vec4f(below[first], below[first + 1], below[first + BLOCKS + 1], below[first + BLOCKS + 2]);
      let change = backward(backward(shrink(spectrum, quad, 1.0 / max(gains[b] * thresholds, vec2f(1e-9)))));
      // #unroll
      for (var i = 0; i < 16; i++) {
        let at = 2 * cell - 2 + vec2i(i % 4, i / 4);
        if (all(at >= vec2i()) && all(at < vec2i(SIDE))) {
          values[at.y * SIDE + at.x] += change[i / 4][i % 4];
        }
      }
    }

    var column = vec3f(1.0);
    if (FINEST) {
      column = select(vec3f(bandMap[band]), vec3f(bandMap[band], bandMap[3 + band], bandMap[6 + band]), BANDS == 3);
    }
    // #unroll
    for (var i = 0; i < SIDE * SIDE; i++) {
      let at = corner + vec2i(i % SIDE, i / SIDE);
      if (FINEST && BANDS == 3) {
        mixed[i] += column * values[i];
      } else if (all(at < size)) {
        result[(band * size.y + at.y) * size.x + at.x] = column.x * values[i];
      }
    }
  }

  if (FINEST && BANDS == 3) {
    // #unroll
    for (var i = 0; i < 3 * SIDE * SIDE; i++) {
      let at = corner + vec2i(i / 3 % SIDE, i / 3 / SIDE);
      if (all(at < size)) {
        result[(i % 3 * size.y + at.y) * size.x + at.x] = mixed[i / 3][i % 3];
      }
    }
  }
}

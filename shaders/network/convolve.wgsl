// A convolution layer, with its bias, an optional addend and a leaky rectifier. Each invocation keeps ACROSS x DOWN pixels
// of 4 x QUADS output channels in registers; z is the block of channels. A whole workgroup reads the same weights, by
// way of the including shader's `holdTaps` and `tapOf`.

const SIDE = 3;
const ACROSS = 1;
const DOWN = 4;
const QUADS = 4;
const SPAN = ACROSS + SIDE - 1;
const WINDOW = DOWN * SPAN;
const SUMS = DOWN * ACROSS * QUADS;

struct Params {
  size: vec2i,
  inputs: i32,
  outputs: i32,
  // SIDE again, in a form that no compiler unrolls.
  side: i32,
  // The rows of the kernel that lie above its pixel.
  above: i32,
  // 0 for zeros, 1 to clamp and 2 to mirror.
  border: i32,
  slope: f32,
  adding: i32,
  // The first block of pixels to compute, counted along rows.
  first: i32,
}

@group(0) @binding(0) var<uniform> params: Params;
// For each block of channels: its biases, and then its taps by row, input and column.
@group(0) @binding(1) var<storage> weights: array<Weight>;
@group(0) @binding(2) var<storage> source: array<f32>;
@group(0) @binding(3) var<storage> addend: array<f32>;
// It has a spare sample at the end, where whatever lies outside the planes is put without a branch.
@group(0) @binding(4) var<storage, read_write> result: array<f32>;

fn fold(index: i32, length: i32) -> i32 {
  let reflected = select(index, length - 1 - abs(length - 1 - abs(index)), params.border == 2);
  return clamp(reflected, 0, length - 1);
}

fn presence(index: i32, length: i32) -> f32 {
  return f32((params.border != 0) | (u32(index) < u32(length)));
}

fn placeOf(pixel: vec2i, channel: i32) -> i32 {
  let size = params.size;
  let inside = all(pixel < size) & (channel < params.outputs);
  return select(params.outputs * size.y * size.x, (channel * size.y + pixel.y) * size.x + pixel.x, inside);
}

fn convolve(index: i32, layer: i32, lane: i32) {
  let size = params.size;
  let area = size.x * size.y;
  let columns = (size.x + ACROSS - 1) / ACROSS;
  let corner = vec2i((params.first + index) % columns * ACROSS, (params.first + index) / columns * DOWN);
  let channel = 4 * QUADS * layer;
  var next = layer * QUADS * (1 + SIDE * SIDE * params.inputs);
  var sums: array<vec4f, SUMS>;
  let biases = holdTaps(next, lane);
  // #unroll
  for (var s = 0; s < SUMS; s++) {
    sums[s] = tapOf(biases, s % QUADS);
  }
  next += QUADS;

  for (var row = 0; row < params.side; row++) {
    var places: array<i32, WINDOW>;
    var masks: array<f32, WINDOW>;
    // #unroll
    for (var p = 0; p < WINDOW; p++) {
      let at = corner + vec2i(p % SPAN - SIDE / 2, p / SPAN + row - params.above);
      places[p] = fold(at.y, size.y) * size.x + fold(at.x, size.x);
      masks[p] = presence(at.x, size.x) * presence(at.y, size.y);
    }
    for (var start = 0; start < params.inputs * area; start += area) {
      let held = holdTaps(next, lane);
      next += SIDE * QUADS;
      var values: array<f32, WINDOW>;
      // #unroll
      for (var p = 0; p < WINDOW; p++) {
        values[p] = source[start + places[p]] * masks[p];
      }
      // #unroll
      for (var q = 0; q < QUADS; q++) {
        // #unroll
        for (var column = 0; column < SIDE; column++) {
          let tap = tapOf(held, column * QUADS + q);
          // #unroll
          for (var p = 0; p < DOWN * ACROSS; p++) {
            sums[p * QUADS + q] += tap * values[p / ACROSS * SPAN + p % ACROSS + column];
          }
        }
      }
    }
  }

  // One quad at a time, which keeps the code short: the rest then move down.
  for (var first = channel; first < min(channel + 4 * QUADS, params.outputs); first += 4) {
    // #unroll
    for (var p = 0; p < DOWN * ACROSS; p++) {
      let pixel = corner + vec2i(p % ACROSS, p / ACROSS);
      let at = vec4i(placeOf(pixel, first), placeOf(pixel, first + 1), placeOf(pixel, first + 2), placeOf(pixel, first + 3));
      var sum = sums[p * QUADS];
      if (params.adding != 0) {
        sum += vec4f(addend[at.x], addend[at.y], addend[at.z], addend[at.w]);
      }
      sum = max(sum, params.slope * sum);
      result[at.x] = sum.x;
      result[at.y] = sum.y;
      result[at.z] = sum.z;
      result[at.w] = sum.w;
      // #unroll
      for (var q = 1; q < QUADS; q++) {
        sums[p * QUADS + q - 1] = sums[p * QUADS + q];
      }
    }
  }
}
